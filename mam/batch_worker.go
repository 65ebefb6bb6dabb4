package mam

import (
	"context"
	"errors"

	"github.com/mamushi/mamushi/mam/internal/pending"
)

// batchWorker is one goroutine's part in a batch. The first runs on the caller's goroutine,
// and gives out the results between its searches.
type batchWorker[T any] struct {
	batch    *batch[T]
	first    bool
	searcher *Searcher[T]
	stats    Stats
	mostHits int // in one answer so far, or -1

	group     queryGroup[T]
	groups    bool           // the structure gains from having many queries at once
	postponed []uint32       // queries that wait for a scan
	spent     []Stats        // by each of them so far
	measurer  *typedQuery[T] // for JoinWorker.Measure

	// Not yet handed in to the block:
	entries  []pending.Entry
	outcomes []pending.Outcome
}

func newBatchWorker[T any](b *batch[T], number int) (*batchWorker[T], error) {
	cache := b.options.Cache
	if number > 0 {
		cache = cache.Fresh()
	}
	searcher, err := b.index.NewSearcher(cache)
	if err != nil {
		return nil, err
	}
	w := &batchWorker[T]{batch: b, first: number == 0, searcher: searcher, mostHits: -1, groups: b.index.searchesInGroups()}
	searcher.hitMemory, searcher.scansTogether = new(hitBuffer), w.groups
	return w, nil
}

// search answers one query, or postpones it.
func (w *batchWorker[T]) search(ctx context.Context, query int, r request[T]) error {
	if query >= w.batch.block.End() {
		return nil
	}
	s := w.searcher
	s.hitMemory.reset()
	hits, err := s.run(ctx, s.query, r)
	switch {
	case errors.Is(err, errPostponed):
		w.postponed = append(w.postponed, uint32(query))
		w.spent = append(w.spent, s.stats)
	case errors.Is(err, ErrNotFound):
		w.outcomes = append(w.outcomes, pending.Outcome{Query: query, Status: pending.Skipped})
	case err != nil:
		return err
	default:
		w.record(query, hits, s.exact, s.stats)
	}
	return nil
}

// record takes the answer of one search.
func (w *batchWorker[T]) record(query int, hits []Hit, exact bool, stats Stats) {
	b := w.batch
	w.addHits(query, hits...)
	outcome := pending.Outcome{Query: query, Status: pending.Exact}
	if !exact {
		outcome.Status = pending.Unproven
	}
	w.outcomes = append(w.outcomes, outcome)
	w.mostHits = max(w.mostHits, len(hits))
	w.stats.Add(stats)
	if b.statsOf != nil {
		b.statsOf[query].Add(stats)
	}
}

func (w *batchWorker[T]) addHits(query int, hits ...Hit) {
	b, entries := w.batch, w.entries
	for _, hit := range hits {
		entries = append(entries, pending.Entry{Query: query, ID: hit.ID, Distance: hit.Distance})
	}
	if b.sharing.pairs {
		for _, hit := range hits {
			// Other pairs reach their second query when the first is emitted.
			if other, ok := b.mirrorOf(query, hit.ID); ok && b.block.SameBin(query, other) {
				entries = append(entries, pending.Entry{Query: other, ID: b.ids.At(query), Distance: hit.Distance})
			}
		}
	}
	w.entries = entries
}

// usualEntries are worth taking the block's lock for.
const usualEntries = 1024

// handIn passes on what the worker has found.
func (w *batchWorker[T]) handIn(ctx context.Context) error {
	b := w.batch
	b.block.Add(w.entries, w.outcomes)
	b.reportProgress(len(w.outcomes), 0)
	w.entries, w.outcomes = w.entries[:0], w.outcomes[:0]
	if w.first {
		return b.emitReady(ctx)
	}
	return nil
}

// searchSome answers queries that need not run in order.
func (w *batchWorker[T]) searchSome(ctx context.Context, queries []uint32) error {
	if w.groups {
		return w.searchGroup(ctx, queries, nil)
	}
	for _, query := range queries {
		r := w.batch.request(int(query))
		r.mayPostpone = true
		if err := w.search(ctx, int(query), r); err != nil {
			return err
		}
	}
	return w.scanPostponed(ctx, w.largestGroup())
}

// scanPostponed scans for the postponed queries if there are at least so many, and hands in.
func (w *batchWorker[T]) scanPostponed(ctx context.Context, atLeast int) error {
	if len(w.postponed) < atLeast {
		return w.handIn(ctx)
	}
	queries, spent := w.postponed, w.spent
	w.postponed, w.spent = w.postponed[:0], w.spent[:0]
	return w.searchGroup(ctx, queries, spent)
}

// searchRun answers queries in order, through the worker's cache.
func (w *batchWorker[T]) searchRun(ctx context.Context, queries []uint32) error {
	cache := w.searcher.cache
	for len(queries) > 0 {
		// The last query of a rest goes alone, to show the cache what it could save.
		if resting := min(cache.policy.Resting()-1, len(queries)); w.groups && resting > 1 {
			n := min(resting, w.groupSize(resting, 1))
			cache.skip(n)
			if err := w.searchGroup(ctx, queries[:n], nil); err != nil {
				return err
			}
			queries = queries[n:]
			continue
		}
		if err := w.search(ctx, int(queries[0]), w.batch.request(int(queries[0]))); err != nil {
			return err
		}
		if err := w.handIn(ctx); err != nil {
			return err
		}
		queries = queries[1:]
	}
	return nil
}

// groupSize splits queries into groups that batch kernels fill, the same number for each worker.
func (w *batchWorker[T]) groupSize(queries, workers int) int {
	const multiple = 16
	if !w.groups {
		return 1
	}
	largest := w.largestGroup()
	each := (queries + workers - 1) / workers
	groups := max(1, (each+largest-1)/largest)
	size := (each + groups - 1) / groups
	if size < multiple {
		return max(1, size)
	}
	return (size + multiple - 1) / multiple * multiple
}

// largestGroup keeps the hits that a group's probes hold to some tens of megabytes. Until
// there has been an answer, any object may be a hit.
func (w *batchWorker[T]) largestGroup() int {
	const mostQueries, mostHits = 256, 1 << 18
	expected := w.mostHits
	if expected < 0 {
		expected = w.batch.index.space.Len()
		if k := w.batch.query.K; k > 0 {
			expected = min(expected, k)
		}
	}
	return min(max(1, mostHits/max(1, expected)), mostQueries)
}
