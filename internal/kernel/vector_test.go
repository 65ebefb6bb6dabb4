package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel/guard"
)

func guardedCoordinates[E Coordinate](t *testing.T, random *rand.Rand, n int) []E {
	region := guard.Region[E](t, n)
	for i := range region {
		region[i] = E(random.IntN(256))
		if coordinateSize[E]() > 1 {
			region[i] = E(random.NormFloat64() * 100)
		}
	}
	return region
}

// atEitherEnd returns n elements that touch the one guard page, and n that touch the other.
func atEitherEnd[E any](region []E, n int) [2][]E { return [2][]E{region[:n], region[len(region)-n:]} }

func vectorLengths() (lengths []int) {
	for length := 1; length <= 200; length++ {
		lengths = append(lengths, length)
	}
	return append(lengths, 256, 511, 512, 513, 516, 576, 784, 1024, 1100)
}

func testFolds[Q, R Coordinate](t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	positions, scales := []uint32{4, 0, 2, 2, 1, 3}, []float64{0.3, 1, 7, 0.01, 2.5}
	queries, rows := guardedCoordinates[Q](t, random, 1100), guardedCoordinates[R](t, random, 5500)
	for _, length := range vectorLengths() {
		for end := range 2 {
			for fold := SumAbs; fold <= ScaledSquares; fold++ {
				c := Comparison[Q, R]{fold, atEitherEnd(queries, length)[end], atEitherEnd(rows, 5*length)[end], 0.7, scales}
				want, got := make([]float64, 5), make([]float64, 6)
				c.foldGo(0, consecutive[:5], math.Inf(1), want)
				EachLevel(func(level Level) {
					for _, bound := range []float64{math.Inf(1), want[2], want[2] / 3, -1} {
						check := func(row int, got float64) {
							if got != want[row] && (got <= bound || got > want[row] || math.IsNaN(got)) {
								t.Fatalf("%v, fold %d, length %d, bound %g: got %g, want %g", level, fold, length, bound, got, want[row])
							}
						}
						c.Gather(positions, bound, got)
						for i, position := range positions {
							check(int(position), got[i])
						}
						if least := c.Run(1, bound, got[:4]); least != slices.Min(got[:4]) {
							t.Fatalf("%v: %g is not the least of %v", level, least, got[:4])
						}
						for row := 1; row < 5; row++ {
							check(row, got[row-1])
							check(row, c.One(row, bound))
						}
					}
				})
			}
		}
	}
}

func TestFoldsEqualTheirTwins(t *testing.T) {
	t.Run("bytes", testFolds[uint8, uint8])
	t.Run("float32", testFolds[float32, float32])
	t.Run("float64", testFolds[float64, float64])
	t.Run("float64 to bytes", testFolds[float64, uint8])
	t.Run("float64 to float32", testFolds[float64, float32])
}

func TestByteFoldsDoNotOverflow(t *testing.T) {
	const length = 1 << 20
	c := Comparison[uint8, uint8]{Fold: SumSquares, Query: make([]uint8, length), Rows: slices.Repeat([]uint8{255}, length)}
	EachLevel(func(Level) { require.Equal(t, 255.0*255*length, c.One(0, math.Inf(1))) })
}

func testNarrowToBytes[E float32 | float64](t *testing.T) {
	floats, bytes := guard.Region[E](t, 40), guard.Region[uint8](t, 40)
	EachLevel(func(level Level) {
		for length := 1; length <= 40; length++ {
			from, to := atEitherEnd(floats, length)[1], atEitherEnd(bytes, length)[1]
			want := make([]uint8, length)
			for i := range from {
				want[i] = uint8(255 - 51*i)
				from[i] = E(want[i])
			}
			require.True(t, NarrowToBytes(to, from))
			require.Equal(t, want, to)
			for i := range from {
				for _, bad := range []float64{-1, 256, 0.5, 1e-30, 65536, 1 << 32, math.Inf(1), math.NaN()} {
					from[i] = E(bad)
					require.False(t, NarrowToBytes(to, from), "%v: %g", level, bad)
				}
				from[i] = 0
			}
		}
	})
}

func TestNarrowToBytes(t *testing.T) {
	t.Run("float32", testNarrowToBytes[float32])
	t.Run("float64", testNarrowToBytes[float64])
}

func TestFurthestEqualsItsTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	region, blocks := guardedCoordinates[float64](t, random, 1000), guard.Region[float64](t, 1000)
	for dim := 1; dim <= 9; dim++ {
		for count := 1; count <= 50; count++ {
			p := PointBlocks{coordinates: atEitherEnd(blocks, (count+15)/16*16*dim)[count%2]}
			p.Set(region[480:][:count*dim], dim)
			points := atEitherEnd(region, (1+count*7%50)*dim)[count/2%2]
			want := p.furthestGo(points, 0, math.Inf(1))
			EachLevel(func(Level) {
				require.Equal(t, want, p.Furthest(points, 0, want))
				require.Equal(t, want+1, p.Furthest(points, want+1, math.Inf(1)))
				require.Greater(t, p.Furthest(points, 0, want/2), want/2)
			})
		}
	}
}
