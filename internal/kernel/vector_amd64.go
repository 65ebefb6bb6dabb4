//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// foldKernels is indexed by level, fold, and the sizes in words of the
// coordinates of the query and of the rows.
var foldKernels = [AVX512 + 1][ScaledSquares + 1][3][3]foldKernel{
	AVX2: {
		SumAbs: {
			{0: sumAbsU8U8AVX2}, {1: sumAbsF32F32AVX2},
			{sumAbsF64U8AVX2, sumAbsF64F32AVX2, sumAbsF64F64AVX2},
		},
		SumSquares: {
			{0: sumSquaresU8U8AVX2}, {1: sumSquaresF32F32AVX2},
			{sumSquaresF64U8AVX2, sumSquaresF64F32AVX2, sumSquaresF64F64AVX2},
		},
		MaxAbs: {
			{0: maxAbsU8U8AVX2}, {1: maxAbsF32F32AVX2},
			{maxAbsF64U8AVX2, maxAbsF64F32AVX2, maxAbsF64F64AVX2},
		},
		ScaledSquares: {
			{0: scaledSquaresU8U8AVX2}, {1: scaledSquaresF32F32AVX2},
			{scaledSquaresF64U8AVX2, scaledSquaresF64F32AVX2, scaledSquaresF64F64AVX2},
		},
	},
	AVX512: {
		SumAbs: {
			{0: sumAbsU8U8AVX512}, {1: sumAbsF32F32AVX512},
			{sumAbsF64U8AVX512, sumAbsF64F32AVX512, sumAbsF64F64AVX512},
		},
		SumSquares: {
			{0: sumSquaresU8U8AVX512}, {1: sumSquaresF32F32AVX512},
			{sumSquaresF64U8AVX512, sumSquaresF64F32AVX512, sumSquaresF64F64AVX512},
		},
		MaxAbs: {
			{0: maxAbsU8U8AVX512}, {1: maxAbsF32F32AVX512},
			{maxAbsF64U8AVX512, maxAbsF64F32AVX512, maxAbsF64F64AVX512},
		},
		ScaledSquares: {
			{0: scaledSquaresU8U8AVX512}, {1: scaledSquaresF32F32AVX512},
			{scaledSquaresF64U8AVX512, scaledSquaresF64F32AVX512, scaledSquaresF64F64AVX512},
		},
	},
}

// narrowBlocks is the SIMD part of NarrowToBytes. It returns how many elements it did.
func narrowBlocks[E Coordinate](to []uint8, from []E) (done int, lossless bool) {
	done = len(from) &^ 7
	switch {
	case active == Go || done == 0:
		return 0, true
	case coordinateSize[E]() == 4:
		return done, narrowF32AVX2(&to[0], startOf(from), done)
	default:
		return done, narrowF64AVX2(&to[0], startOf(from), done)
	}
}

// byteOrigin is in the middle, since the instruction wants one side signed.
const byteOrigin = 128

// ScreensBytes reports whether a [Screen] can take bytes as they are.
func ScreensBytes() bool { return active == AVX512 && cpu.X86.HasAVX512VNNI }

// tiles is tilesGo on any instruction set. Each step prefetches at next and moves it on.
func (s *Screen) tiles(first, width int, rows []byte, starts []int32, next uintptr, nextStep int) (int, uint64) {
	if active == Go {
		return s.tilesGo(first, rows, starts)
	}
	kernel := screenWords16AVX2
	switch {
	case s.bytes && width == widePanel:
		kernel = screenBytes64VNNI
	case s.bytes:
		kernel = screenBytes16VNNI
	case width == widePanel:
		kernel = screenWords64VNNI
	case ScreensBytes():
		kernel = screenWords16VNNI
	}
	return kernel(&s.panels[first*s.steps], &rows[0], 4*s.steps, &starts[0], len(starts)/TileRows,
		&s.thresholds[first], &s.sums[0][0], next, nextStep)
}

// quantiseKernels is indexed by level, and the size in words of a coordinate.
var quantiseKernels = [AVX512 + 1][3]quantiseKernel{
	AVX2:   {quantiseU8AVX2, quantiseF32AVX2, quantiseF64AVX2},
	AVX512: {quantiseU8AVX512, quantiseF32AVX512, quantiseF64AVX512},
}

func (p *PointBlocks) furthest(points []float64, floor, bound float64) float64 {
	switch active {
	case AVX512:
		return furthestAVX512(&points[0], len(points), &p.coordinates[0], len(p.coordinates), p.dim, floor, bound)
	case AVX2:
		return furthestAVX2(&points[0], len(points), &p.coordinates[0], len(p.coordinates), p.dim, floor, bound)
	default:
		return p.furthestGo(points, floor, bound)
	}
}
