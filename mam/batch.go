package mam

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
)

// Order is the sequence in which a batch runs its queries. Results keep the order
// given, whichever it is.
type Order int

// The orders of a batch.
const (
	// DefaultOrder is NearestOrder for a Join with a cache. Otherwise it is whatever suits the
	// method, which for most is GivenOrder.
	DefaultOrder Order = iota
	// GivenOrder runs the queries as they come.
	GivenOrder
	// NearestOrder runs them as a greedy nearest-neighbour chain, so that each is
	// close to the one before and a cache prunes more. The chain is rougher, or left
	// out, where it would cost more than a small share of the searches.
	NearestOrder
)

// BatchOptions say how to run many queries. None of them but Once and Needs changes an exact answer.
type BatchOptions struct {
	// Workers is the most goroutines to search on. Zero means all cores. If it is set
	// above the number of queries, each gets a share as its [Query.Workers].
	Workers int
	// Cache, if not nil, serves the first worker, and each other one gets an empty
	// cache like it. Each worker then takes one contiguous run of the queries.
	Cache *Cache
	// Order is the sequence in which the queries run.
	Order Order
	// KeepLearnt has a Join leave its distances in an index that can hold them, such as AESA's,
	// for later searches and for saving, unless the index was inserted into or rebuilt meanwhile.
	KeepLearnt bool
	// Progress, if not nil, is told how many queries are done, by one goroutine at a time.
	Progress func(done, total int)
	// Once has a Join with no K report each pair once, as a hit of its lower id.
	Once bool
	// Needs, if not nil, lets a join with Once leave out the pairs that it refuses. It is asked before
	// a costly distance, with the lower id first, by several goroutines at once. Its answers may change
	// as results come, and a pair that it would refuse may be reported all the same.
	Needs func(query, id int) bool
	// Memory is about the most bytes that a [Stream] holds in hits that it cannot give out yet,
	// at 16 bytes a hit. Zero means 64 MiB, and 192 bytes more for each query. If the hits do
	// not fit, it runs a block of queries at a time.
	Memory int
}

func (o *BatchOptions) validate(q Query, isJoin bool) error {
	switch {
	case o.Workers < 0:
		return &OptionError{"BatchOptions.Workers", fmt.Sprintf("is %d, and must be 0 or more", o.Workers)}
	case o.Memory < 0:
		return &OptionError{"BatchOptions.Memory", fmt.Sprintf("is %d, and must be 0 or more", o.Memory)}
	case o.Order < DefaultOrder || o.Order > NearestOrder:
		return &OptionError{"BatchOptions.Order", fmt.Sprintf("is %d, which is no order", o.Order)}
	case o.Once && (!isJoin || q.K != 0):
		return &OptionError{"BatchOptions.Once", "needs a Join with a Radius and no K"}
	case o.Needs != nil && !o.Once:
		return &OptionError{"BatchOptions.Needs", "needs Once"}
	}
	return q.Validate()
}

func (o *BatchOptions) memoryFor(queries int) int {
	if o.Memory > 0 {
		return o.Memory
	}
	return int(min(64<<20+192*int64(queries), math.MaxInt))
}

// Result is the answer to one query of a batch.
type Result struct {
	// Query is the query's position in SearchBatch, and its id in Join.
	Query int
	Hits  []Hit
	// Exact is false only if the query's Budget ran out.
	Exact bool
	// Stats are the costs of the query's own search. They are zero in a [Stream].
	Stats Stats
}

// BatchResult is the outcome of a batch.
type BatchResult struct {
	Results []Result
	// Stats add up the Results', and the work that belongs to no one query, such as ordering them.
	Stats Stats
	// Cache adds up the totals of all the workers' caches.
	Cache CacheStats
}

// SearchBatch answers many queries on all cores. Updates may come between any two. A
// query that the metric refuses is an [ObjectError], found before any search runs.
func (ix *Index[T]) SearchBatch(ctx context.Context, queries []T, q Query, options BatchOptions) (BatchResult, error) {
	b := &batch[T]{index: ix, queries: queries, query: q, options: options}
	return b.collect(ctx)
}

// Join searches round every object, itself left out: all-kNN with a K, and a range
// self-join with a Radius. Results are in order of id. An object that is deleted
// before its turn has none.
//
// Identical objects share one search, unless the cache is in [PaperMode]. With no K and no
// cache, a pair's distance is computed once and serves both its objects. Both savings need a
// Query with no Filter, Among or Budget, and end with the first update of the Space.
func (ix *Index[T]) Join(ctx context.Context, q Query, options BatchOptions) (BatchResult, error) {
	b := &batch[T]{index: ix, isJoin: true, query: q, options: options}
	return b.collect(ctx)
}

// StreamBatch is [Index.SearchBatch] in bounded memory. The queries must not change until it ends.
func (ix *Index[T]) StreamBatch(ctx context.Context, queries []T, q Query, options BatchOptions) *Stream {
	return &Stream{run: func(yield func(Result) bool) (BatchResult, error) {
		b := &batch[T]{index: ix, queries: queries, query: q, options: options}
		return b.stream(ctx, yield)
	}}
}

// StreamJoin is [Index.Join] in bounded memory. A pair is computed twice only if its objects
// fall into different blocks; see [BatchOptions.Memory].
func (ix *Index[T]) StreamJoin(ctx context.Context, q Query, options BatchOptions) *Stream {
	return &Stream{run: func(yield func(Result) bool) (BatchResult, error) {
		b := &batch[T]{index: ix, isJoin: true, query: q, options: options}
		return b.stream(ctx, yield)
	}}
}

// Stream is a batch whose results come out while it runs.
type Stream struct {
	run   func(yield func(Result) bool) (BatchResult, error)
	total BatchResult
}

// errStopped ends a batch whose loop has been left.
var errStopped = errors.New("the loop over the results has ended")

// Results runs the batch, and yields each result in order, soon after all before it are known.
// An error is yielded last. The caller may keep the hits, and may search and update in the loop's body.
func (s *Stream) Results() iter.Seq2[Result, error] {
	return func(yield func(Result, error) bool) {
		stopped := false
		var err error
		s.total, err = s.run(func(result Result) bool {
			stopped = !yield(result, nil)
			return !stopped
		})
		if err != nil && !stopped {
			yield(Result{}, err)
		}
	}
}

// Stats returns the costs of the last loop over Results, however that ended.
func (s *Stream) Stats() Stats { return s.total.Stats }

// CacheStats returns the totals of all the workers' caches, after a loop over Results.
func (s *Stream) CacheStats() CacheStats { return s.total.Cache }
