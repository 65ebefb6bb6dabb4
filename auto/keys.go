package auto

import (
	"cmp"
	"math"
	"strings"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/pigeonhole"
)

// This file decides on pigeonhole. Its joins cannot be timed on a few queries, since they make
// their tables for all the queries at once, so it goes by pigeonhole's own estimate.

// wantsPairs reports whether the workload is a join or a batch that could run on keys.
func (t *trial[T]) wantsPairs() bool {
	q := &t.Query
	return t.Batch && t.Count > 0 && q.K == 0 && q.Filter == nil && q.Among == nil && q.Budget == 0
}

// keySeconds returns the estimate for all queries, or +Inf if the metric has no keys that help.
func (t *trial[T]) keySeconds() (float64, error) {
	// No object gets its keys in fewer nanoseconds, and the estimate itself takes about so many.
	const leastPerObject, ofEstimate = 60, 10e6
	objects, queries := t.space.Len(), cmp.Or(t.Count, t.space.Len())
	scanPerObject := float64(queries) * t.space.Cost().Batched
	if t.Query.Radius == nil || objects < fewObjects || scanPerObject < leastPerObject {
		return math.Inf(1), nil
	}
	if t.Count > 0 && tuningShare*scanPerObject*float64(objects) < ofEstimate {
		return math.Inf(1), nil
	}
	if t.Join {
		queries = 0
	}
	return pigeonhole.Estimate(t.ctx, t.space, *t.Query.Radius, queries)
}

// keysWin reports whether a join by keys should take half the time of a scan, or less.
func (r *tuner[T]) keysWin(keySeconds float64) (bool, error) {
	// A store's sieve can make its scan up to so many times faster than its stated cost.
	const mostOverstated = 16
	if !r.wantsPairs() || math.IsInf(keySeconds, 1) {
		return false, nil
	}
	cost, pairs := r.space.Cost(), float64(r.Count)*float64(r.space.Len())
	share := 1.0
	if r.Join {
		share = 0.5 // each pair is computed once
	}
	if 2*keySeconds*mostOverstated < share*pairs*cost.Batched/1e9 {
		return true, nil
	}
	scan, err := r.space.Index(r.ctx, lazyKeys, r.options)
	if err != nil {
		return false, err
	}
	defer scan.Close()
	if _, err := r.warmUp(scan); err != nil {
		return false, err
	}
	timed, err := r.timeOnceSingly(scan, r.sample[:min(len(r.sample), r.firstQueries())])
	return 2*keySeconds < share*r.total(timed)*cost.Batched/cost.Scanned, err
}

var lazyKeys = pigeonhole.New(pigeonhole.Options{Lazy: true})

// timeOnceSingly times queries one at a time, whatever the workload.
func (t *trial[T]) timeOnceSingly(ix *mam.Index[T], queries []T) (queryCost, error) {
	singly := *t
	singly.Batch = false
	return singly.timeOnce(ix, queries)
}

// keyTables is the candidate for queries that come one at a time, or have a k too.
func (r *tuner[T]) keyTables(keySeconds float64) *candidate {
	if r.wantsPairs() || math.IsInf(keySeconds, 1) {
		return nil
	}
	return &candidate{method: pigeonhole.New(pigeonhole.Options{Radius: *r.Query.Radius}), minBuildSeconds: 100e-9}
}

// usesKeys reports whether an index is a pigeonhole, whose joins a cache would turn into searches.
func usesKeys[T any](ix *mam.Index[T]) bool { return strings.HasPrefix(ix.String(), "pigeonhole") }
