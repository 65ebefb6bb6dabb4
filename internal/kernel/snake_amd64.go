//go:build !purego

package kernel

import "math"

func (s *SnakeScreen) fitsRegisters() bool { return active == AVX512 && s.Tags <= SnakeFewTags }

// siftBlocks is the SIMD part of Sift. It returns how many elements it did.
func (s *SnakeScreen) siftBlocks(cells []uint32, first uint32, out []uint32) (done, passed int) {
	done = len(cells) &^ 15
	switch {
	case active == Go || done == 0:
		return 0, 0
	case s.fitsRegisters():
		return done, snakeSiftAVX512(&s.Queries[0], s.Relative, s.Limit, &cells[0], done, first, &out[0])
	default:
		return done, snakeSiftAVX2(&s.Queries[0], s.Relative, s.Limit, &cells[0], done, first, &out[0])
	}
}

// testBlocks does TestRows, and for rows past n too, unless it returns false. A gather
// takes signed 32-bit positions, and does not pay for only a few rows.
func (s *SnakeScreen) testBlocks(table []uint32, width int, b *SnakeBatch, n int) bool {
	if active == Go || n < 3 || n > SnakeBatchSize || width < 1 || len(table) < width || len(table) > math.MaxInt32 {
		return false
	}
	test := snakeRowsAVX2
	if s.fitsRegisters() {
		test = snakeRowsAVX512
	}
	test(&s.Queries[0], s.Relative, s.Limit, &table[0], uint32(width), uint32(len(table)-width), &b.Rows[0], n)
	return true
}

func (s *SnakeScreen) testBlocksSIMD(cells []uint32, blocks []SnakeBlock) bool {
	if active != Go {
		snakeBlocksAVX2(&s.Queries[0], s.Relative, s.Limit, &cells[0], &blocks[0].Start, len(blocks))
	}
	return active != Go
}
