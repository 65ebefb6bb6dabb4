package dsat_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/dcache"
	"github.com/mamushi/mamushi/dsat"
	"github.com/mamushi/mamushi/internal/race"
	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
	"github.com/mamushi/mamushi/snake"
)

func TestProperties(t *testing.T) {
	t.Parallel()
	caches := []*mam.Cache{dcache.New(dcache.Options{Size: 512, Pivots: 8}), snake.New(snake.Options{})}
	for seed, options := range []dsat.Options{
		{},
		{Arity: 32},
		{Arity: 2},
		{Arity: 2, Bucket: 5},
		{Arity: 3, Bucket: 12, Search: dsat.SearchF, Pivots: dsat.Ancestors},
		{Arity: 3, Bucket: 7, Search: dsat.SearchBasic, MaxPivots: 2},
		{Arity: 4, Bucket: 1, Search: dsat.SearchPlain},
		{Arity: 3, Pivots: dsat.Ancestors},
		{Arity: 4, MaxPivots: 2},
		{Arity: 3, Search: dsat.SearchF},
		{Arity: 2, Search: dsat.SearchF, Pivots: dsat.Ancestors, MaxPivots: 1},
		{Arity: 4, Search: dsat.SearchBasic},
		{Arity: 3, Search: dsat.SearchBasic, Pivots: dsat.Ancestors},
		{Arity: 3, Search: dsat.SearchPlain},
		{Arity: 3, Timestamps: dsat.Printed},
		{Arity: 4, Timestamps: dsat.Printed, Search: dsat.SearchBasic, Pivots: dsat.Ancestors, Bucket: 3},
	} {
		method := dsat.New(options)
		t.Run(method.String(), func(t *testing.T) {
			t.Parallel()
			proptest.Method(t, method, proptest.Options{Caches: caches, Effort: race.Effort(), Seed: uint64(seed)})
		})
	}
}

func TestBadOptions(t *testing.T) {
	t.Parallel()
	space, err := mam.NewSpace[float64](testset.Line{}, nil)
	require.NoError(t, err)
	for options, field := range map[dsat.Options]string{
		{Arity: 1}: "Arity", {Arity: 1025}: "Arity", {Search: 4}: "Search", {Search: -1}: "Search",
		{Pivots: 3}: "Pivots", {MaxPivots: -1}: "MaxPivots", {Bucket: -1}: "Bucket", {Timestamps: 2}: "Timestamps",
	} {
		_, err := space.Index(t.Context(), dsat.New(options), mam.BuildOptions{})
		var bad *mam.OptionError
		require.ErrorAs(t, err, &bad, dsat.New(options).String())
		assert.Equal(t, "dsat.Options."+field, bad.Field)
	}
}

func TestEachSearchImprovesOnTheLast(t *testing.T) {
	t.Parallel()
	points, queries := testset.Cube(3000, 8, 1), testset.Cube(30, 8, 2)
	for _, q := range []mam.Query{{K: 5}, {Radius: new(0.3)}} {
		var costs []float64
		var builds []int64
		for _, options := range []dsat.Options{
			{Search: dsat.SearchPlain},
			{Search: dsat.SearchBasic, Pivots: dsat.Ancestors},
			{Search: dsat.SearchF, Pivots: dsat.Ancestors},
			{Search: dsat.SearchF},
			{Arity: 32},
		} {
			ix := proptest.Build(t, dsat.New(options), metric.L2[float64](), points)
			costs, builds = append(costs, float64(proptest.Cost(t, ix, nil, queries, q).Distances)), append(builds, ix.BuildStats().Distances)
			assert.Equal(t, builds[0], builds[len(builds)-1], "pivots must cost no distances")
		}
		assert.IsDecreasing(t, costs)
	}
}

func TestThePrintedTimestampRuleTakesMoreDistances(t *testing.T) {
	t.Parallel()
	points, queries := testset.Cube(3000, 4, 1), testset.Cube(30, 4, 2)
	cost := func(rule dsat.Timestamps) float64 {
		ix := proptest.Build(t, dsat.New(dsat.Options{Search: dsat.SearchF, Pivots: dsat.Ancestors, Timestamps: rule}), metric.L2[float64](), points)
		return float64(proptest.Cost(t, ix, nil, queries, mam.Query{Radius: new(0.05)}).Distances)
	}
	assert.Greater(t, cost(dsat.Printed), 1.1*cost(dsat.Inherited))
}

func TestMaxPivotsTradesMemoryForDistances(t *testing.T) {
	t.Parallel()
	points, queries := testset.Cube(3000, 8, 1), testset.Cube(30, 8, 2)
	var costs []float64
	var bytes []int
	for _, most := range []int{2, 8, 0} {
		ix := proptest.Build(t, dsat.New(dsat.Options{Arity: 32, MaxPivots: most}), metric.L2[float64](), points)
		costs, bytes = append(costs, float64(proptest.Cost(t, ix, nil, queries, mam.Query{K: 5}).Distances)), append(bytes, ix.Bytes())
	}
	assert.IsDecreasing(t, costs)
	assert.IsIncreasing(t, bytes)
}

func TestCacheBoundsPrune(t *testing.T) {
	t.Parallel()
	queries := testset.Cube(1, 8, 2)
	for i := range 30 {
		queries = append(queries, append([]float64{float64(i) / 100}, queries[0][1:]...))
	}
	for _, search := range []dsat.Search{dsat.SearchPlain, dsat.SearchF, dsat.SearchP} {
		ix := proptest.Build(t, dsat.New(dsat.Options{Arity: 32, Search: search}), metric.L2[float64](), testset.Cube(3000, 8, 1))
		q := mam.Query{Radius: new(0.4)}
		assert.Less(t, float64(proptest.Cost(t, ix, snake.New(snake.Options{Mode: mam.PaperMode}), queries, q).Distances), 0.8*float64(proptest.Cost(t, ix, nil, queries, q).Distances), search)
	}
}

// MethodCosts counts allocations, so this test cannot be parallel.
func TestCosts(t *testing.T) {
	proptest.MethodCosts(t, dsat.New(dsat.Options{}), proptest.Options{})
	proptest.MethodCosts(t, dsat.New(dsat.Options{Arity: 2}), proptest.Options{Effort: 10})
}

func FuzzDecode(f *testing.F) { proptest.FuzzDecode(f, dsat.New(dsat.Options{Arity: 3, MaxPivots: 3})) }
