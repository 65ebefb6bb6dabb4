package metric_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/metric"
)

// leastSink keeps the least distance.
type leastSink struct{ distance float64 }

func (s *leastSink) Limit() float64 { return s.distance }

func (s *leastSink) Offer(_ uint32, distance float64) float64 {
	s.distance = min(s.distance, distance)
	return s.distance
}

func elasticMetrics(t testing.TB) (msm, frechet metric.Metric[[]float64]) {
	msm, err := metric.MSM[float64](1)
	require.NoError(t, err)
	frechet, err = metric.Frechet[float64](2)
	require.NoError(t, err)
	return msm, frechet
}

func storeOfWalks(random *rand.Rand, m metric.Metric[[]float64], n, points, dim int) metric.Store[[]float64] {
	store := metric.NewStore(m)
	for range n {
		store.Append(drawWalk(random, points, dim, 1))
	}
	return store
}

func TestFrechetKeepsItsBitsBesideExtremeCurves(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(11, 12))
	_, m := elasticMetrics(t)
	store := metric.NewStore(m)
	var curves [][]float64
	var positions []uint32
	for i := range 40 {
		scale := []float64{1, 1, 1, 1e-200, 1e200}[random.IntN(5)]
		curves, positions = append(curves, drawWalk(random, 1+random.IntN(20), 2, scale)), append(positions, uint32(i))
		store.Append(curves[i])
	}
	scanner, got := store.NewScanner(), make([]float64, len(curves))
	for _, query := range curves {
		scanner.Prepare(query)
		scanner.Distances(positions, math.Inf(1), got)
		for i, curve := range curves {
			require.Equal(t, m.Distance(curve, query), got[i])
		}
	}
}

func TestElasticCostsFollowTheLengths(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(13, 14))
	msm, frechet := elasticMetrics(t)
	for _, m := range []metric.Metric[[]float64]{msm, frechet} {
		store := storeOfWalks(random, m, 3, 2, 2)
		short := metric.CostOf(store)
		store.Append(drawWalk(random, 2000, 2, 1))
		long := metric.CostOf(store.Select([]uint32{3}))
		assert.False(t, short.Costly(), "%v: %+v", m, short)
		assert.True(t, long.Costly() && long.StopsEarly(), "%v: %+v", m, long)
		assert.False(t, long.Dominates(), "%v: a scan may beat the method with the fewest distances", m)

		store.Truncate(3)
		assert.Equal(t, short, metric.CostOf(store), m)
	}
}

func TestElasticScansAllocateNothingOnceWarm(t *testing.T) {
	msm, frechet := elasticMetrics(t)
	for _, m := range []metric.Metric[[]float64]{msm, frechet} {
		scanner := storeOfWalks(rand.New(rand.NewPCG(15, 16)), m, 20, 30, 2).NewScanner()
		sink, positions, out := new(leastSink), []uint32{1, 2, 3, 4, 5}, make([]float64, 5)
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			sink.distance = math.Inf(1)
			scanner.PrepareAt(0)
			scanner.Scan(1, 20, sink)
			scanner.Distances(positions, math.Inf(1), out)
		}), m)
	}
}

// BenchmarkElastic gives the stores' costs: a whole distance alone, and one in a scan for the nearest of 1,000.
func BenchmarkElastic(b *testing.B) {
	const n = 1000
	msm, frechet := elasticMetrics(b)
	for i, m := range []metric.Metric[[]float64]{msm, frechet} {
		for _, points := range []int{8, 64, 400} {
			store := storeOfWalks(rand.New(rand.NewPCG(17, 18)), m, 2*n, points, i+1)
			scanner, cost := store.NewScanner(), metric.CostOf(store)
			b.Run(fmt.Sprintf("%v/%d/full", m, points), func(b *testing.B) {
				scanner.PrepareAt(n)
				position, out := []uint32{0}, []float64{0}
				for b.Loop() {
					position[0] = (position[0] + 1) % n
					scanner.Distances(position, math.Inf(1), out)
				}
				b.ReportMetric(cost.Full, "stated-ns")
			})
			b.Run(fmt.Sprintf("%v/%d/scanned", m, points), func(b *testing.B) {
				for query := 0; b.Loop(); query++ {
					scanner.PrepareAt(uint32(n + query%n))
					scanner.Scan(0, n, &leastSink{math.Inf(1)})
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/op")
				b.ReportMetric(cost.Scanned, "stated-ns")
			})
		}
	}
}
