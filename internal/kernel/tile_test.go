package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel/guard"
)

// sieveCase is two stages of random tiles, with a window for each.
type sieveCase struct {
	squares, boxes bool
	lows, highs    [2][]Tile
	windows        [2]Window
}

func (c *sieveCase) bound(block uint32, row int) (bound uint32) {
	for stage, window := range c.windows {
		for column := range SieveColumns {
			at := CellAt(uint(row), uint(column))
			low, high := c.lows[stage][block][at], c.highs[stage][block][at]
			var gap uint32
			if low > window[1][column] {
				gap = uint32(low - window[1][column])
			} else if high < window[0][column] {
				gap = uint32(window[0][column] - high)
			}
			if c.squares {
				bound += gap * gap
			} else {
				bound = max(bound, gap)
			}
		}
	}
	return bound
}

func newSieveCase(t *testing.T, random *rand.Rand, squares, boxes bool, tiles, shift int) *sieveCase {
	c := &sieveCase{squares: squares, boxes: boxes}
	span := 1 << 16
	if squares {
		span = 1 << 14
	}
	region := func() []Tile {
		cells := guard.Region[uint16](t, tiles*len(Tile{})+shift)
		return unsafe.Slice((*Tile)(cells[len(cells)-shift-tiles*len(Tile{}):]), tiles)
	}
	for stage := range c.windows {
		c.lows[stage] = region()
		c.highs[stage] = c.lows[stage]
		if boxes {
			c.highs[stage] = region()
		}
		for tile := range tiles {
			for at := range len(Tile{}) {
				a, b := uint16(random.IntN(span)), uint16(random.IntN(span))
				c.lows[stage][tile][at], c.highs[stage][tile][at] = min(a, b), max(a, b)
			}
		}
		for column := range SieveColumns {
			a, b := uint16(random.IntN(span)), uint16(random.IntN(span))
			if squares && !boxes {
				b = a
			}
			c.windows[stage][0][column], c.windows[stage][1][column] = min(a, b), max(a, b)
		}
	}
	return c
}

func lastOf[E any](t *testing.T, n int) []E {
	region := guard.Region[E](t, n)
	return region[len(region)-n:]
}

func TestSieveKeepsExactlyTheBlocksWithinTheLimit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := range 33 {
		for variant := range 4 {
			c := newSieveCase(t, random, variant&1 != 0, variant&2 != 0, n+1, n%32)
			var blocks, least []uint32
			for _, block := range random.Perm(n + 1)[:n] {
				bound := ^uint32(0)
				for row := range SieveRows {
					bound = min(bound, c.bound(uint32(block), row))
				}
				blocks, least = append(blocks, uint32(block)), append(least, bound)
			}
			limit := ^uint32(0)
			if n%8 != 0 {
				limit = least[random.IntN(n)]
			}
			EachLevel(func(level Level) {
				s := Sieve{Squares: c.squares, Blocks: lastOf[uint32](t, n), Masks: lastOf[uint32](t, n), Bounds: lastOf[[SieveRows]uint32](t, n)}
				copy(s.Blocks, blocks)
				for i := range s.Bounds {
					s.Bounds[i][i%SieveRows] = random.Uint32()
				}
				s.Start()
				for stage := range c.windows {
					if c.boxes {
						s.Boxes(c.lows[stage], c.highs[stage], &c.windows[stage], limit)
					} else {
						s.Points(c.lows[stage], &c.windows[stage], limit)
					}
				}
				for i, block := range blocks {
					require.Equal(t, least[i] <= limit, slices.Contains(s.Blocks, block), level)
				}
				for i, block := range s.Blocks {
					var mask uint32
					for row := range SieveRows {
						if bound := c.bound(block, row); bound <= limit {
							mask |= 1 << row
							require.Equal(t, bound, s.Bounds[i][row], level)
						}
					}
					require.Equal(t, mask, s.Masks[i], level)
				}
			})
		}
	}
}

func TestSurvivorsAreTheMaskedRowsOfTheTable(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for n := range 40 {
		rows := max(0, n*SieveRows-n%SieveRows)
		s := Sieve{Blocks: lastOf[uint32](t, n), Masks: lastOf[uint32](t, n), Bounds: lastOf[[SieveRows]uint32](t, n)}
		want := []uint64{7}
		for i, block := range random.Perm(n) {
			s.Blocks[i], s.Masks[i] = uint32(block), random.Uint32()|-uint32(n%2)
			for row := range SieveRows {
				s.Bounds[i][row] = random.Uint32()
				if position := block*SieveRows + row; s.Masks[i]>>row&1 != 0 && position < rows {
					want = append(want, uint64(s.Bounds[i][row])<<32|uint64(position))
				}
			}
		}
		EachLevel(func(level Level) {
			found := lastOf[uint64](t, 1+n*SieveRows)[:1]
			found[0] = 7
			require.Equal(t, want, AppendSurvivors(found, &s, rows), level)
		})
	}
}

func TestSplitKeepsTheOrderOfBothParts(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for n := range 70 {
		given := make([]uint64, n)
		for i := range given {
			given[i] = random.Uint64()
		}
		for _, pivot := range append([]uint64{0, ^uint64(0)}, given[:min(n, 4)]...) {
			high := slices.DeleteFunc(slices.Clone(given), func(x uint64) bool { return x < pivot })
			low := slices.DeleteFunc(slices.Clone(given), func(x uint64) bool { return x >= pivot })
			values, spare := lastOf[uint64](t, n), lastOf[uint64](t, n+SplitPadding)
			EachLevel(func(level Level) {
				copy(values, given)
				require.Equal(t, len(high), Split(values, pivot, spare), level)
				require.True(t, slices.Equal(slices.Concat(high, low), values), level)
			})
		}
	}
}
