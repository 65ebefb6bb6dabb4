package mam

import (
	"context"
	"fmt"
	"math"
)

// Searcher runs one goroutine's queries on an Index. It owns their working memory,
// their statistics and their cache. Once warm, Search allocates only its answer.
type Searcher[T any] struct {
	index   *Index[T]
	given   *Cache
	cache   *Cache         // given, or a private one beside it if that is shared
	pivots  *pivotTable[T] // the Table of that private one
	query   *typedQuery[T]
	spare   *typedQuery[T] // for Neighbours
	stats   Stats
	exact   bool
	counted int

	// In a batch:
	scansTogether bool // without the cache, queries would go through the metric together
	hitMemory     *hitBuffer

	results  *pastResults[T] // see Remember
	chainEnd *T              // see SearchGroup
}

// NewSearcher returns a Searcher that draws on cache, which may be nil.
func (ix *Index[T]) NewSearcher(cache *Cache) (*Searcher[T], error) {
	now := ix.space.current.Load()
	if now.position(ix) < 0 {
		return nil, ErrClosed
	}
	s := &Searcher[T]{index: ix, given: cache, cache: cache, query: newTypedQuery(ix.space)}
	if cache != nil && cache.shared != nil {
		if err := s.share(cache); err != nil {
			return nil, err
		}
	}
	if _, err := acquire(s.cache, ix.space, now.main()); err != nil {
		return nil, err
	}
	s.cache.release()
	return s, nil
}

// Stats returns the costs of the Searcher's last call.
func (s *Searcher[T]) Stats() Stats { return s.stats }

// Exact reports whether the last answer is proven exact. Only an error or a spent
// Budget makes it false.
func (s *Searcher[T]) Exact() bool { return s.exact }

// Search returns the objects that q asks for round query, ordered by distance and
// then by id.
func (s *Searcher[T]) Search(ctx context.Context, query T, q Query) ([]Hit, error) {
	return s.run(ctx, s.query, request[T]{query: query, Query: q})
}

// SearchID is Search round a stored object, which is itself left out.
func (s *Searcher[T]) SearchID(ctx context.Context, id int, q Query) ([]Hit, error) {
	return s.run(ctx, s.query, request[T]{id: id, stored: true, Query: q})
}

// Count returns how many hits Search would. Without a K it is cheaper, because an
// upper bound can then accept an object with no distance computed.
func (s *Searcher[T]) Count(ctx context.Context, query T, q Query) (int, error) {
	hits, err := s.run(ctx, s.query, request[T]{query: query, Query: q, counting: q.K == 0})
	if err != nil {
		return 0, err
	}
	return len(hits) + s.counted, nil
}

// Insert is [Space.Insert] through the Searcher's cache, which spares it distances
// and keeps the new objects as pivots. Only an insert in place uses the cache.
func (s *Searcher[T]) Insert(ctx context.Context, objects ...T) (first int, err error) {
	first, s.stats, err = s.index.space.update(ctx, nil, objects, s.given)
	return first, err
}

// request is one search of any kind.
type request[T any] struct {
	Query
	query    T
	id       int
	stored   bool // id names the query
	counting bool
	rounds   *rounds   // not nil when listing neighbours in order
	snapshot *state[T] // nil for the newest

	// In a batch:
	mayPostpone   bool // see Probe.ScanIfCheaper
	excludes      bool // objects from firstExcluded up to the query are no hits
	firstExcluded int
	override      func(*Probe) // takes the place of the structure whose identity is overridden
	overridden    *identity

	holder *part[T] // of a stored query, once it is found
	slot   Slot
}

// plain reports whether the answer lists the nearest of all objects.
func (r *request[T]) plain() bool {
	return !r.stored && !r.counting && r.rounds == nil && r.Filter == nil && r.Among == nil
}

// outcome is the answer from the parts searched so far.
type outcome struct {
	hits     []Hit
	counted  int // objects that a count has accepted without listing them
	stats    Stats
	unproven bool
	memory   *hitBuffer
}

func (s *Searcher[T]) run(ctx context.Context, g *typedQuery[T], r request[T]) ([]Hit, error) {
	s.stats, s.exact = Stats{}, false
	if err := r.Validate(); err != nil {
		return nil, err
	}
	hits, err := s.attempt(ctx, g, r)
	if err != nil || !g.filter.outdated {
		return hits, err
	}
	return s.retry(ctx, g, r, hits)
}

// attempt searches one state, and adds its costs to s.stats.
func (s *Searcher[T]) attempt(ctx context.Context, g *typedQuery[T], r request[T]) ([]Hit, error) {
	var now reading[T]
	if r.snapshot == nil {
		now = s.index.space.read(s.index)
		defer now.close()
	} else {
		now = reading[T]{state: r.snapshot, index: r.snapshot.position(s.index)}
	}
	if err := g.locate(ctx, &now, &r); err != nil {
		return nil, err
	}
	found := outcome{memory: s.hitMemory}
	var err error
	switch {
	case s.results.serves(&r):
		err = s.searchOrRecall(ctx, g, &now, &r, &found)
	case len(now.parts) == 1:
		err = s.searchMain(ctx, g, &now, &r, &found)
	default:
		err = s.searchParts(ctx, g, &now, &r, &found)
	}
	s.stats.Add(found.stats)
	s.counted, s.exact = found.counted, err == nil && !found.unproven
	if err != nil {
		return nil, err
	}
	return found.hits, nil
}

