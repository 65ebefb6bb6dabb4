package mam_test

import (
	"context"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/snake"
)

func drain(t require.TestingT, stream *mam.Stream) (answers [][]mam.Hit) {
	for result, err := range stream.Results() {
		require.NoError(t, err)
		answers = append(answers, result.Hits)
	}
	return answers
}

// plainJoin is the answer of a plain loop.
func plainJoin(numbers []float64, q mam.Query, once bool) (answers [][]mam.Hit) {
	for query, x := range numbers {
		hits := []mam.Hit{}
		for id, y := range numbers {
			if (id > query || id < query && !once) && (q.Radius == nil || gap(x, y) <= *q.Radius) {
				hits = append(hits, mam.Hit{ID: id, Distance: gap(x, y)})
			}
		}
		slices.SortStableFunc(hits, func(a, b mam.Hit) int { return int(a.Distance - b.Distance) })
		if q.K > 0 {
			hits = hits[:min(q.K, len(hits))]
		}
		answers = append(answers, hits)
	}
	return answers
}

// allPairs is a method whose join measures every pair twice.
type allPairs struct{ end mam.Slot }

func (allPairs) String() string                              { return "allpairs" }
func (allPairs) Build(b *mam.Builder) (mam.Structure, error) { return allPairs{mam.Slot(b.Len())}, nil }
func (a allPairs) Search(p *mam.Probe)                       { p.VisitRange(0, a.end) }

func (allPairs) Join(j *mam.Join) {
	if _, ok := j.Radius(); !ok {
		return
	}
	queries, objects := j.Queries(), j.Objects()
	j.Parallel(2*len(queries), func(w *mam.JoinWorker, i int) { w.Measure(queries[i/2], objects) })
	j.Complete()
}

func TestAStreamOfAJoinEqualsAPlainLoopInAnyMemory(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		n := rapid.SampledFrom([]int{0, 1, 7, 60, 60, 60, 60, 60, 60, 1100}).Draw(r, "n")
		period := rapid.SampledFrom([]int{n/3 + 1, n*9/10 + 1, n + 1}).Draw(r, "period")
		numbers := make([]float64, n)
		for i := range numbers {
			numbers[i] = float64(i * 193 % period)
		}
		q := rapid.SampledFrom([]mam.Query{{K: 1}, {K: 5}, {Radius: new(0.0)}, {Radius: new(3.0)}, {K: 4, Radius: new(1.0)}}).Draw(r, "query")
		options := mam.BatchOptions{
			Workers: rapid.IntRange(1, 3).Draw(r, "workers"),
			Memory:  n * rapid.SampledFrom([]int{0, 8, 40}).Draw(r, "bytes a query"),
			Order:   rapid.SampledFrom([]mam.Order{mam.DefaultOrder, mam.DefaultOrder, mam.NearestOrder}).Draw(r, "order"),
			Once:    q.K == 0 && rapid.Bool().Draw(r, "once"),
		}
		ix := indexOf(t, spaceOf(t, gap, numbers), rapid.SampledFrom([]mam.Method{file, tree, allPairs{}}).Draw(r, "method"))
		want := plainJoin(numbers, q, options.Once)
		got := drain(r, ix.StreamJoin(t.Context(), q, options))
		require.Len(r, got, n)
		for id := range want {
			require.True(r, slices.Equal(want[id], got[id]), "round %d: %v, want %v", id, got[id], want[id])
		}
	})
}

func TestARadiusJoinComputesEachPairOnceWhileTheyFit(t *testing.T) {
	t.Parallel()
	const n = 600
	points, q := testset.Cube(n, 3, 1), mam.Query{Radius: new(0.5)}
	for _, m := range []metric.Metric[[]float64]{metric.L1[float64](), metric.Func[[]float64](metric.L1[float64]().Distance)} {
		ix := indexOf(t, spaceOf(t, m, points), file)
		roomy, tight := ix.StreamJoin(t.Context(), q, mam.BatchOptions{}), ix.StreamJoin(t.Context(), q, mam.BatchOptions{Memory: 20_000})
		assert.Equal(t, drain(t, roomy), drain(t, tight))
		assert.EqualValues(t, n*(n-1)/2, roomy.Stats().Distances)
		assert.Greater(t, tight.Stats().Distances, roomy.Stats().Distances)
	}
}

