package mam

import (
	"context"
	"slices"

	"github.com/mamushi/mamushi/mam/internal/copies"
	"github.com/mamushi/mamushi/mam/internal/pending"
)

// This file lets the queries of a self-join share their work, in two ways. Identical objects
// have one search, that of their representative. And with no K, a pair is found from its first
// object, and then mirrored to the second. Both hold only for the objects that the join began with.

// sharing is the state of that. Objects go by their numbers as queries.
type sharing struct {
	version uint64
	pairs   bool            // each pair is computed once
	classes *copies.Classes // nil if no objects are identical

	// For the current block:
	representatives []uint32          // by object
	firstExcluded   int               // a query's search skips the ids from here to its own
	filter          func(id int) bool // passes only representatives
	kept            map[int][]Hit     // by representative: the hits round it, its own class included
	keptHits        int
	mostKept        int
	mirrored        []pending.Entry
}

func (b *batch[T]) startJoin(ctx context.Context) error {
	cache, q := b.options.Cache, &b.query
	if b.options.Order == DefaultOrder && cache != nil {
		b.options.Order = NearestOrder
	}
	space := b.index.space
	now := space.read(nil)
	defer now.close()
	b.ids = liveIDs(now.parts)
	b.total = len(b.ids)
	if q.Filter != nil || q.Among != nil || q.Budget != 0 || cache != nil && !cache.fastMode() {
		return nil
	}
	b.sharing = sharing{version: now.version, pairs: q.K == 0 && cache == nil}
	b.sharing.classes = space.findCopies(ctx, now.state, b.ids)
	return ctx.Err()
}

// numberOf returns the number of an object that the join began with, or false for a later one.
func (b *batch[T]) numberOf(id int) (int, bool) {
	if guess := id - b.ids[0]; uint(guess) < uint(len(b.ids)) && b.ids[guess] == id {
		return guess, true
	}
	return slices.BinarySearch(b.ids, id)
}

// startSharing closes the block's queries that need no search of their own.
func (b *batch[T]) startSharing() {
	s := &b.sharing
	if s.pairs {
		s.firstExcluded = b.ids[b.from]
		if b.options.Once && s.classes == nil {
			s.firstExcluded = 0
		}
	}
	if s.classes == nil {
		return
	}
	s.representatives = s.classes.Representatives(b.from)
	s.kept, s.keptHits = map[int][]Hit{}, 0
	var skipped []pending.Outcome
	for query := b.from; query < b.block.End(); query++ {
		if s.isCopy(query) {
			skipped = append(skipped, pending.Outcome{Query: query, Status: pending.Skipped})
		}
	}
	b.block.Add(nil, skipped)
	b.reportProgress(len(skipped), 0)
	if s.pairs {
		s.filter = func(id int) bool {
			number, ok := b.numberOf(id)
			return ok && b.isWanted(number)
		}
	}
}

func (s *sharing) isCopy(object int) bool {
	return s.classes != nil && int(s.representatives[object]) != object
}

// isWanted reports whether a block that computes pairs needs those with an object.
func (b *batch[T]) isWanted(object int) bool {
	return !b.sharing.isCopy(object) && (!b.options.Once || b.sharing.classes.Last(object) >= b.from)
}

// sharingEnded abandons the block if the Space has been updated while its queries shared their work.
func (b *batch[T]) sharingEnded() bool {
	s := &b.sharing
	if !s.pairs && s.classes == nil || b.index.space.current.Load().version == s.version {
		return false
	}
	b.block.Abandon()
	b.outdated = true
	return true
}

// mirrorOf returns the later query of the block that shares a hit of this one.
func (b *batch[T]) mirrorOf(query, id int) (int, bool) {
	s := &b.sharing
	if !s.pairs || id < b.ids[query] {
		return 0, false
	}
	other, ok := b.numberOf(id)
	return other, ok && other < b.block.End() && (!b.options.Once || s.classes.Last(query) > other)
}

// completeHits turns what the block holds for a query into its answer.
func (b *batch[T]) completeHits(query int, hits []Hit) []Hit {
	s, id := &b.sharing, b.ids[query]
	for _, hit := range hits {
		if other, ok := b.mirrorOf(query, hit.ID); ok && !b.block.SameBin(query, other) {
			s.mirrored = append(s.mirrored, pending.Entry{Query: other, ID: id, Distance: hit.Distance})
		}
	}
	if s.classes != nil {
		hits = b.withCopies(query, hits)
	}
	if b.options.Once {
		hits = slices.DeleteFunc(hits, func(hit Hit) bool { return hit.ID < id })
	}
	return hits
}

// withCopies adds the objects that are identical to a query or to its hits.
func (b *batch[T]) withCopies(query int, hits []Hit) []Hit {
	s := &b.sharing
	representative := int(s.representatives[query])
	if representative == query {
		alone := s.classes.First(query) == s.classes.Last(query)
		if s.pairs {
			hits = b.expand(hits)
		}
		if alone {
			return hits
		}
		own := []Hit{{ID: b.ids[query]}}
		if s.pairs {
			own = b.expand(own)
		}
		s.kept[query] = slices.Concat(own, hits)
		s.keptHits += len(s.kept[query])
		pending.Sort(s.kept[query])
	}
	all := s.kept[representative]
	if query == s.classes.Last(query) {
		s.keptHits -= len(all)
		delete(s.kept, representative)
	}
	hits = slices.DeleteFunc(slices.Clone(all), func(hit Hit) bool { return hit.ID == b.ids[query] })
	if k := b.query.K; k > 0 {
		return hits[:min(k, len(hits))]
	}
	return hits
}

// expand adds the other members of each hit's class.
func (b *batch[T]) expand(hits []Hit) []Hit {
	found := len(hits)
	for _, hit := range hits[:found] {
		object, _ := b.numberOf(hit.ID)
		for member := range b.sharing.classes.Members(object) {
			if member != object {
				hits = append(hits, Hit{b.ids[member], hit.Distance})
			}
		}
	}
	if len(hits) > found {
		pending.Sort(hits)
	}
	return hits
}

// afterEmitting passes on the mirrored hits, before their queries can be taken.
func (b *batch[T]) afterEmitting() {
	s := &b.sharing
	if len(s.mirrored) > 0 {
		b.block.Add(s.mirrored, nil)
		s.mirrored = s.mirrored[:0]
	}
	if s.keptHits > s.mostKept {
		b.block.Abandon()
	}
}
