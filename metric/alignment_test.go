package metric_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
)

// wholeTable fills every cell of a table, in which what lies outside is infinite.
func wholeTable(rows, columns int, cell func(i, j int, diagonal, above, left float64) float64) float64 {
	table := map[[2]int]float64{{-1, -1}: 0}
	at := func(i, j int) float64 {
		if value, ok := table[[2]int{i, j}]; ok {
			return value
		}
		return math.Inf(1)
	}
	for i := range rows {
		for j := range columns {
			table[[2]int{i, j}] = cell(i, j, at(i-1, j-1), at(i-1, j), at(i, j-1))
		}
	}
	return at(rows-1, columns-1)
}

func plainMSM(cost float64, a, b []float64) float64 {
	step := func(value, previous, other float64) float64 {
		if previous <= value && value <= other || previous >= value && value >= other {
			return cost
		}
		return cost + min(math.Abs(value-previous), math.Abs(value-other))
	}
	return wholeTable(len(a), len(b), func(i, j int, diagonal, above, left float64) float64 {
		return min(diagonal+math.Abs(a[i]-b[j]), above+step(a[i], a[max(i-1, 0)], b[j]), left+step(b[j], b[max(j-1, 0)], a[i]))
	})
}

func plainFrechet(dim int, a, b []float64) float64 {
	return wholeTable(len(a)/dim, len(b)/dim, func(i, j int, diagonal, above, left float64) float64 {
		return max(floats.Distance(a[i*dim:][:dim], b[j*dim:][:dim], 2), min(diagonal, above, left))
	})
}

// drawWalk returns a random walk, half of the time in whole steps, which tie.
func drawWalk(random *rand.Rand, points, dim int, scale float64) []float64 {
	walk, whole := make([]float64, points*dim), random.IntN(2) == 0
	for i := range walk {
		step := random.NormFloat64()
		if whole {
			step = math.Round(step)
		}
		walk[i] = step * scale
		if i >= dim {
			walk[i] += walk[i-dim]
		}
	}
	return walk
}

func drawWalks(random *rand.Rand, dim int, scale float64) [][]float64 {
	walks := make([][]float64, 100)
	for i := range walks {
		walks[i] = drawWalk(random, 1+random.IntN(1+i/4), dim, scale)
	}
	return walks
}

func TestMSMEqualsTheWholeTable(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(5, 6))
	for _, c := range []struct{ cost, scale float64 }{{1, 1}, {0, 1}, {0.1, 1}, {50, 1}, {1e-320, 1e-320}, {1e300, 1e298}} {
		m, err := metric.MSM[float64](c.cost)
		require.NoError(t, err)
		walks := drawWalks(random, 1, c.scale)
		for _, a := range walks {
			b := walks[random.IntN(len(walks))]
			require.Equal(t, plainMSM(c.cost, a, b), m.Distance(a, b), "%v: %v, %v", m, a, b)
			requireExactUpToLimit(t, m, a, b)
		}
		proptest.Metric(t, m, rapid.SampledFrom(walks), proptest.Options{Effort: 0.1})
	}
}

func TestFrechetEqualsTheWholeTable(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(7, 8))
	for _, dim := range []int{1, 2, 5} {
		m, err := metric.Frechet[float64](dim)
		require.NoError(t, err)
		for _, scale := range []float64{1, 1e-200, 0x1p-390, 0x1p489, 1e298} {
			walks := drawWalks(random, dim, scale)
			for _, a := range walks {
				b := walks[random.IntN(len(walks))]
				require.InDelta(t, plainFrechet(dim, a, b), m.Distance(a, b), 1e-13*scale, "%v: %v, %v", m, a, b)
				requireExactUpToLimit(t, m, a, b)
			}
			proptest.Metric(t, m, rapid.SampledFrom(walks), proptest.Options{Effort: 0.05})
		}
	}
}

func TestElasticDistancesByHand(t *testing.T) {
	t.Parallel()
	msm, err := metric.MSM[uint8](0.5)
	require.NoError(t, err)
	assert.Equal(t, 0.5, msm.Distance([]uint8{1, 2, 3}, []uint8{1, 2, 2, 3}), "one split")
	assert.Equal(t, 1.0, msm.Distance([]uint8{0, 9, 0, 0}, []uint8{0, 0, 9, 0}), "a split and a merge move the peak")
	assert.Equal(t, 4.5, msm.Distance([]uint8{1}, []uint8{1, 5}), "a split and a move")

	frechet, err := metric.Frechet[float32](2)
	require.NoError(t, err)
	assert.Equal(t, 0.0, frechet.Distance([]float32{0, 0, 3, 4}, []float32{0, 0, 0, 0, 3, 4}), "a pause")
	assert.Equal(t, 5.0, frechet.Distance([]float32{0, 0, 3, 4}, []float32{3, 4, 0, 0}), "the same points backwards")
}

func TestElasticDistancesRefuseBadInput(t *testing.T) {
	t.Parallel()
	for _, cost := range []float64{-1, math.NaN(), math.Inf(1)} {
		_, err := metric.MSM[float64](cost)
		assert.ErrorContains(t, err, "must be from 0 to 1e300")
	}
	_, err := metric.Frechet[float64](0)
	assert.ErrorContains(t, err, "dim is 0")

	msm, _ := metric.MSM[float64](1)
	frechet, _ := metric.Frechet[float64](2)
	good := []float64{1, 2}
	assert.ErrorContains(t, metric.Validate(frechet, []float64{1, 2, 3}, good), "whole points")
	for _, m := range []metric.Metric[[]float64]{msm, frechet} {
		assert.ErrorContains(t, metric.Validate(m, nil, good), "empty")
		assert.ErrorContains(t, metric.Validate(m, []float64{1, math.NaN()}, good), "NaN")
		assert.True(t, math.IsNaN(m.Distance(nil, good)) && math.IsNaN(m.Distance(good, nil)))
	}
}
