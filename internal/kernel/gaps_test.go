package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel/guard"
)

func foldOfGaps(fold Fold, point, lows, highs []float64, stride int) (result float64) {
	for axis, x := range point {
		gap := max(0, lows[axis*stride]-x, x-highs[axis*stride])
		switch fold {
		case SumAbs:
			result += gap
		case SumSquares:
			result += float64(gap * gap)
		default:
			result = max(result, gap)
		}
	}
	return result
}

func TestGaugeKeepsTheBoxesWithinItsLimit(t *testing.T) {
	random, region := rand.New(rand.NewPCG(1, 1)), guard.Region[float64](t, 1000)
	EachLevel(func(level Level) {
		for trial := range 3000 {
			count, dimension, scale := 1+trial%41, 1+random.IntN(5), []float64{1, 1e299, 1e-160, 5e-324}[random.IntN(4)]
			stride, draw := count+random.IntN(3), func() float64 { return scale * float64(random.IntN(9)-4) }
			size := (dimension-1)*stride + count + GapPadding
			lows, highs := region[len(region)-size:], region[:size]
			for i := range lows {
				lows[i] = draw()
				highs[i] = lows[i] + math.Abs(draw())
			}
			g := Gauge{Fold: Fold(random.IntN(3))}
			for range dimension {
				g.Point = append(g.Point, draw())
			}
			given := highs
			if trial%2 == 0 {
				highs, given = lows, nil
			}
			limit, want := GapKey(foldOfGaps(g.Fold, g.Point, lows, highs, stride)), []uint64{7}
			for i := range count {
				if key := GapKey(foldOfGaps(g.Fold, g.Point, lows[i:], highs[i:], stride)); key <= limit {
					want = append(want, uint64(key)<<32|uint64(100+i))
				}
			}
			require.Equal(t, want, g.AppendNear([]uint64{7}, lows, given, stride, count, 100, limit), "%v, trial %d", level, trial)
		}
	})
}

func TestRankerSorts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	EachLevel(func(level Level) {
		var r Ranker
		for n := range maxRanked + 5 {
			entries := make([]uint64, n)
			for i, number := range random.Perm(n) {
				entries[i] = random.Uint64N(4)<<61 | uint64(number)
			}
			want := slices.Sorted(slices.Values(entries))
			r.Sort(entries)
			require.True(t, slices.Equal(want, entries), "%v, %d entries", level, n)
		}
	})
}

func TestCutsClassify(t *testing.T) {
	random, region := rand.New(rand.NewPCG(1, 1)), guard.Region[float64](t, 4000)
	EachLevel(func(level Level) {
		for n := 1; n < 600; n += 1 + n/8 {
			for dimension := 1; dimension <= 6; dimension++ {
				var c Cuts
				for cut := range c.At {
					c.Axes[cut], c.At[cut] = random.IntN(dimension), []float64{0, 1, 1, math.Inf(1)}[random.IntN(4)]
				}
				points, want, wantCounts := region[len(region)-n*dimension:], make([]uint8, n), [8]int{5}
				for i := range want {
					point, cut := points[i*dimension:][:dimension], 1
					for axis := range point {
						point[axis] = float64(random.IntN(3))
					}
					for cut < 8 {
						cut *= 2
						if point[c.Axes[cut/2]] > c.At[cut/2] {
							cut++
						}
					}
					want[i] = uint8(cut - 8)
					wantCounts[cut-8]++
				}
				cells, counts := make([]uint8, n), [8]int{5}
				c.Classify(points, dimension, cells, &counts)
				require.Equal(t, want, cells, "%v, %d points of %d", level, n, dimension)
				require.Equal(t, wantCounts, counts)
			}
		}
	})
}
