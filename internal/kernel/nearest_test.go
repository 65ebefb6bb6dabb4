package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel/guard"
)

// drawCoordinates fills values with numbers that tie, or whose squares underflow or overflow, or with plain ones.
func drawCoordinates(random *rand.Rand, values []float64, kind int) {
	for i := range values {
		x := random.NormFloat64()
		values[i] = []float64{math.Round(x), x * 1e-160, x * 1e154, x}[kind]
	}
}

// certainPart blanks the numbers of the entries that tie with the last.
func certainPart(entries []uint64) []uint64 {
	for i, entry := range entries {
		if entry>>32 == entries[len(entries)-1]>>32 {
			entries[i] = entry >> 32 << 32
		}
	}
	return entries
}

func TestNearestKeepsTheFirstEntriesOfAGauge(t *testing.T) {
	const mostPoints, mostDimensions = 40, 6
	region := guard.Region[float64](t, mostPoints*mostDimensions+GapPadding)
	EachLevel(func(level Level) {
		random := rand.New(rand.NewPCG(4, 4))
		var nearest Nearest
		for trial := range 30 * mostPoints {
			fold, kind := []Fold{SumAbs, SumSquares, MaxAbs}[random.IntN(3)], random.IntN(4)
			count, dimension, keep := 1+trial%mostPoints, 1+random.IntN(mostDimensions), 1+random.IntN(14)
			above := []uint32{math.MaxUint32, GapKey(2), 1}[random.IntN(3)]
			points := region[len(region)-count*dimension-GapPadding:]
			queries := make([]float64, (1+random.IntN(NearestQueries))*dimension)
			drawCoordinates(random, queries, kind)

			nearest.Reset(fold, dimension, keep)
			var blocks uint32
			var gauges []Gauge
			var want [][]uint64
			for query := range slices.Chunk(queries, dimension) {
				blocks = nearest.AddQuery(query, 1, above)
				gauges = append(gauges, Gauge{Fold: fold, Point: query})
				want = append(want, slices.Repeat([]uint64{uint64(min(above, GapKey(math.Inf(1)))) << 32}, keep))
			}
			for leaf := range uint32(3) {
				drawCoordinates(random, points, kind)
				lows, highs := make([]float64, dimension), make([]float64, dimension)
				for axis := range dimension {
					lows[axis], highs[axis] = slices.Min(points[axis*count:][:count]), slices.Max(points[axis*count:][:count])
				}
				asked, wanting := blocks&(random.Uint32()|random.Uint32()), uint32(0)
				for query, gauge := range gauges {
					block := asked & (1 << (query / nearestLanes))
					if gauge.nearGo(lows, highs, 1, 1, 0, want[query][keep-1]>>32<<32, make([]uint64, 1)) > 0 {
						wanting |= block
					}
					if block != 0 {
						want[query] = gauge.AppendNear(want[query], points, nil, count, count, leaf*mostPoints, math.MaxUint32)
						slices.Sort(want[query])
						want[query] = want[query][:keep]
					}
				}
				require.Equal(t, wanting, nearest.Wanting(asked, lows, highs, 1), "%v, trial %d", level, trial)
				nearest.Offer(wanting, points, count, count, leaf*mostPoints)
			}
			for query := range gauges {
				require.Equal(t, certainPart(want[query]), certainPart(nearest.AppendEntries(nil, query)), "%v, trial %d", level, trial)
			}
		}
	})
}
