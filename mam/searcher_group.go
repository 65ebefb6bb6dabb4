package mam

import (
	"context"
	"slices"

	"github.com/mamushi/mamushi/internal/order"
	"github.com/mamushi/mamushi/metric"
)

// SearchGroup answers the next few queries of a stream that comes in groups, of any sizes.
// It runs them as a chain of near neighbours that goes on from the end of the last group's,
// so that the cache prunes more: section 5.2 of Barrios, Bustos and Skopal, "Analyzing and
// dynamically indexing the query set" (2014). Results keep the order given, and the Stats
// include the ordering. A query that the metric refuses is an [ObjectError], found first.
func (s *Searcher[T]) SearchGroup(ctx context.Context, queries []T, q Query) (BatchResult, error) {
	s.stats, s.exact = Stats{}, false
	if err := q.Validate(); err != nil {
		return BatchResult{}, err
	}
	space := s.index.space
	if _, err := space.validateAll(queries, space.current.Load().prototype); err != nil {
		return BatchResult{}, err
	}
	sequence, ordering, err := s.chain(ctx, queries)
	if err != nil {
		return BatchResult{}, err
	}
	group, exact := BatchResult{Results: make([]Result, len(queries)), Stats: Stats{Distances: ordering}}, true
	for _, i := range sequence {
		hits, err := s.Search(ctx, queries[i], q)
		if err != nil {
			return BatchResult{}, err
		}
		group.Results[i], exact = Result{i, hits, s.exact, s.stats}, exact && s.exact
		group.Stats.Add(s.stats)
	}
	if len(sequence) > 0 {
		s.chainEnd = space.copyOf(queries[sequence[len(sequence)-1]])
	}
	s.stats, s.exact, group.Cache = group.Stats, exact, s.cache.Stats()
	return group, nil
}

// chain returns the order in which to run valid queries, and its cost in distances.
func (s *Searcher[T]) chain(ctx context.Context, queries []T) (sequence []int, distances int64, err error) {
	if len(queries) <= 1 {
		return make([]int, len(queries)), 0, nil
	}
	space := s.index.space
	store := metric.NewStore(space.metric)
	// The queries of an empty Space need not fit each other from one group to the next.
	if s.chainEnd != nil && space.validate(*s.chainEnd, &queries[0]) == nil {
		store.Append(*s.chainEnd)
	}
	first := store.Len()
	for _, query := range queries {
		store.Append(query)
	}
	sequence, distances, err = order.ChainWithin(ctx, store.Len(), store.NewScanner(), order.Allowance(space.Len()))
	for i := range sequence {
		sequence[i] -= first
	}
	return slices.DeleteFunc(sequence, func(i int) bool { return i < 0 }), distances, err
}
