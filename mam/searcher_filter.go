package mam

import "context"

// A filter may look objects up in the Space, which by then may have moved on from the state
// that is being searched. If it refuses an object because that is gone, the answer would be
// that of no state, so the search starts again.

// mostAttempts keeps a stream of deletes from holding a slow search up for ever.
const mostAttempts = 8

// retry follows a search whose filter was outdated, and whose costs are in s.stats. All the
// attempts share the budget. Once that is spent, the last hits stand, as not proven exact.
func (s *Searcher[T]) retry(ctx context.Context, g *typedQuery[T], r request[T], hits []Hit) (_ []Hit, err error) {
	budget := r.Budget
	for range mostAttempts - 1 {
		if budget > 0 {
			r.Budget = budget - int(s.stats.Distances)
			if r.Budget <= 0 {
				s.exact = false
				break
			}
		}
		hits, err = s.attempt(ctx, g, r)
		if err != nil || !g.filter.outdated {
			break
		}
	}
	return hits, err
}

// watchedFilter stands between a probe and the filter of its query.
type watchedFilter[T any] struct {
	space    *Space[T]
	filter   func(id int) bool
	bound    func(id int) bool // passes, made once
	misses   int64
	outdated bool
}

func (w *watchedFilter[T]) watch(r *request[T]) {
	w.outdated = false
	if r.Filter == nil || r.snapshot != nil {
		return
	}
	if w.bound == nil {
		w.bound = w.passes
	}
	w.filter, r.Filter, w.misses = r.Filter, w.bound, w.space.misses.Load()
}

func (w *watchedFilter[T]) passes(id int) bool {
	if w.filter(id) {
		return true
	}
	if misses := w.space.misses.Load(); misses != w.misses {
		_, _, gone := w.space.current.Load().find(id)
		w.misses, w.outdated = misses, w.outdated || gone != nil
	}
	return false
}
