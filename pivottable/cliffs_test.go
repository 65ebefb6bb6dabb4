package pivottable_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/pivottable"
	"github.com/mamushi/mamushi/proptest"
)

func TestPointsASubnormalApart(t *testing.T) {
	t.Parallel()
	const least = math.SmallestNonzeroFloat64
	for selection := pivottable.AutoSelection; selection <= pivottable.PCA; selection++ {
		ix := proptest.Build(t, pivottable.New(pivottable.Options{Select: selection}), metric.L2[float64](), [][]float64{{0, 0}, {3 * least, 4 * least}})
		hits, err := ix.KNN(t.Context(), []float64{0, 0}, 2)
		require.NoError(t, err)
		assert.Equal(t, []mam.Hit{{ID: 0}, {ID: 1, Distance: 5 * least}}, hits)
	}
}

func TestWildValuesCostLittlePruning(t *testing.T) {
	t.Parallel()
	const n = 7000
	for _, m := range []metric.Metric[[]float64]{metric.L2[float64](), metric.L1[float64](), metric.Chebyshev[float64]()} {
		for _, points := range [][][]float64{testset.Cube(n+30, 4, 1), sheet(n+30, 24, 5, 0.02)} {
			queries, q := points[n:], mam.Query{K: 10}
			tame := cost(t, spaceOf(t, m, points[:n]), pivottable.Options{}, queries, q)
			for _, c := range []struct {
				value float64
				oneIn int
			}{{99999, 700}, {-9999, 700}, {1e30, 700}, {300, 700}, {-9999, 25}} {
				spoilt := slices.Clone(points[:n])
				for i := 3; i < n; i += c.oneIn {
					spoilt[i] = slices.Clone(spoilt[i])
					spoilt[i][i/c.oneIn%len(spoilt[i])] = c.value
				}
				got := cost(t, spaceOf(t, m, spoilt), pivottable.Options{}, queries, q)
				assert.LessOrEqual(t, got, 2*tame, "%v in %d dimensions, %+v", m, len(points[0]), c)
			}
		}
	}
}

func TestFarQueriesGoToAScan(t *testing.T) {
	t.Parallel()
	const n = 20_000
	points := testset.Cube(n, 6, 1)
	queries := testset.Cube(300, 6, 2)
	for i, query := range queries {
		if i%10 != 0 {
			query[i%6] += 1000
		}
	}
	for _, m := range []metric.Metric[[]float64]{metric.L2[float64](), metric.L1[float64]()} {
		space := spaceOf(t, m, points)
		require.NoError(t, space.Delete(t.Context(), 5, 6))
		ix := build(t, space, pivottable.New(pivottable.Options{}))
		for _, q := range []mam.Query{{K: 3}, {Radius: new(999.01)}} {
			t.Run(fmt.Sprint(m, " k=", q.K), func(t *testing.T) {
				cost(t, space, pivottable.Options{}, queries[:20], q)
				// The table sifts a few blocks for each, of the hundreds that it has.
				assert.Less(t, proptest.Cost(t, ix, nil, queries[1:10], q).Nodes, int64(9*50))
			})
		}
		done := 0
		batch, err := ix.SearchBatch(t.Context(), queries, mam.Query{K: 3}, mam.BatchOptions{Workers: 1, Progress: func(n, _ int) { done = n }})
		require.NoError(t, err)
		assert.Equal(t, len(queries), done)
		assert.Less(t, batch.Results[0].Stats.Distances, int64(n/10))
		assert.Equal(t, proptest.Cost(t, ix, nil, queries[1:2], mam.Query{K: 3}).Distances, batch.Results[1].Stats.Distances)
	}
}

func TestFarQueriesKeepTheirBoundsUnderACostlyMetric(t *testing.T) {
	t.Parallel()
	ix := proptest.Build(t, pivottable.New(pivottable.Options{Pivots: 4}), testset.Line{}, testset.Numbers(5000, 5000))
	assert.Less(t, proptest.Cost(t, ix, nil, []float64{9000}, mam.Query{K: 1}).Distances, int64(5000))
}
