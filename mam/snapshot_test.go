package mam_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/mtree"
)

// heldAt is a metric that waits for resume whenever it measures from x to another number.
func heldAt(x float64) (m metric.Metric[float64], resume func()) {
	held := make(chan struct{})
	return metric.Func[float64](func(a, b float64) float64 {
		if a == x && b != x {
			<-held
		}
		return gap(a, b)
	}), func() { close(held) }
}

func TestASlowSearchHoldsNobodyUpAndKeepsItsState(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m, resume := heldAt(50.25)
		defer synctest.Wait()
		defer resume()
		ix := indexOf(t, spaceOf(t, m, upTo(100)), tree)
		go func() { assert.Equal(t, []int{50, 51}, nearestIDs(t, ix, 50.25, 2)) }()
		synctest.Wait()
		_, err := ix.Space().Replace(t.Context(), []int{50}, []float64{50.5})
		require.NoError(t, err)
		assert.Equal(t, []int{100, 49}, nearestIDs(t, ix, 50, 2))
		require.NoError(t, ix.Space().Rebuild(t.Context()))
	})
}

func TestASlowInsertInPlaceHoldsNoSearchUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m, resume := heldAt(200)
		ix := indexOf(t, spaceOf(t, m, upTo(100)), tree)
		go func() {
			first, err := ix.Space().Insert(t.Context(), 150, 200, 250)
			assert.NoError(t, err)
			assert.Equal(t, 100, first)
		}()
		synctest.Wait()
		assert.Equal(t, []int{99}, nearestIDs(t, ix, 300, 1))
		impatient, cancel := context.WithTimeout(t.Context(), 1)
		defer cancel()
		assert.ErrorIs(t, ix.Check(impatient), context.DeadlineExceeded)

		resume()
		synctest.Wait()
		for _, ix := range []*mam.Index[float64]{ix, reloaded(t, ix, tree)} {
			assert.Equal(t, []int{102, 101, 100, 99}, nearestIDs(t, ix, 300, 4))
		}
	})
}

func TestASnapshotOutlastsUpdatesAndRebuilds(t *testing.T) {
	ix := lineOf(t, 20_000, tree)
	before := ix.Snapshot()
	_, err := ix.Space().Replace(t.Context(), []int{3, 19_999}, []float64{3.25})
	require.NoError(t, err)
	between := ix.Snapshot()
	require.NoError(t, ix.Space().Delete(t.Context(), 20_000, 4))
	require.NoError(t, ix.Space().Rebuild(t.Context()))
	for version, snapshot := range []mam.Snapshot[float64]{before, between, ix.Snapshot()} {
		hits, err := snapshot.Search(t.Context(), 3.5, mam.Query{K: 2})
		require.NoError(t, err)
		assert.Equal(t, [][2]int{{3, 4}, {20_000, 4}, {2, 5}}[version], [2]int{hits[0].ID, hits[1].ID})
		assert.EqualValues(t, version, snapshot.Version())
	}
}

func TestASearchStartsAgainIfItsFilterMeetsADeletedObject(t *testing.T) {
	ix := lineOf(t, 10, file)
	space, replaced := ix.Space(), false
	hits, err := ix.Search(t.Context(), 5, mam.Query{K: 1, Filter: func(id int) bool {
		if !replaced {
			_, err := space.Replace(t.Context(), []int{5}, []float64{5})
			replaced = assert.NoError(t, err)
		}
		_, err := space.Object(id)
		return err == nil
	}})
	require.NoError(t, err)
	assert.Equal(t, []mam.Hit{{ID: 10}}, hits)
}

func TestABatchRetriesWithWhatIsLeftOfTheBudget(t *testing.T) {
	t.Parallel()
	points := testset.Cube(100, 2, 1)
	ix := indexOf(t, spaceOf(t, metric.L2[float64](), points), file)
	deleted := false
	all, err := ix.SearchBatch(t.Context(), points[:1], mam.Query{K: 1, Budget: 150, Filter: func(id int) bool {
		if id == 0 && !deleted {
			deleted = assert.NoError(t, ix.Space().Delete(t.Context(), 0))
		}
		_, err := ix.Space().Object(id)
		return err == nil
	}}, mam.BatchOptions{})
	require.NoError(t, err)
	assert.False(t, all.Results[0].Exact, "two scans take more than the budget")
	assert.EqualValues(t, 150, all.Stats.Distances)
}

func TestASnapshotDuringAnInsertHasAllOfItOrNone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m, resume := heldAt(200)
		ix := indexOf(t, spaceOf(t, m, upTo(100)), tree)
		go func() {
			_, err := ix.Space().Insert(t.Context(), 150, 200, 250)
			assert.NoError(t, err)
		}()
		synctest.Wait()
		time.AfterFunc(time.Second, resume)
		snapshot := ix.Snapshot()
		synctest.Wait()
		hits, err := snapshot.Search(t.Context(), 300, mam.Query{K: 1})
		require.NoError(t, err)
		assert.Contains(t, []int{100, 103}, snapshot.Len())
		assert.Equal(t, snapshot.Len()-1, hits[0].ID)
		assert.Equal(t, []int{102, 101, 100, 99}, nearestIDs(t, ix, 300, 4))
	})
}

func TestInsertsGoInPlaceAgainSoonAfterASnapshot(t *testing.T) {
	t.Parallel()
	points := testset.Cube(5000, 4, 1)
	var costs []float64
	for _, snapshots := range []bool{false, true} {
		ix := indexOf(t, spaceOf(t, metric.L2[float64](), points[:1000]), mtree.New(mtree.Options{}))
		if snapshots {
			ix.Snapshot()
		}
		assert.Equal(t, !snapshots, ix.Status().InPlace)
		before := ix.BuildStats().Distances
		for _, point := range points[1000:] {
			_, err := ix.Space().Insert(t.Context(), point)
			require.NoError(t, err)
		}
		assert.True(t, ix.Status().InPlace)
		costs = append(costs, float64(ix.BuildStats().Distances-before))
	}
	assert.Less(t, costs[1], 1.25*costs[0])
}
