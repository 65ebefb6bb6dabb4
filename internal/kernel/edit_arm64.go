//go:build !purego

package kernel

import "unsafe"

func editTailsSIMD[L EditLane](t *EditTexts, query []byte, positions []uint32, batches int, out []L) {
	switch codes, ends, to := &t.codes[0], &t.ends[0], unsafe.Pointer(&out[0]); unsafe.Sizeof(out[0]) {
	case 2:
		editTails16NEON(codes, ends, &positions[0], batches, &query[0], len(query), (*uint16)(to))
	case 4:
		editTails32NEON(codes, ends, &positions[0], batches, &query[0], len(query), (*uint32)(to))
	default:
		editTails64NEON(codes, ends, &positions[0], batches, &query[0], len(query), (*uint64)(to))
	}
}

func editMasks(codes []byte, starts *[EditBandLanes]int, offset int, classes []byte, out []editRow, stride int) {
	if active == Go {
		editMasksGo(codes, starts, offset, classes, out, stride)
		return
	}
	editMasksNEON(&codes[0], &starts[0], offset, &classes[0], len(classes), &out[0][0], stride*EditBandLanes)
}

// editRising is what the top of a band gets in every column. It is never written.
var editRising [editSide]editPair

func editAdvance(deltas []editPair, masks []editRow, columns *[editSide]uint32, carries *[editSide]editPair, _ uint16) {
	if active == Go {
		editAdvanceGo(deltas, masks, columns)
		return
	}
	for block, in := 0, &editRising; block < len(deltas); block, in = block+1, carries {
		editAdvanceNEON(&deltas[block][0][0], &masks[block][0], &columns[0], &in[0][0][0], &carries[0][0][0])
	}
}

func editSettle(deltas []editPair, excess [][EditBandLanes]int32, dead []uint16, offset int) {
	if active == Go {
		editSettleGo(deltas, excess, dead, offset)
		return
	}
	editSettleNEON(&deltas[0][0][0], &excess[0][0], &dead[0], len(deltas), offset)
}

func editCount(planes []uint64, offsets []int, out []editDigits) {
	if active == Go {
		editCountGo(planes, offsets, out)
		return
	}
	editCountNEON(&planes[0], &offsets[0], len(offsets)/4, &out[0][0][0], len(out))
}

func editPick(counts []editDigits, want int, words, bases []uint64) int {
	if active == Go {
		return editPickGo(counts, want, words, bases)
	}
	return editPickNEON(&counts[0][0][0], len(counts), want, &words[0], &bases[0])
}

func (a *EditByLength) measure(codes []byte, ends *[EditByLengthLanes]int, length int) {
	switch {
	case active == Go:
		a.measureGo(codes, ends, length)
	case a.rows <= 32:
		editByLength32NEON(&codes[0], &ends[0], length, &a.masks[0][0], &a.used[0], &a.distances[0])
	case a.rows <= 64:
		editByLength64NEON(&codes[0], &ends[0], length, &a.masks[0][0], &a.used[0], &a.distances[0])
	default:
		editByLength128NEON(&codes[0], &ends[0], length, &a.masks[0][0], &a.used[0], &a.distances[0])
	}
}

// boundEights is the SIMD part of Bounds. It returns how many elements it did.
func (b *EditBag) boundEights(bags []EditBag, out []uint8) int {
	if active == Go || len(bags) < 8 {
		return 0
	}
	editBagBoundsNEON((*[editLetters]uint8)(b), (*[editLetters]uint8)(&bags[0]), len(bags)/8, &out[0])
	return len(bags) &^ 7
}
