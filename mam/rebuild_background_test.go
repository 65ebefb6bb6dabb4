package mam_test

import (
	"context"
	"math"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// A synctest bubble fails if a goroutine outlives it, which these tests rely on.

func insertEach(t *testing.T, space *mam.Space[float64], from, to int) {
	for x := from; x < to; x++ {
		_, err := space.Insert(t.Context(), float64(x))
		require.NoError(t, err)
	}
}

// stalled is a line whose later builds wait for resume, or for their cancellation.
func stalled(t *testing.T, n int) (ix *mam.Index[float64], resume func()) {
	var waits atomic.Bool
	ix = lineOf(t, n, scripted{build: func(b *mam.Builder) {
		for waits.Load() {
			b.Progress(0, 1)
			time.Sleep(time.Millisecond)
		}
	}})
	waits.Store(true)
	ix.Space().RebuildInBackground()
	return ix, func() { waits.Store(false) }
}

func TestARebuildInTheBackgroundCatchesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ix, resume := stalled(t, 100)
		space := ix.Space()
		insertEach(t, space, 100, 160)
		require.NoError(t, space.Delete(t.Context(), 7, 140, 159))
		assert.Equal(t, mam.Status{Live: 157, Deleted: 3, Unindexed: 60, Rebuilding: true}, ix.Status())
		resume()
		require.NoError(t, space.Settle(t.Context()))
		assert.Equal(t, mam.Status{Live: 157, Deleted: 3, Unindexed: 9, Rebuilds: 1}, ix.Status())
		defer ix.Close()
		assert.Equal(t, []int{6, 8}, nearestIDs(t, ix, 7, 2))
		assert.Equal(t, []int{139, 141}, nearestIDs(t, ix, 140, 2))
		assert.Equal(t, []int{158}, nearestIDs(t, ix, 200, 1))
	})
}

func TestUpdatesThatOutrunARebuildAreSlowedAndNeverFail(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ix, _ := stalled(t, 20_000)
		defer ix.Close()
		start := time.Now()
		for id := range 6000 {
			ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
			require.NoError(t, ix.Space().Delete(ctx, id))
			cancel()
		}
		assert.InDelta(t, 3, time.Since(start).Seconds(), 1, "the bubble's clock counts only the pauses")
	})
}

func TestCloseEndsARebuild(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ix, _ := stalled(t, 100)
		insertEach(t, ix.Space(), 100, 200)
		impatient, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		require.ErrorIs(t, ix.Space().Settle(impatient), context.DeadlineExceeded)
		require.ErrorIs(t, ix.Space().Rebuild(impatient), context.DeadlineExceeded)
		ix.Close()
		assert.Equal(t, mam.Status{Err: mam.ErrClosed}, ix.Status())
		insertEach(t, ix.Space(), 200, 900)
		assert.Equal(t, []int{899}, nearestIDs(t, indexOf(t, ix.Space(), tree), 1000, 1))
	})
}

func TestAFailureInTheBackgroundLeavesTheOldIndexServing(t *testing.T) {
	faults := map[string]func() float64{
		"impossible distance": math.NaN,
		"panic: broken":       func() float64 { panic("broken") },
		"goroutine was ended": func() float64 { runtime.Goexit(); return 0 },
	}
	for want, fault := range faults {
		t.Run(want, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var broken atomic.Bool
				ix := indexOf(t, spaceOf(t, metric.Func[float64](func(a, b float64) float64 {
					if broken.Load() && a != b {
						return fault()
					}
					return gap(a, b)
				}), upTo(100)), tree)
				ix.Space().RebuildInBackground()
				broken.Store(true)
				insertEach(t, ix.Space(), 100, 160)
				require.ErrorContains(t, ix.Space().Settle(t.Context()), want)
				broken.Store(false)
				assert.Equal(t, []int{159}, nearestIDs(t, ix, 200, 1))
				require.ErrorContains(t, ix.Status().Err, want)

				insertEach(t, ix.Space(), 160, 200)
				require.NoError(t, ix.Space().Settle(t.Context()))
				assert.Positive(t, ix.Status().Rebuilds)
			})
		})
	}
}

