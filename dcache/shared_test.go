package dcache_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/dcache"
	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
)

// plainL2 states no cost, and so counts as costly.
var plainL2 = metric.Func[[]float64](metric.L2[float64]().Distance)

func TestOneCacheServesACrowd(t *testing.T) {
	caches := []*mam.Cache{dcache.New(dcache.Options{}), dcache.New(dcache.Options{Size: 400, Pivots: 3})}
	for i, method := range []mam.Method{partners[0], partners[1], scan} {
		proptest.Concurrent(t, method, proptest.Options{Caches: caches, Seed: uint64(i)})
	}
}

func TestAQueryInsideAProvenBallNeedsNoIndex(t *testing.T) {
	ix, cache := proptest.Build(t, partners[0], plainL2, testset.Cube(2000, 3, 1)), dcache.New(dcache.Options{})
	centre, near := [][]float64{{0.5, 0.5, 0.5}}, [][]float64{{0.51, 0.5, 0.5}}
	wide, nearest := mam.Query{Radius: new(0.2)}, mam.Query{K: 2}

	filtered := wide
	filtered.Filter = func(id int) bool { return id%2 == 0 }
	proptest.Cost(t, ix, cache, centre, filtered)
	assert.Zero(t, proptest.Cost(t, ix, cache, centre, wide).Remembered, "a filtered answer proves no ball")

	_, err := ix.Space().Replace(t.Context(), []int{7}, [][]float64{{0.511, 0.5, 0.5}})
	require.NoError(t, err)
	require.NoError(t, ix.Space().Rebuild(t.Context()))
	cost := proptest.Cost(t, ix, cache, near, nearest)
	assert.EqualValues(t, 1, cost.Remembered)
	assert.Less(t, cost.Distances, int64(30))
}

func TestAnOldSnapshotKeepsItsDeletedHits(t *testing.T) {
	objects := testset.Cube(500, 3, 1)
	ix := proptest.Build(t, scan, plainL2, objects)
	require.NoError(t, ix.UseCache(dcache.New(dcache.Options{})))
	old := ix.Snapshot()
	require.NoError(t, ix.Space().Delete(t.Context(), 9))
	_, err := ix.KNN(t.Context(), objects[9], 3)
	require.NoError(t, err)
	hits, err := old.Search(t.Context(), objects[9], mam.Query{K: 1})
	require.NoError(t, err)
	assert.Equal(t, []mam.Hit{{ID: 9}}, hits)
}

func TestTheCallerMayReuseItsQuery(t *testing.T) {
	ix, cache := proptest.Build(t, scan, plainL2, testset.Cube(500, 3, 1)), dcache.New(dcache.Options{})
	buffer := make([]float64, 3)
	for _, query := range testset.Cube(30, 3, 2) {
		copy(buffer, query)
		assert.Zero(t, proptest.Cost(t, ix, cache, [][]float64{buffer}, mam.Query{K: 2}).Remembered)
	}
}

func TestAFullCacheKeepsWhatHelps(t *testing.T) {
	const size = 8000
	ix, cache := proptest.Build(t, partners[0], plainL2, testset.Cube(1000, 3, 1)), dcache.New(dcache.Options{Size: size})
	queries, q := testset.Cube(601, 3, 2), mam.Query{K: 2}
	proptest.Cost(t, ix, cache, queries[:1], q)
	for others := range slices.Chunk(queries[1:], 10) {
		proptest.Cost(t, ix, cache, others, q)
		require.EqualValues(t, 1, proptest.Cost(t, ix, cache, queries[:1], q).Remembered)
		require.LessOrEqual(t, cache.Stats().Bytes, int64(16*size))
	}
	assert.Positive(t, cache.Stats().Replacements)
}

func TestTheWorkersOfABatchShareIt(t *testing.T) {
	ix, cache := proptest.Build(t, scan, plainL2, testset.Cube(500, 3, 1)), dcache.New(dcache.Options{})
	queries, options := testset.Cube(40, 3, 2), mam.BatchOptions{Workers: 4, Cache: cache}
	first, err := ix.SearchBatch(t.Context(), queries, mam.Query{K: 2}, options)
	require.NoError(t, err)
	assert.EqualValues(t, len(queries), first.Cache.Inserts)
	again, err := ix.SearchBatch(t.Context(), queries, mam.Query{K: 2}, options)
	require.NoError(t, err)
	assert.EqualValues(t, len(queries), again.Stats.Remembered)
}
