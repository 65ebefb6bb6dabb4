//go:build !purego

package kernel

import "unsafe"

func tallyAdd(counts []uint8, words []uint32) {
	if active == Go {
		tallyAddGo(counts, words)
		return
	}
	tallyAddAVX2(&counts[0], &words[0], len(words))
}

func (t TallyTest) find(counts, sizes []uint8) (start int, passed uint32) {
	if active == Go {
		return t.findGo(counts, sizes)
	}
	const twice = 0x00010001
	weights := tallyUnit | uint32(uint8(-t.perMember))<<8
	return tallyFindAVX2(&counts[0], &sizes[0], len(counts), weights*twice, uint32(uint16(t.floor))*twice)
}

func (q *SketchQuery) find(codes []uint8, terms []sketchTerms, quads int) (skipped int, passed uint32) {
	switch {
	case active == Go:
		return q.findGo(codes, terms, quads)
	case ScreensBytes():
		skipped = sketchFindVNNI(&codes[0], &terms[0].steps[0], len(terms), (*uintptr)(unsafe.Pointer(&q)), quads)
		return skipped, q.Passed
	case q.Cold:
		return sketchStreamAVX2(&codes[0], &terms[0].steps[0], len(terms), &q.shifted[0], quads, &q.factors, &q.products)
	}
	return sketchFindAVX2(&codes[0], &terms[0].steps[0], len(terms), &q.shifted[0], quads, &q.factors, &q.products)
}

// SketchBatches reports whether [Sketch.FindBatch] may be called.
func SketchBatches() bool { return active != Go }

func findBatch(batch *SketchBatch, codes []uint8, terms []sketchTerms, quads int) (skipped int) {
	if ScreensBytes() {
		return sketchFindFourVNNI(&codes[0], &terms[0].steps[0], len(terms), (*uintptr)(unsafe.Pointer(batch)), quads)
	}
	var shifted [SketchBatchSize]*uint8
	for i, q := range batch {
		shifted[i] = &q.shifted[0]
	}
	return sketchFindFourAVX2(&codes[0], &terms[0].steps[0], len(terms), (*uintptr)(unsafe.Pointer(batch)), &shifted, quads)
}

// frameBlocks is the SIMD part of ToFrame. It returns how many coordinates it did.
func frameBlocks[R Coordinate](out []float32, row []R, centre []float64, rowScale, scale float64) (done int) {
	done = len(row) &^ 3
	switch size := coordinateSize[R](); {
	case active == Go || done == 0 || size == 1:
		return 0
	case size == 4:
		sketchFrameF32AVX2(&out[0], startOf(row), &centre[0], done, rowScale, scale)
	default:
		sketchFrameF64AVX2(&out[0], startOf(row), &centre[0], done, rowScale, scale)
	}
	return done
}

func sketchExtent(x []float32) (pair, lane float32) {
	if active == Go {
		return sketchExtentGo(x)
	}
	return sketchExtentAVX2(&x[0], len(x)/groupLength)
}

func sketchRound(x []float32, perStep float32, codes []int8, starts []uint32) (errors float32, squares int32) {
	if active == Go {
		return sketchRoundGo(x, perStep, codes, starts)
	}
	return sketchRoundAVX2(&x[0], len(starts), perStep, &codes[0], &starts[0])
}

func productTile(out, left, right []float32, leftStride, rightStride, depth int) {
	if active == Go {
		productTileGo(out, left, right, leftStride, rightStride, depth)
		return
	}
	productTileAVX2(&out[0], &left[0], &right[0], 4*leftStride, 4*rightStride, depth)
}
