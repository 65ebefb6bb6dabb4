package boxtree_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/boxtree"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/internal/race"
	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
	"github.com/mamushi/mamushi/seqfile"
)

var (
	usual = boxtree.New(boxtree.Options{})
	l2    = metric.L2[float64]()
)

func TestExact(t *testing.T) {
	for _, leaf := range []int{2, 5, 0} {
		proptest.Method(t, boxtree.New(boxtree.Options{Leaf: leaf}), proptest.Options{Effort: 2, Seed: uint64(leaf)})
	}
}

// towns are places in clusters of very different densities, some of them twice over.
func towns(n int) [][]float64 {
	random := rand.New(rand.NewPCG(1, 2))
	var places [][]float64
	for len(places) < n {
		latitude, longitude, spread := 180*random.Float64()-90, 360*random.Float64()-180, math.Pow10(1-random.IntN(8))
		for range 1 + random.IntN(200) {
			place := []float64{min(max(latitude+spread*random.NormFloat64(), -90), 90), max(longitude+spread*random.NormFloat64(), -180)}
			places = append(places, slices.Repeat([][]float64{place}, 1+random.IntN(20)/19)...)
		}
	}
	return places[:n]
}

func join(t *testing.T, ix *mam.Index[[]float64], q mam.Query, options mam.BatchOptions) mam.BatchResult {
	batch, err := ix.Join(t.Context(), q, options)
	require.NoError(t, err)
	return batch
}

func requireSameHits(t *testing.T, want, got mam.BatchResult) {
	require.Len(t, got.Results, len(want.Results))
	for i, result := range want.Results {
		if !slices.Equal(result.Hits, got.Results[i].Hits) {
			require.Equal(t, result.Hits, got.Results[i].Hits, "round id %d", result.Query)
		}
	}
}

func TestJoinsEqualAScan(t *testing.T) {
	const n = 1200
	places := towns(n + 100)
	for _, m := range []metric.Metric[[]float64]{l2, metric.L1[float64](), metric.Chebyshev[float64](), metric.Haversine()} {
		ix := proptest.Build(t, boxtree.New(boxtree.Options{Leaf: 12}), m, places[:n])
		scan, err := ix.Space().Index(t.Context(), seqfile.New(seqfile.Options{}), mam.BuildOptions{})
		require.NoError(t, err)
		_, err = ix.Space().Insert(t.Context(), places[n:]...)
		require.NoError(t, err)
		require.NoError(t, ix.Space().Delete(t.Context(), 3, 4, 5, 700))
		for _, q := range []mam.Query{{K: 1}, {K: 9}, {K: 60}, {K: 130}, {Radius: new(0.01)}, {K: 5, Radius: new(0.5)}, {K: 4, Filter: func(id int) bool { return id%7 == 0 }}} {
			want := join(t, scan, q, mam.BatchOptions{})
			kernel.EachLevel(func(kernel.Level) { requireSameHits(t, want, join(t, ix, q, mam.BatchOptions{})) })
		}
	}
}

func TestJoinsOfAwkwardPointsEqualAScan(t *testing.T) {
	for name, change := range map[string]func(i int, point []float64){
		"a grid":       func(i int, point []float64) { point[0], point[1] = float64(i%20), float64(i/20) },
		"many copies":  func(i int, point []float64) { point[0], point[1] = float64(i%3), 0 },
		"tiny squares": func(_ int, point []float64) { point[0], point[1] = point[0]*1e-170, point[1]*1e-170 },
		"huge squares": func(i int, point []float64) { point[0] *= math.Pow10(i % 2 * 200) },
	} {
		for _, n := range []int{1, 2, 5, 6, 400} {
			points := testset.Cube(n, 2, 1)
			for i, point := range points {
				change(i, point)
			}
			scan := proptest.Build(t, seqfile.New(seqfile.Options{}), l2, points)
			for _, leaf := range []int{3, 200} {
				ix := proptest.Build(t, boxtree.New(boxtree.Options{Leaf: leaf}), l2, points)
				for _, q := range []mam.Query{{K: 4}, {K: 3, Radius: new(0.0)}, {K: 6, Radius: new(1.0)}} {
					t.Log(name, n, leaf, q.K)
					want := join(t, scan, q, mam.BatchOptions{})
					kernel.EachLevel(func(kernel.Level) { requireSameHits(t, want, join(t, ix, q, mam.BatchOptions{})) })
				}
			}
		}
	}
}

func TestAJoinInSmallBlocksEqualsOneInAWhole(t *testing.T) {
	ix := proptest.Build(t, usual, metric.Haversine(), towns(3000))
	q := mam.Query{K: 7}
	var got mam.BatchResult
	stream := ix.StreamJoin(t.Context(), q, mam.BatchOptions{Memory: 40_000, Workers: 3})
	for result, err := range stream.Results() {
		require.NoError(t, err)
		got.Results = append(got.Results, result)
	}
	requireSameHits(t, join(t, ix, q, mam.BatchOptions{Order: mam.GivenOrder}), got)
}

func TestJoinSeesInsertsBetweenItsQueries(t *testing.T) {
	points := testset.Cube(2000, 2, 1)
	ix := proptest.Build(t, usual, l2, points)
	copied := false
	batch := join(t, ix, mam.Query{K: 1}, mam.BatchOptions{Workers: 1, Progress: func(int, int) {
		if !copied {
			_, err := ix.Space().Insert(t.Context(), points[:200]...)
			require.NoError(t, err)
			copied = true
		}
	}})
	twins := 0
	for id, result := range batch.Results[:200] {
		if result.Hits[0] == (mam.Hit{ID: len(points) + id}) {
			twins++
		}
	}
	assert.Greater(t, twins, 100)
}

