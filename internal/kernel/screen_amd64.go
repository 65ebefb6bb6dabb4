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
func SketchBatches() bool { return ScreensBytes() }

func findBatch(batch *SketchBatch, codes []uint8, terms []sketchTerms, quads int) (skipped int) {
	return sketchFindFourVNNI(&codes[0], &terms[0].steps[0], len(terms), (*uintptr)(unsafe.Pointer(batch)), quads)
}