func TestIdenticalObjectsShareOneSearchButNotInPaperMode(t *testing.T) {
	t.Parallel()
	const n, distinct = 300, 10
	ix := indexOf(t, spaceOf(t, gap, testset.Numbers(n, distinct)), file)
	distances := func(q mam.Query, options mam.BatchOptions) int64 {
		all, err := ix.Join(t.Context(), q, options)
		require.NoError(t, err)
		return all.Stats.Distances
	}
	assert.EqualValues(t, distinct*(distinct-1)/2, distances(mam.Query{Radius: new(1.0)}, mam.BatchOptions{}))
	assert.EqualValues(t, distinct*n, distances(mam.Query{K: 3}, mam.BatchOptions{}))

	paper := snake.New(snake.Options{Mode: mam.PaperMode})
	all, err := ix.Join(t.Context(), mam.Query{K: 3}, mam.BatchOptions{Cache: paper, Workers: 1})
	require.NoError(t, err)
	for _, result := range all.Results {
		require.NotZero(t, result.Stats, "round %d", result.Query)
	}
}

func TestAStreamYieldsBeforeItHasSearchedForAll(t *testing.T) {
	t.Parallel()
	const n = 500
	var calls atomic.Int64
	ix := indexOf(t, spaceOf(t, metric.Func[float64](func(a, b float64) float64 {
		calls.Add(1)
		return gap(a, b)
	}), upTo(n)), file)
	options := mam.BatchOptions{Workers: 1}
	for _, stream := range []*mam.Stream{
		ix.StreamJoin(t.Context(), mam.Query{K: 1}, options),
		ix.StreamJoin(t.Context(), mam.Query{Radius: new(1.0)}, options),
		ix.StreamBatch(t.Context(), upTo(n), mam.Query{K: 1}, options),
	} {
		calls.Store(0)
		for _, err := range stream.Results() {
			require.NoError(t, err)
			break
		}
		assert.LessOrEqual(t, calls.Load(), int64(n))
		assert.Equal(t, calls.Load(), stream.Stats().Distances)
	}
}

func TestAStreamSeesTheUpdatesOfItsOwnLoop(t *testing.T) {
	t.Parallel()
	for _, method := range []mam.Method{file, allPairs{}} {
		ix := indexOf(t, spaceOf(t, gap, []float64{0, 1, 2, 2, 3}), method)
		got := map[int][]mam.Hit{}
		for result, err := range ix.StreamJoin(t.Context(), mam.Query{Radius: new(1.0)}, mam.BatchOptions{Workers: 2}).Results() {
			require.NoError(t, err)
			got[result.Query] = result.Hits
			if result.Query == 1 {
				require.NoError(t, ix.Space().Delete(t.Context(), 1, 2))
			}
		}
		assert.NotContains(t, got, 2)
		assert.Equal(t, []mam.Hit{{ID: 4, Distance: 1}}, got[3])
	}
}

func TestAStreamEndsWithItsError(t *testing.T) {
	t.Parallel()
	ix := lineOf(t, 50, file)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last error
	results := 0
	for _, err := range ix.StreamJoin(ctx, mam.Query{K: 1}, mam.BatchOptions{}).Results() {
		cancel()
		last = err
		results++
	}
	require.ErrorIs(t, last, context.Canceled)
	assert.Equal(t, 2, results)

	for _, err := range ix.StreamJoin(t.Context(), mam.Query{K: 1}, mam.BatchOptions{Once: true}).Results() {
		last = err
	}
	requireOptionError(t, "BatchOptions.Once", last)
}

func TestAPanicInTheLoopReachesTheCaller(t *testing.T) {
	t.Parallel()
	ix := lineOf(t, 500, file)
	assert.PanicsWithValue(t, "in the loop", func() {
		for _, err := range ix.StreamJoin(t.Context(), mam.Query{K: 1}, mam.BatchOptions{Workers: 3}).Results() {
			require.NoError(t, err)
			panic("in the loop")
		}
	})
}
