package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel/guard"
)

// snakeCase fills cells, and returns a screen that passes some and fails others.
func snakeCase(random *rand.Rand, tags int, cells []uint32) *SnakeScreen {
	odd := []float32{0, 1e-40, math.MaxFloat32, float32(math.Inf(1)), float32(math.NaN())}
	distance := func() float32 {
		if random.IntN(8) == 0 {
			return odd[random.IntN(len(odd))]
		}
		return float32(random.IntN(40))
	}
	s := &SnakeScreen{Relative: 0x1p-10, Limit: 12, Tags: tags}
	for tag := range tags {
		s.Queries[tag] = distance()
	}
	for i := range cells {
		cells[i] = math.Float32bits(distance())<<1&^(SnakeTags-1) | uint32(random.IntN(tags))
	}
	return s
}

func TestSnakeCellsFailByTheTriangleInequality(t *testing.T) {
	t.Parallel()
	s := &SnakeScreen{Relative: 0x1p-10, Limit: 5, Queries: [SnakeTags]float32{1: 20, 2: float32(math.NaN())}}
	for distance, fails := range map[float32]bool{14: true, 15: false, 25: false, 26: true, float32(math.Inf(1)): false} {
		require.Equal(t, fails, s.Fails(math.Float32bits(distance)<<1|1), distance)
		require.False(t, s.Fails(math.Float32bits(distance)<<1|2))
	}
}

func TestSnakeSiftAgreesWithFailsBetweenGuards(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	in, out := guard.Region[uint32](t, 100), guard.Region[uint32](t, 100)
	for n := range 100 {
		for _, tags := range []int{3, SnakeFewTags, SnakeFewTags + 1, SnakeTags} {
			for _, from := range []int{0, len(in) - n} {
				cells := in[from:][:n]
				s, want := snakeCase(random, tags, cells), []uint32{}
				for i, cell := range cells {
					if !s.Fails(cell) {
						want = append(want, 1000+uint32(i))
					}
				}
				EachLevel(func(level Level) {
					clear(out)
					require.Equal(t, want, out[from:][:s.Sift(cells, 1000, out[from:][:n])], level)
				})
			}
		}
	}
}

func TestSnakeRowsAgreeAtEveryLevelBetweenGuards(t *testing.T) {
	const rows = 20
	random := rand.New(rand.NewPCG(2, 2))
	memory, batches := guard.Region[uint32](t, rows*9), guard.Region[SnakeBatch](t, 1)
	b := &batches[0]
	for n := range SnakeBatchSize + 1 {
		for _, tags := range []int{3, SnakeFewTags, SnakeFewTags + 1, SnakeTags} {
			width := 1 + random.IntN(9)
			for _, from := range []int{0, len(memory) - rows*width} {
				table := memory[from:][:rows*width]
				s := snakeCase(random, tags, table)
				for i := range b.Rows {
					b.Rows[i] = random.Uint32()
					if i < n {
						b.Rows[i] %= rows
					}
				}
				var want SnakeBatch
				EachLevel(func(level Level) {
					*b = SnakeBatch{Rows: b.Rows}
					s.TestRows(table, width, b, n)
					clear(b.Sharpest[n:])
					clear(b.Nearest[n:])
					if level == Go {
						want = *b
					}
					require.Equal(t, want, *b, level)
				})
			}
		}
	}
}

func TestSnakeBlocksAgreeWithSingleCells(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	s := &SnakeScreen{Relative: 0x1p-10, Limit: 1, Tags: 5}
	copy(s.Queries[:], []float32{float32(math.Inf(1)), float32(math.NaN()), 40, 5, 90})
	cells, blocks := lastOf[uint32](t, 200*SnakeBlockSize), lastOf[SnakeBlock](t, 200)
	for i := range cells {
		tag := uint32(i / 100 % 5)
		if random.IntN(40) == 0 {
			tag = random.Uint32N(5)
		}
		cells[i] = math.Float32bits(40*random.Float32())<<1&^(SnakeTags-1) | tag
		blocks[i/SnakeBlockSize].Start = uint32(i &^ (SnakeBlockSize - 1))
	}
	EachLevel(func(level Level) {
		for i := range blocks {
			blocks[i].Passed, blocks[i].Least = 1, -1
		}
		s.TestBlocks(cells, blocks)
		for _, b := range blocks {
			least := float32(math.Inf(1))
			for i, cell := range cells[b.Start:][:SnakeBlockSize] {
				require.Equal(t, s.Fails(cell), b.Passed>>i&1 == 0, level)
				score, _ := s.score(cell)
				least = min(least, score)
			}
			if b.Passed == 0 {
				require.Equal(t, least, b.Least, level)
			}
		}
	})
}
