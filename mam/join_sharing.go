package mam

import (
	"context"
	"slices"

	"github.com/mamushi/mamushi/mam/internal/copies"
	"github.com/mamushi/mamushi/mam/internal/idtable"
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
	representatives map[int]int       // by the first object of each class that reaches into the block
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
	var tables []*idtable.Table
	for _, p := range now.parts {
		tables = append(tables, &p.ids)
	}
	b.ids = idtable.LiveList(tables...)
	b.total = b.ids.Len()
	if q.Filter != nil || q.Among != nil || q.Budget != 0 || cache != nil && !cache.fastMode() {
		return nil
	}
	b.sharing = sharing{version: now.version, pairs: q.K == 0 && cache == nil}
	b.sharing.classes = space.findCopies(ctx, now.state, b.total, b.ids.At)
	return ctx.Err()
}

// startSharing closes the block's queries that need no search of their own.
func (b *batch[T]) startSharing() {
	s := &b.sharing
	if s.pairs {
		s.firstExcluded = b.ids.At(b.from)
		if b.options.Once && s.classes == nil {
			s.firstExcluded = 0
		}
	}
	if s.classes == nil {
		return
	}
	s.representatives = map[int]int{}
	s.kept, s.keptHits = map[int][]Hit{}, 0
	var skipped []pending.Outcome
	for query := b.from; query < b.block.End(); query++ {
		if !s.classes.HasCopies(query) {
			continue
		}
		first := s.classes.First(query)
		if _, taken := s.representatives[first]; taken {
			skipped = append(skipped, pending.Outcome{Query: query, Status: pending.Skipped})
		} else {
			s.representatives[first] = query
		}
	}
	b.block.Add(nil, skipped)
	b.reportProgress(len(skipped), 0)
	if s.pairs {
		s.filter = func(id int) bool {
			number, ok := b.ids.Find(id)
			return ok && b.isWanted(number)
		}
	}
}

// representative returns the first object of a class that is in the block, or else its first of all.
func (s *sharing) representative(object int) int {
	if !s.classes.HasCopies(object) {
		return object
	}
	first := s.classes.First(object)
	if inBlock, ok := s.representatives[first]; ok {
		return inBlock
	}
	return first
}

func (s *sharing) isCopy(object int) bool { return s.representative(object) != object }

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
	if !s.pairs || id < b.ids.At(query) {
		return 0, false
	}
	other, ok := b.ids.Find(id)
	return other, ok && other < b.block.End() && (!b.options.Once || s.classes.Last(query) > other)
}

// completeHits turns what the block holds for a query into its answer.
func (b *batch[T]) completeHits(query int, hits []Hit) []Hit {
	s, id := &b.sharing, b.ids.At(query)
	if s.pairs {
		for _, hit := range hits {
			if other, ok := b.mirrorOf(query, hit.ID); ok && !b.block.SameBin(query, other) {
				s.mirrored = append(s.mirrored, pending.Entry{Query: other, ID: id, Distance: hit.Distance})
			}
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
	representative := s.representative(query)
	if representative == query {
		if s.pairs {
			hits = b.expand(hits)
		}
		if !s.classes.HasCopies(query) {
			return hits
		}
		own := []Hit{{ID: b.ids.At(query)}}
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
	hits = slices.DeleteFunc(slices.Clone(all), func(hit Hit) bool { return hit.ID == b.ids.At(query) })
	if k := b.query.K; k > 0 {
		return hits[:min(k, len(hits))]
	}
	return hits
}

// expand adds the other members of each hit's class.
func (b *batch[T]) expand(hits []Hit) []Hit {
	found := len(hits)
	for _, hit := range hits[:found] {
		object, _ := b.ids.Find(hit.ID)
		if !b.sharing.classes.HasCopies(object) {
			continue
		}
		for member := range b.sharing.classes.Members(object) {
			if member != object {
				hits = append(hits, Hit{b.ids.At(member), hit.Distance})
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
