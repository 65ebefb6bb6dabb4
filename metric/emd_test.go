package metric_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
)

// plainEMD moves all the mass, along successive shortest paths found by Bellman and Ford's method.
func plainEMD(costs [][]float64, a, b []float64) (work float64) {
	n := len(a)
	supply, demand, flow := sharesOf(a), sharesOf(b), make([]float64, n*n)
	for {
		// Nodes from n on are the bins of b.
		distance, before := slices.Repeat([]float64{math.Inf(1)}, 2*n), slices.Repeat([]int{-1}, 2*n)
		for i, left := range supply {
			if left > 1e-15 {
				distance[i] = 0
			}
		}
		for changed := true; changed; {
			changed = false
			relax := func(from, to int, cost float64) {
				if distance[from]+cost < distance[to]-1e-13 {
					distance[to], before[to], changed = distance[from]+cost, from, true
				}
			}
			for i, row := range costs {
				for j, cost := range row {
					relax(i, n+j, cost)
					if flow[i*n+j] > 0 {
						relax(n+j, i, -cost)
					}
				}
			}
		}
		end := slices.IndexFunc(demand, func(left float64) bool { return left > 1e-15 })
		if end < 0 || before[n+end] < 0 {
			return work
		}
		amount, source := demand[end], before[n+end]
		for ; before[source] >= 0; source = before[before[source]] {
			amount = min(amount, flow[source*n+before[source]-n])
		}
		amount = min(amount, supply[source])
		for sink := n + end; sink >= 0; sink = before[before[sink]] {
			i := before[sink]
			flow[i*n+sink-n] += amount
			if before[i] >= 0 {
				flow[i*n+before[i]-n] -= amount
			}
		}
		supply[source] -= amount
		demand[end] -= amount
		work += amount * distance[n+end]
	}
}

func sharesOf(histogram []float64) (shares []float64) {
	sum := 0.0
	for _, x := range histogram {
		sum += x
	}
	for _, x := range histogram {
		shares = append(shares, x/sum)
	}
	return shares
}

func costsOf(bins int, cost func(i, j int) float64) [][]float64 {
	costs := make([][]float64, bins)
	for i := range costs {
		for j := range bins {
			costs[i] = append(costs[i], cost(i, j))
		}
	}
	return costs
}

func gridCosts(shape ...int) [][]float64 {
	cells := 1
	for _, side := range shape {
		cells *= side
	}
	return costsOf(cells, func(i, j int) (length float64) {
		for _, side := range slices.Backward(shape) {
			length, i, j = math.Hypot(length, float64(i%side-j%side)), i/side, j/side
		}
		return length
	})
}

// drawHistogram favours few levels and empty bins, which make a problem degenerate.
func drawHistogram(random *rand.Rand, bins int) []float64 {
	histogram, levels, filled := make([]float64, bins), []int{1, 2, 16, 1 << 30}[random.IntN(4)], random.Float64()+0.2
	for i := range histogram {
		if random.Float64() < filled {
			histogram[i] = float64(1 + random.IntN(levels))
		}
	}
	histogram[random.IntN(bins)] = 1
	return histogram
}

type emdCase struct {
	metric metric.Metric[[]float64]
	costs  [][]float64
}

func emdCases(t *testing.T) (cases []emdCase) {
	for _, shape := range [][]int{{1}, {2}, {9}, {1, 5}, {2, 2}, {3, 5}, {2, 1, 3, 4}, {8, 8}, {12, 12}} {
		m, err := metric.GridEMD[float64](shape...)
		require.NoError(t, err)
		cases = append(cases, emdCase{m, gridCosts(shape...)})
	}
	for _, costs := range [][][]float64{
		gridCosts(4, 3),
		costsOf(3, func(_, _ int) float64 { return 0 }),
		costsOf(20, func(i, j int) float64 { return min(math.Abs(float64(i-j)), 1) }),
		costsOf(16, func(i, j int) float64 { return float64(min((i-j)&15, (j-i)&15)) }),
		costsOf(12, func(i, j int) float64 { return math.Abs(float64(i/3-j/3)) / 7 }),
	} {
		m, err := metric.EMD[float64](costs)
		require.NoError(t, err)
		cases = append(cases, emdCase{m, costs})
	}
	return cases
}

// requireExactUpToLimit tries limits on either side of the distance.
func requireExactUpToLimit(t *testing.T, m metric.Metric[[]float64], a, b []float64) {
	t.Helper()
	distance := m.Distance(a, b)
	require.Equal(t, distance, m.Distance(b, a), "%v: %v, %v", m, a, b)
	for _, limit := range []float64{-1, 0, distance / 2, distance * 0.9, math.Nextafter(distance, -1), distance, distance * 1.1} {
		got := m.(metric.Limiter[[]float64]).DistanceWithin(a, b, limit)
		require.True(t, got == distance || got > limit && got >= 0 && got < distance, "%v: %v within %v of %v: %v, %v", m, got, limit, distance, a, b)
	}
}

