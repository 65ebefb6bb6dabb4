//go:build !purego

package kernel

// siftBlocks is the SIMD part of Sift. It returns how many elements it did.
func (s *SnakeScreen) siftBlocks(cells []uint32, first uint32, out []uint32) (done, passed int) {
	done = len(cells) &^ 15
	if active == Go || done == 0 {
		return 0, 0
	}
	return done, snakeSiftNEON(&s.Queries[0], s.Relative, s.Limit, &cells[0], done, first, &out[0])
}

// testBlocks does TestRows, and for up to three rows past n too, unless it returns false.
func (s *SnakeScreen) testBlocks(table []uint32, width int, b *SnakeBatch, n int) bool {
	if active == Go || n < 2 || n > SnakeBatchSize || width < 1 || len(table) < width {
		return false
	}
	b.Failed, b.Open = snakeRowsNEON(&s.Queries[0], s.Relative, s.Limit, &table[0], width, len(table)-width,
		&b.Rows[0], &b.Sharpest[0], &b.Nearest[0], n)
	return true
}

func (s *SnakeScreen) testBlocksSIMD(cells []uint32, blocks []SnakeBlock) bool {
	if active != Go {
		snakeBlocksNEON(&s.Queries[0], s.Relative, s.Limit, &cells[0], &blocks[0].Start, len(blocks))
	}
	return active != Go
}
