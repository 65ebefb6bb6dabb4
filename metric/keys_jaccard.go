package metric

import (
	"iter"
	"math"
	"slices"
)

// This file has the keys of Jaccard distance. Take the members of every set in one order, the
// rarest first. If two sets share o members, the first s of those are among the first n−o+s of
// either set's n. So the keys of a set are the subsets of s members of that prefix. With s = 1 this
// is the prefix filter of Chaudhuri, Ganti and Kaushik (2006). A larger s helps where even the
// rarest members are frequent.

const (
	mostSubset = 3
	// mostSlack is the most members that a set may lack of a hit's, and still take an s above 1.
	// It bounds the number of a set's keys.
	mostSlack = 12
)

// numberedSets are sets whose members have small numbers.
type numberedSets[T any] interface {
	Len() int
	appendMembers(members []uint32, position uint32) []uint32
	// appendQuery leaves out members that have no number, and returns the size of the whole set.
	appendQuery(members []uint32, query T) (_ []uint32, size int)
}

// setKeys is the KeySource of a store, or of queries to it.
type setKeys struct {
	stored  func(members []uint32, position uint32) []uint32 // nil for queries
	counts  []uint32                                         // by member, when the keys were made
	radius  float64                                          // with room for rounding
	subset  int
	queries struct {
		members       []uint32
		starts, sizes []int
	}
}

type storedSetKeys[T any] struct {
	*setKeys
	sets numberedSets[T]
}

func jaccardKeys[T any](sets numberedSets[T], radius float64) iter.Seq[Keys[T]] {
	return func(yield func(Keys[T]) bool) {
		radius += 0x1p-40
		if radius >= 1 {
			return
		}
		var counts, members []uint32
		for position := range uint32(sets.Len()) {
			members = sets.appendMembers(members[:0], position)
			for _, member := range members {
				if missing := int(member) + 1 - len(counts); missing > 0 {
					counts = append(counts, make([]uint32, missing)...)
				}
				counts[member]++
			}
		}
		for subset := 1; subset <= mostSubset; subset++ {
			keys := &setKeys{stored: sets.appendMembers, counts: counts, radius: radius, subset: subset}
			if !yield(storedSetKeys[T]{keys, sets}) {
				return
			}
		}
	}
}

func (k storedSetKeys[T]) Queries(spare KeySource, queries []T) KeySource {
	source := spareOr[setKeys](spare)
	source.counts, source.radius, source.subset = k.counts, k.radius, k.subset
	q := &source.queries
	q.members, q.starts, q.sizes = q.members[:0], append(q.starts[:0], 0), q.sizes[:0]
	for _, query := range queries {
		var size int
		q.members, size = k.sets.appendQuery(q.members, query)
		q.starts = append(q.starts, len(q.members))
		q.sizes = append(q.sizes, size)
	}
	return source
}

// set returns the numbered members of a set, in the memory of spare or of k, and the set's size.
func (k *setKeys) set(spare []uint32, position uint32) (members []uint32, size int) {
	if k.stored != nil {
		members = k.stored(spare[:0], position)
		return members, len(members)
	}
	q := &k.queries
	return q.members[q.starts[position]:q.starts[position+1]], q.sizes[position]
}

// slack returns the most members of a set that one within the radius may lack.
func (k *setKeys) slack(size int) int { return min(size-1, int(k.radius*float64(size))) }

// mostDiffering returns the most members that may be in only one of a set and one within the radius.
func (k *setKeys) mostDiffering(size int) int {
	return int(min(k.radius*float64(size)/(1-k.radius), math.MaxInt32/2))
}

func (k *setKeys) Tables() int { return 1 }

func (k *setKeys) AppendKeys(keys []Key, _ int, role KeyRole, positions []uint32) []Key {
	if role == JoinKeys {
		return keys
	}
	var members []uint32
	ranks := make([]uint64, 0, 64)
	for _, position := range positions {
		var size int
		members, size = k.set(members, position)
		if size == 0 {
			keys = append(keys, keyOf(0, position))
			continue
		}
		ranks = k.rank(ranks[:0], members)
		slack, unknown := k.slack(size), size-len(members) // members with no number come first
		for subset := 1; subset <= min(k.subset, size); subset++ {
			if k.takes(subset, size) {
				prefix := max(0, min(size, slack+subset)-unknown)
				keys = appendSubsets(keys, ranks[:prefix], subset, 0, position)
			}
		}
	}
	return keys
}

// rank appends the members in the common order, each below its count.
func (k *setKeys) rank(ranks []uint64, members []uint32) []uint64 {
	for _, member := range members {
		rank := uint64(member)
		if int(member) < len(k.counts) {
			rank |= uint64(k.counts[member]) << 32
		}
		ranks = append(ranks, rank)
	}
	slices.Sort(ranks)
	return ranks
}

// takes reports whether a set needs its subsets of some size. Two sets meet on single members if
// the larger has too much slack, and otherwise on as many as the larger must share, up to k.subset.
func (k *setKeys) takes(subset, size int) bool {
	if subset == 1 && k.slack(size+k.mostDiffering(size)) > mostSlack {
		return true
	}
	slack := k.slack(size)
	return slack <= mostSlack && subset >= min(k.subset, size-slack)
}

// appendSubsets appends a key for each way to add so many of the members to a hash.
func appendSubsets(keys []Key, members []uint64, more int, hash uint64, position uint32) []Key {
	if more == 0 {
		return append(keys, keyOf(hash, position))
	}
	for i, member := range members {
		keys = appendSubsets(keys, members[i+1:], more-1, mix(hash, member), position)
	}
	return keys
}

// AppendSignatures flips a bit for each member, as in Sandes, Teodoro and Melo, "Bitmap filter" (2020).
func (k *setKeys) AppendSignatures(signatures []Signature, positions []uint32) []Signature {
	var members []uint32
	for _, position := range positions {
		var size int
		members, size = k.set(members, position)
		s := Signature{Tolerance: k.mostDiffering(size)}
		for _, member := range members {
			s.flip(uint(member * 0x9E3779B1 >> 25))
		}
		signatures = append(signatures, s)
	}
	return signatures
}

func (s *setStore[E]) Keys(radius float64) iter.Seq[Keys[[]E]] { return jaccardKeys(s, radius) }

func (s *setStore[E]) appendMembers(members []uint32, position uint32) []uint32 {
	return append(members, s.run(position)...)
}

func (s *setStore[E]) appendQuery(members []uint32, query []E) ([]uint32, int) {
	for _, member := range query {
		if number, known := s.numbers[member]; known {
			members = append(members, number)
		}
	}
	return members, len(query)
}

// bitSets are fingerprints as the sets of their bits that are 1.
type bitSets struct{ *bitStore }

func (s bitSets) appendMembers(members []uint32, position uint32) []uint32 {
	return appendOnes(members, s.span(position, position+1))
}

func (bitSets) appendQuery(members []uint32, query []uint64) ([]uint32, int) {
	return appendOnes(members, query), countOnes(query)
}
