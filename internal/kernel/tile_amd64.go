//go:build !purego

package kernel

type siftKernel func(lows, highs *Tile, window *Window, limit, carry uint32, tiles, masks *uint32, bounds *[SieveRows]uint32, n int) int

// siftKernels is indexed by level, then by boxes, then by squares.
var siftKernels = [...][2][2]siftKernel{
	AVX2:   {{siftPointsMaxAVX2, siftPointsSquaresAVX2}, {siftBoxesMaxAVX2, siftBoxesSquaresAVX2}},
	AVX512: {{siftPointsMaxAVX512, siftPointsSquaresAVX512}, {siftBoxesMaxAVX512, siftBoxesSquaresAVX512}},
}

func (s *Sieve) siftFastest(lows, highs []Tile, boxes bool, window *Window, limit uint32) int {
	if active == Go {
		return s.siftGo(lows, highs, boxes, window, limit)
	}
	shape, norm := 0, 0
	if boxes {
		shape = 1
	}
	if s.Squares {
		norm = 1
	}
	return siftKernels[active][shape][norm](&lows[0], &highs[0], window, limit, s.carry, &s.Blocks[0], &s.Masks[0], &s.Bounds[0], len(s.Blocks))
}

func (s *Sieve) survivorsFastest(out []uint64) int {
	if active != AVX512 {
		return s.survivorsGo(out)
	}
	return survivorsAVX512(&out[0], &s.Blocks[0], &s.Masks[0], &s.Bounds[0], len(s.Blocks))
}

func splitFastest(values []uint64, pivot uint64, spare []uint64) int {
	switch fours := len(values) &^ 3; {
	case active == AVX512:
		return splitAVX512(&values[0], len(values), pivot, &spare[0])
	case active == AVX2 && fours > 0:
		return splitGo(values, pivot, spare, fours, splitAVX2(&values[0], fours, pivot, &spare[0]))
	}
	return splitGo(values, pivot, spare, 0, 0)
}