func TestSearchesStartNoRebuild(t *testing.T) {
	t.Parallel()
	ix := lineOf(t, 2000, tree)
	ix.Space().RebuildInBackground()
	insertEach(t, ix.Space(), 2000, 2100)
	old := ix.Snapshot()
	require.NoError(t, ix.Space().Rebuild(t.Context()))
	insertEach(t, ix.Space(), 2100, 2150)
	for range 5000 {
		_, err := old.Search(t.Context(), 7.25, mam.Query{K: 1})
		require.NoError(t, err)
	}
	require.NoError(t, ix.Space().Settle(t.Context()))
	assert.Equal(t, 1, ix.Status().Rebuilds)
}

func TestRebuildWaitsForARunningJobAndThenRunsItsOwn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ix, resume := stalled(t, 100)
		defer ix.Close()
		insertEach(t, ix.Space(), 100, 160)
		require.NoError(t, ix.Space().Delete(t.Context(), 7))
		require.True(t, ix.Status().Rebuilding)
		time.AfterFunc(time.Second, resume)
		require.NoError(t, ix.Space().Rebuild(t.Context()))
		assert.Equal(t, mam.Status{Live: 159, Rebuilds: 2}, ix.Status(), "the first job knew nothing of the last updates")
	})
}

func TestWritersAreSlowedForScannedObjectsOnlyOnceSomebodySearches(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ix, _ := stalled(t, 20_000)
		defer ix.Close()
		start := time.Now()
		insertEach(t, ix.Space(), 20_000, 21_000)
		assert.Zero(t, time.Since(start))
		nearestIDs(t, ix, 0, 1)
		insertEach(t, ix.Space(), 21_000, 21_101)
		assert.Equal(t, 100*time.Millisecond, time.Since(start))
	})
}

func TestALoadedIndexCostsWhatTheSavedOneDoes(t *testing.T) {
	t.Parallel()
	var calls atomic.Int64
	counted := metric.Func[float64](func(a, b float64) float64 {
		calls.Add(1)
		return gap(a, b)
	})
	built := indexOf(t, spaceOf(t, counted, upTo(2000)), tree)
	var costs []int64
	for _, ix := range []*mam.Index[float64]{built, reloaded(t, built, tree)} {
		ix.Space().RebuildInBackground()
		calls.Store(0)
		for x := 2000; x < 2600; x++ {
			insertEach(t, ix.Space(), x, x+1)
			require.NoError(t, ix.Space().Settle(t.Context()))
			nearestIDs(t, ix, float64(x)/2, 3)
		}
		costs = append(costs, calls.Load())
	}
	assert.Equal(t, costs[0], costs[1])
}

func TestEveryDistanceOfDriftingPartsIsCounted(t *testing.T) {
	t.Parallel()
	var calls int64
	counted := metric.Func[float64](func(a, b float64) float64 {
		if a != b { // an insert tests its object against itself
			calls++
		}
		return gap(a, b)
	})
	space := spaceOf(t, counted, upTo(2000))
	ix, err := space.Index(t.Context(), file, mam.BuildOptions{Workers: 1})
	require.NoError(t, err)
	ix.Snapshot()
	insertEach(t, space, 9000, 9200)
	require.Less(t, ix.Status().Unindexed, 200, "the new objects have a part with a landmark")
	assert.InDelta(t, calls, ix.BuildStats().Distances, 1, "the landmark may meet itself")
	assert.Positive(t, calls)

	calls = 0
	s := searcherOf(t, ix, nil)
	_, err = s.Search(t.Context(), 9050.5, mam.Query{K: 1})
	require.NoError(t, err)
	assert.Equal(t, calls, s.Stats().Distances)
}

func TestAChooserIsAskedAgainAsTheSpaceGrows(t *testing.T) {
	ix := lineOf(t, 0, file)
	var sizes []int
	ix.ChooseWith(func(ctx context.Context, space *mam.Space[float64], options mam.BuildOptions) (*mam.Index[float64], error) {
		sizes = append(sizes, space.Len())
		if space.Len() < 500 {
			return space.Index(ctx, file, options)
		}
		return space.Index(ctx, tree, options)
	})
	insertEach(t, ix.Space(), 0, 1000)
	assert.Contains(t, ix.String(), "vptree")
	assert.Less(t, len(sizes), 16)
	assert.Equal(t, []int{999}, nearestIDs(t, reloaded(t, ix, tree), 2000, 1))

	ix.ChooseWith(func(context.Context, *mam.Space[float64], mam.BuildOptions) (*mam.Index[float64], error) {
		return ix, nil
	})
	assert.ErrorContains(t, ix.Space().Rebuild(t.Context()), "no open index of the space that it was given")
}