// searchMain searches the main part, which is the one that a cache knows.
func (s *Searcher[T]) searchMain(ctx context.Context, g *typedQuery[T], now *reading[T], r *request[T], found *outcome) (err error) {
	v, p := now.view(0), &g.probe
	g.start(ctx, v, r)
	if v.ids.Live() == 0 || s.cache == nil {
		v.search(p, r)
		return v.finish(p, found)
	}
	g.past, err = acquire(s.cache, g.space, v.part)
	if err != nil {
		return err
	}
	returned := false
	defer func() {
		if !returned {
			s.cache.discard()
		}
		s.cache.release()
	}()
	current := s.engageCache(g, now.version, r)
	v.search(p, r)
	err = v.finish(p, found)
	if current && err == nil {
		s.cache.endQuery(p, s.scansTogether)
		if s.pivots != nil {
			s.pivots.end(r)
		}
	}
	returned = true
	return err
}

// engageCache reports whether the query of g is now the cache's current one.
func (s *Searcher[T]) engageCache(g *typedQuery[T], version uint64, of *request[T]) bool {
	p, r := &g.probe, of.rounds
	switch {
	case s.pivots != nil:
		return s.pivots.begin(g, version, of)
	case r.resumes(s.cache):
		s.cache.resume(p)
	case r == nil || !r.begun:
		s.cache.beginQuery(p)
		r.begin(s.cache)
	default:
		return false
	}
	return true
}

// locate checks a request against the state that it will search, and finds a stored query.
func (g *typedQuery[T]) locate(ctx context.Context, now *reading[T], r *request[T]) error {
	if now.index < 0 {
		return ErrClosed
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	g.space.jobs.noteSearch()
	g.keepOthers(len(now.parts) - 1)
	g.filter.watch(r)
	if !r.stored {
		if err := g.space.validate(r.query, now.prototype); err != nil {
			return fmt.Errorf("query: %w", err)
		}
		return nil
	}
	holder, slot, err := now.find(r.id)
	if err != nil {
		return err
	}
	r.holder, r.slot = now.parts[holder], slot
	if len(now.parts) > 1 {
		g.visitor = r.holder.store.At(g.visitor, slot)
		r.query = g.visitor
	}
	return nil
}

// start readies the probe of g for a request that has been located.
func (g *typedQuery[T]) start(ctx context.Context, v view[T], r *request[T]) {
	rebuilt := g.bind(v)
	if r.holder == v.part {
		g.aimAt(r.slot)
	} else {
		g.aim(r.query)
	}
	p := &g.probe
	p.reset(ctx, r.Query)
	p.mayPostpone = r.mayPostpone
	if r.excludes {
		p.mask.excludeIDs(r.firstExcluded, r.id+1)
	}
	g.workers.reset(r.Workers, p.cost)
	if r.counting {
		p.answer.countsWithin = min(p.radius, math.MaxFloat64)
	}
	if rebuilt || r.rounds == nil || r.rounds != g.rounds {
		p.known.Clear()
		g.rounds = r.rounds
	}
	p.keepsAll = r.rounds != nil && worthKeeping(p.cost, r.Query)
	for _, entry := range p.known.Entries() {
		if entry.Distance >= 0 {
			p.offer(entry.Slot, entry.Distance)
		}
	}
}

// search runs the structure, unless it could only add work.
func (v view[T]) search(p *Probe, r *request[T]) {
	switch {
	case v.structure == nil || v.ids.Live() == 0 || p.mask.fewListed() || p.work.answered:
	case r.override != nil && r.overridden == v.identity:
		r.override(p)
	default:
		v.structure.Search(p)
	}
}

// finish visits what the structure has left or does not hold, and adds the answer to found.
func (v view[T]) finish(p *Probe, found *outcome) error {
	ids := &v.ids
	switch {
	case ids.Live() == 0:
		p.work.settled = int64(ids.Slots())
	case p.work.answered:
	case p.mask.fewListed():
		p.visitSlots(p.mask.listed, noRadius)
	default:
		p.visitWaiting()
		p.VisitRange(Slot(v.indexed), Slot(ids.Slots()))
	}
	if p.err == nil && !p.unproven {
		p.stats.IndexPruned = max(0, int64(ids.Slots())-p.work.settled)
	}
	found.stats.Add(p.stats)
	if p.err != nil {
		return p.err
	}
	found.counted += len(p.answer.counted.Entries())
	found.unproven = found.unproven || p.unproven
	found.merge(p.answer.list(ids, found.memory), p.answer.K())
	return nil
}