func TestJoinSharesItsWorkAmongNeighbours(t *testing.T) {
	const n, k = 20_000, 8
	ix := proptest.Build(t, usual, l2, testset.Cube(n, 2, 1))
	alone := join(t, ix, mam.Query{K: k}, mam.BatchOptions{Order: mam.GivenOrder})
	shared := join(t, ix, mam.Query{K: k}, mam.BatchOptions{Workers: 1})
	requireSameHits(t, alone, shared)
	assert.Less(t, float64(shared.Stats.Nodes), 0.2*float64(alone.Stats.Nodes))
	assert.Greater(t, shared.Stats.Nodes, int64(n/64), "every leaf is opened")
	assert.Less(t, float64(shared.Stats.Distances), 1.01*n*k)
	assert.Equal(t, shared.Stats, join(t, ix, mam.Query{K: k}, mam.BatchOptions{Workers: 3}).Stats)
}

func TestNoCliffs(t *testing.T) {
	const n, k = 20_000, 5
	for name, change := range map[string]func(i int, point []float64){
		"uniform": func(int, []float64) {},
		"sorted":  func(i int, point []float64) { point[0] = float64(i) },
		"wild values": func(i int, point []float64) {
			if i%700 == 1 {
				point[i%3] = -1e30
			}
		},
		"half of them copies": func(i int, point []float64) {
			if i%2 == 1 {
				copy(point, []float64{-1, -1, -1})
			}
		},
		"far from the origin": func(_ int, point []float64) { point[0], point[1] = point[0]+1e9, point[1]-1e9 },
		"exponential":         func(i int, point []float64) { point[0] = math.Pow(1.01, float64(i)) },
	} {
		points := testset.Cube(n, 3, 1)
		for i, point := range points {
			change(i, point)
		}
		ix := proptest.Build(t, usual, l2, points)
		require.NoError(t, ix.Check(t.Context()), name)
		assert.Zero(t, ix.BuildStats().Distances, name)
		assert.Less(t, ix.Bytes()/n, 64, name)
		queries := [][]float64{points[0], points[n/2], points[n-2], {points[0][0], points[0][1], 1000}}
		cost := proptest.Cost(t, ix, nil, queries, mam.Query{K: k})
		assert.Less(t, cost.Distances, int64(4*k*len(queries)), name)
		assert.Less(t, cost.Nodes, int64(60*len(queries)), name)
	}
}

func TestInsertsKeepItFast(t *testing.T) {
	const n = 5000
	for name, points := range map[string][][]float64{"scattered": testset.Cube(n, 2, 1), "along a path": testset.Walk(1, n, 2, 0.01)} {
		ix := proptest.Build(t, usual, l2, nil)
		for _, point := range points {
			_, err := ix.Space().Insert(t.Context(), point)
			require.NoError(t, err)
		}
		require.NoError(t, ix.Check(t.Context()))
		assert.Less(t, proptest.Cost(t, ix, nil, points[n-10:], mam.Query{K: 3}).Distances, int64(40), name)
		assert.Less(t, ix.Bytes()/n, 128, name)
	}
}

func TestNarrowVectors(t *testing.T) {
	bytes := proptest.Build(t, usual, metric.L1[uint8](), [][]uint8{{0, 0, 9}, {1, 2, 3}, {255, 0, 1}})
	hits, err := bytes.KNN(t.Context(), []uint8{250, 0, 0}, 1)
	require.NoError(t, err)
	assert.Equal(t, []mam.Hit{{ID: 2, Distance: 6}}, hits)
}

func TestScansObjectsWithoutFewCoordinates(t *testing.T) {
	minkowski, err := metric.Minkowski[float64](3)
	require.NoError(t, err)
	for dimension, m := range map[int]metric.Metric[[]float64]{2: minkowski, 33: l2} {
		points := testset.Cube(300, dimension, 1)
		ix := proptest.Build(t, usual, m, points)
		assert.Equal(t, int64(len(points)), proptest.Cost(t, ix, nil, points[:1], mam.Query{K: 1}).Distances)
	}
}

func TestWarmSearchAllocatesOnlyItsAnswer(t *testing.T) {
	race.SkipAllocationTest(t)
	s, err := proptest.Build(t, usual, metric.Haversine(), towns(2000)).NewSearcher(nil)
	require.NoError(t, err)
	ctx, query := t.Context(), []float64{10, 20}
	assert.Equal(t, 1.0, testing.AllocsPerRun(10, func() { _, err = s.Search(ctx, query, mam.Query{K: 10}) }))
	require.NoError(t, err)
}

func TestRefusesBadOptions(t *testing.T) {
	space, err := mam.NewSpace(l2, nil)
	require.NoError(t, err)
	for _, leaf := range []int{-1, 1, 1025} {
		_, err := space.Index(t.Context(), boxtree.New(boxtree.Options{Leaf: leaf}), mam.BuildOptions{})
		require.ErrorContains(t, err, "boxtree.Options.Leaf")
	}
}

// BenchmarkJoin has a k on either side of the largest for which a leaf's queries search together.
func BenchmarkJoin(b *testing.B) {
	ix := proptest.Build(b, usual, l2, testset.Cube(100_000, 3, 1))
	for _, k := range []int{1, 10, 128, 129} {
		b.Run(fmt.Sprint("k=", k), func(b *testing.B) {
			for b.Loop() {
				for _, err := range ix.StreamJoin(b.Context(), mam.Query{K: k}, mam.BatchOptions{Workers: 1}).Results() {
					if err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