func TestEMDEqualsSuccessiveShortestPaths(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range emdCases(t) {
		bins := len(c.costs)
		for range min(300, 2+40000/(bins*bins)) {
			a, b := drawHistogram(random, bins), drawHistogram(random, bins)
			require.InDelta(t, plainEMD(c.costs, a, b), c.metric.Distance(a, b), 1e-12, "%v: %v, %v", c.metric, a, b)
			requireExactUpToLimit(t, c.metric, a, b)
		}
	}
}

func TestEMDIsAMetric(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 4))
	cases := emdCases(t)
	for _, scale := range []float64{1e-310, 1e299} {
		costs := costsOf(6, func(i, j int) float64 { return math.Abs(float64(i-j)) * scale })
		m, err := metric.EMD[float64](costs)
		require.NoError(t, err)
		cases = append(cases, emdCase{m, costs})
	}
	for _, c := range cases {
		if len(c.costs) > 30 {
			continue
		}
		pool := make([][]float64, 60)
		for i := range pool {
			pool[i] = drawHistogram(random, len(c.costs))
			for j := range pool[i] {
				pool[i][j] *= []float64{1, 1, 0.1, 1e-315, 1e290}[i%5]
			}
		}
		proptest.Metric(t, c.metric, rapid.SampledFrom(pool), proptest.Options{Effort: 0.1})
	}
}

// Moving a whole image costs the length of the move, and has a great many optimal plans.
func TestEMDOfAShiftIsItsLength(t *testing.T) {
	t.Parallel()
	const side = 32
	m, err := metric.GridEMD[uint8](side, side)
	require.NoError(t, err)
	a, b := make([]uint8, side*side), make([]uint8, side*side)
	for i := range 25 * 25 {
		y, x := i/25, i%25
		a[y*side+x], b[(y+3)*side+x+4] = uint8(1+i%3), uint8(2+i%3*2)
	}
	assert.InDelta(t, 5, m.Distance(a, b), 1e-12)
}

func TestEMDRefusesCostsThatAreNoMetric(t *testing.T) {
	t.Parallel()
	for want, costs := range map[string][][]float64{
		"is empty":                 nil,
		"must be square":           {{0, 1}, {1}},
		"row 1, column 2 is -1":    {{0, -1}, {-1, 0}},
		"row 1, column 2 is NaN":   {{0, math.NaN()}, {1, 0}},
		"staying in a bin":         {{0, 1}, {1, 1}},
		"but row 1, column 2 is 1": {{0, 1}, {2, 0}},
		"through bin 2 costs 2":    {{0, 1, 4}, {1, 0, 1}, {4, 1, 0}},
		"above the limit":          make([][]float64, 4097),
	} {
		_, err := metric.EMD[float64](costs)
		assert.ErrorContains(t, err, want)
	}
	for _, shape := range [][]int{nil, {0}, {-2, -2}, {65, 64}, {math.MaxInt, math.MaxInt}} {
		_, err := metric.GridEMD[float64](shape...)
		assert.ErrorContains(t, err, "from 1 to 4096 cells")
	}
}

func TestEMDMendsRoundedCosts(t *testing.T) {
	t.Parallel()
	m, err := metric.EMD[uint8]([][]float64{{0, 1, 2.000001}, {1, 0, 1}, {2.000001, 1.0000001, 0}})
	require.NoError(t, err)
	assert.Equal(t, 2.0, m.Distance([]uint8{1, 0, 0}, []uint8{0, 0, 9}))
}

func TestEMDRefusesWhatIsNoHistogram(t *testing.T) {
	t.Parallel()
	m, err := metric.GridEMD[float64](2, 2)
	require.NoError(t, err)
	good := []float64{1, 2, 3, 4}
	for want, bad := range map[string][]float64{
		"has 5 bins": {1, 2, 3, 4, 5}, "has 0 bins": nil, "negative": {1, -1, 1, 1}, "all zero": {0, 0, 0, 0},
		"NaN": {1, math.NaN(), 1, 1}, "+Inf": {1, math.Inf(1), 1, 1},
	} {
		assert.ErrorContains(t, metric.Validate(m, bad, good), want)
		assert.True(t, math.IsNaN(m.Distance(bad, good)) && math.IsNaN(m.Distance(good, bad)), want)
	}
}
