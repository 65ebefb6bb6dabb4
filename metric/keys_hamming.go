package metric

import (
	"iter"
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/portable"
	"github.com/mamushi/mamushi/metric/internal/covering"
)

// This file has the keys of Hamming distance, on bits and on letters. An object has one key in
// each table: the hash of its symbols under one mask of package covering.

// symbolRows are strings of one length, each packed into so many words.
type symbolRows struct {
	rows       *[]uint64 // the store's own field, so that later objects are seen
	words      int
	symbolBits int // 1 or 8
}

func (r *symbolRows) row(position uint32) []uint64 {
	return (*r.rows)[int(position)*r.words:][:r.words]
}

// entropies returns, for each position, −log₂ of the chance that two objects agree there.
func (r *symbolRows) entropies() []float64 {
	const mostSampled = 256
	objects := len(*r.rows) / r.words
	sampled := min(objects, mostSampled)
	entropies, counts := make([]float64, r.words*64/r.symbolBits), make([]int, 1<<r.symbolBits)
	for position := range entropies {
		word, shift := position*r.symbolBits/64, position*r.symbolBits%64
		clear(counts)
		agreeing := 0 // ordered pairs
		for i := range sampled {
			row := r.row(uint32(int64(i) * int64(objects) / int64(sampled)))
			symbol := row[word] >> shift & uint64(len(counts)-1)
			agreeing += 2*counts[symbol] + 1
			counts[symbol]++
		}
		entropies[position] = portable.Log(float64(sampled*sampled)/float64(agreeing)) / math.Ln2
	}
	return entropies
}

// wordMask is the part of a mask that lies in one word.
type wordMask struct {
	word int
	bits uint64
}

// maskKeys is the KeySource of some rows.
type maskKeys struct {
	symbolRows
	masks  [][]wordMask // by table
	errors int
	own    []uint64 // the rows of queries
}

// hammingKeys is Keys for rows. pack appends the row of a query.
func hammingKeys[T any](rows symbolRows, radius float64, pack func(rows []uint64, query T) []uint64) iter.Seq[Keys[T]] {
	return func(yield func(Keys[T]) bool) {
		if rows.words == 0 {
			return
		}
		for family := range covering.Families(rows.entropies(), int(radius)) {
			keys := storedMaskKeys[T]{&maskKeys{symbolRows: rows, errors: int(radius)}, pack}
			for _, mask := range family {
				keys.masks = append(keys.masks, byWord(mask, rows.symbolBits))
			}
			if !yield(keys) {
				return
			}
		}
	}
}

func byWord(mask covering.Mask, symbolBits int) (words []wordMask) {
	for _, position := range mask {
		word, shift := position*symbolBits/64, position*symbolBits%64
		if len(words) == 0 || words[len(words)-1].word != word {
			words = append(words, wordMask{word: word})
		}
		words[len(words)-1].bits |= (1<<symbolBits - 1) << shift
	}
	return words
}

type storedMaskKeys[T any] struct {
	*maskKeys
	pack func(rows []uint64, query T) []uint64
}

func (k storedMaskKeys[T]) Queries(spare KeySource, queries []T) KeySource {
	source := spareOr[maskKeys](spare)
	own := source.own[:0]
	for _, query := range queries {
		own = k.pack(own, query)
	}
	*source = *k.maskKeys
	source.own, source.rows = own, &source.own
	return source
}

func (k *maskKeys) Tables() int { return len(k.masks) }

func (k *maskKeys) AppendKeys(keys []Key, table int, role KeyRole, positions []uint32) []Key {
	if role == JoinKeys {
		return keys
	}
	start := len(keys)
	keys = slices.Grow(keys, len(positions))[:start+len(positions)]
	added, rows, words, mask := keys[start:], *k.rows, k.words, k.masks[table]
	for i, position := range positions {
		hash, row := uint64(0), int(position)*words
		for _, part := range mask {
			hash = mix(hash, rows[row+part.word]&part.bits)
		}
		added[i] = keyOf(hash, position)
	}
	return keys
}

// AppendSignatures folds bits onto each other. A letter flips one bit, so a change flips two.
func (k *maskKeys) AppendSignatures(signatures []Signature, positions []uint32) []Signature {
	for _, position := range positions {
		s := Signature{Tolerance: k.errors}
		if k.symbolBits == 1 {
			for i, word := range k.row(position) {
				s.Bits[i%2] ^= word
			}
		} else {
			s.Tolerance *= 2
			for i, word := range k.row(position) {
				for letter := range uint64(8) {
					s.flip(uint(mix(uint64(i)<<11|letter<<8, word>>(8*letter)&0xFF) >> 57))
				}
			}
		}
		signatures = append(signatures, s)
	}
	return signatures
}

func (s *bitStore) Keys(radius float64) iter.Seq[Keys[[]uint64]] {
	if s.relative {
		return jaccardKeys(bitSets{s}, radius)
	}
	return hammingKeys(symbolRows{&s.rows, s.words, 1}, radius, func(rows, query []uint64) []uint64 { return append(rows, query...) })
}

func (s *letterStore) Keys(radius float64) iter.Seq[Keys[string]] {
	return hammingKeys(symbolRows{&s.rows, s.words, 8}, radius, appendLetters)
}
