package experiment

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/mamushi/mamushi/mam"
)

// trial is what one pass over the queries has cost, with the build before it.
type trial struct {
	Repeat
	indexBytes   int64
	cache        mam.CacheStats
	batchSeconds float64

	// These are set by fold.
	passes              int
	spread, batchSpread float64
	elapsed             float64 // the mean time of a pass, interruptions included

	seconds, distances  []float64 // of each query
	stats               mam.Stats
	hits, found, wanted int64
	unproven            int
}

func (t trial) recall() float64 {
	if t.wanted == 0 {
		return 1
	}
	return float64(t.found) / float64(t.wanted)
}

// task is one setting's queries with the scan's answers.
type task[T any] struct {
	queries   []T
	positions []int // of each query as it was given
	ask       mam.Query
	truth     [][]mam.Hit // filled in by the first pass, which is the scan's
}

// wrongAnswer is an answer that differs from the scan's.
type wrongAnswer struct{ error }

// check holds an answer that is proven exact to the scan's, and returns how many of the scan's hits it has.
func (k *task[T]) check(i int, hits []mam.Hit, proven bool) (found int, err error) {
	if i == len(k.truth) {
		k.truth = append(k.truth, slices.Clone(hits))
	}
	want := k.truth[i]
	if proven && !slices.Equal(hits, want) {
		rank := 0
		for rank < min(len(hits), len(want)) && hits[rank] == want[rank] {
			rank++
		}
		return 0, wrongAnswer{fmt.Errorf("query %d has %s at rank %d, where the scan has %s", k.positions[i], hitAt(hits, rank), rank+1, hitAt(want, rank))}
	}
	for found < min(len(hits), len(want)) && hits[found].Distance <= want[len(want)-1].Distance {
		found++
	}
	return found, nil
}

func hitAt(hits []mam.Hit, rank int) string {
	if rank >= len(hits) {
		return "nothing"
	}
	return fmt.Sprintf("id %d (distance %v)", hits[rank].ID, hits[rank].Distance)
}

// pass answers the queries one at a time, and checks the answers off the clock.
func (k *task[T]) pass(ctx context.Context, ix *mam.Index[T], cache *mam.Cache, budget int, progress func(done int)) (t trial, err error) {
	ask := k.ask
	ask.Budget = budget
	// The first search of an index may pack its data, which is no cost of a query.
	if _, err := ix.SearchBatch(ctx, k.queries[:1], ask, mam.BatchOptions{Workers: 1}); err != nil {
		return t, err
	}
	runtime.GC()
	start := time.Now()
	searcher, err := ix.NewSearcher(cache)
	if err != nil {
		return t, err
	}
	for i, query := range k.queries {
		hits, err := searcher.Search(ctx, query, ask)
		seconds := since(start)
		if err != nil {
			return t, err
		}
		found, err := k.check(i, hits, searcher.Exact() || budget == 0)
		if err != nil {
			return t, err
		}
		if !searcher.Exact() {
			t.unproven++
		}
		t.hits += int64(len(hits))
		t.found += int64(found)
		t.wanted += int64(len(k.truth[i]))
		t.seconds, t.distances = append(t.seconds, seconds), append(t.distances, float64(searcher.Stats().Distances))
		t.SearchSeconds += seconds
		t.stats.Add(searcher.Stats())
		progress(i + 1)
		start = time.Now()
	}
	t.SearchDistances, t.cache = t.stats.Distances, cache.Stats()
	return t, nil
}

// batch answers the queries all at once, as a search of a file of them does.
func (k *task[T]) batch(ctx context.Context, ix *mam.Index[T], cache *mam.Cache, workers int) (time.Duration, error) {
	runtime.GC()
	start := time.Now()
	batch, err := ix.SearchBatch(ctx, k.queries, k.ask, mam.BatchOptions{Workers: workers, Cache: cache, Order: mam.GivenOrder})
	took := time.Since(start)
	for i := 0; err == nil && i < len(batch.Results); i++ {
		_, err = k.check(i, batch.Results[i].Hits, true)
	}
	return took, err
}

// fold makes one trial of several passes. A query does the same work in each, and whatever
// else the machine does can only add to its time, so its least time counts. The spread
// is how much higher the total would be with each query's next least.
func fold(passes []trial) trial {
	t := passes[0]
	t.seconds = make([]float64, len(t.seconds))
	t.SearchSeconds = 0
	t.passes = len(passes)
	nextTotal := 0.0
	for i := range t.seconds {
		least, next := twoLeast(mapped(passes, func(pass trial) float64 { return pass.seconds[i] }))
		t.seconds[i], t.SearchSeconds, nextTotal = least, t.SearchSeconds+least, nextTotal+next
	}
	t.spread = nextTotal/t.SearchSeconds - 1
	t.elapsed = stat.Mean(mapped(passes, func(pass trial) float64 { return pass.SearchSeconds }), nil)
	return t
}

// twoLeast returns a single value twice.
func twoLeast(values []float64) (least, next float64) {
	sorted := slices.Sorted(slices.Values(values))
	return sorted[0], sorted[min(1, len(sorted)-1)]
}

// charge spreads a cost that all the queries share evenly over them.
func (t *trial) charge(seconds float64, distances int64) {
	t.spread *= t.SearchSeconds / (t.SearchSeconds + seconds)
	t.SearchSeconds += seconds
	t.elapsed += seconds
	t.SearchDistances += distances
	if t.batchSeconds > 0 {
		t.batchSeconds += seconds
	}
	for i := range t.seconds {
		t.seconds[i] += seconds / float64(len(t.seconds))
		t.distances[i] += float64(distances) / float64(len(t.seconds))
	}
}

// seconds is never zero, however coarse the clock, so that times can be divided.
func seconds(took time.Duration) float64 { return max(took, time.Nanosecond).Seconds() }

func since(start time.Time) float64 { return seconds(time.Since(start)) }
