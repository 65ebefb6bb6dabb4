//go:build !purego

package kernel

import "unsafe"

// An AVX2 call does half of the lanes of a band.
const editHalf = EditBandLanes / 2

func editTailsSIMD[L EditLane](t *EditTexts, query []byte, positions []uint32, batches int, out []L) {
	codes, ends, to := &t.codes[0], &t.ends[0], unsafe.Pointer(&out[0])
	switch size, wide := unsafe.Sizeof(out[0]), active == AVX512; {
	case size == 2 && wide:
		editTails16AVX512(codes, ends, &positions[0], batches, &query[0], len(query), (*uint16)(to))
	case size == 2:
		editTails16AVX2(codes, ends, &positions[0], batches, &query[0], len(query), (*uint16)(to))
	case size == 4 && wide:
		editTails32AVX512(codes, ends, &positions[0], batches, &query[0], len(query), (*uint32)(to))
	case size == 4:
		editTails32AVX2(codes, ends, &positions[0], batches, &query[0], len(query), (*uint32)(to))
	case wide:
		editTails64AVX512(codes, ends, &positions[0], batches, &query[0], len(query), (*uint64)(to))
	default:
		editTails64AVX2(codes, ends, &positions[0], batches, &query[0], len(query), (*uint64)(to))
	}
}

func editMasks(codes []byte, starts *[EditBandLanes]int, offset int, classes []byte, out []editRow, stride int) {
	switch active {
	case AVX512:
		editMasksAVX512(&codes[0], &starts[0], offset, &classes[0], len(classes), &out[0][0], stride*EditBandLanes)
	case AVX2:
		for lane := 0; lane < EditBandLanes; lane += editHalf {
			editMasksAVX2(&codes[0], &starts[lane], offset, &classes[0], len(classes), &out[0][lane], stride*EditBandLanes)
		}
	default:
		editMasksGo(codes, starts, offset, classes, out, stride)
	}
}

// editRising is what the top of a band gets in every column. It is never written.
var editRising [editSide]editPair

// editAdvancer moves a fixed number of blocks on by one step.
type editAdvancer func(deltas, masks, columns, in, out *uint32)

var editAdvancers = [...][]editAdvancer{
	AVX2:   {editAdvance1AVX2, editAdvance2AVX2, editAdvance3AVX2},
	AVX512: {editAdvance1AVX512, editAdvance2AVX512, editAdvance3AVX512, editAdvance4AVX512, editAdvance5AVX512, editAdvance6AVX512},
}

// editAdvance is editAdvanceGo for at least the open lanes.
func editAdvance(deltas []editPair, masks []editRow, columns *[editSide]uint32, carries *[editSide]editPair, open uint16) {
	switch active {
	case AVX512:
		editAdvanceFrom(0, deltas, masks, columns, carries)
	case AVX2:
		for lane := 0; lane < EditBandLanes; lane += editHalf {
			if uint8(open>>lane) != 0 {
				editAdvanceFrom(lane, deltas, masks, columns, carries)
			}
		}
	default:
		editAdvanceGo(deltas, masks, columns)
	}
}

func editAdvanceFrom(lane int, deltas []editPair, masks []editRow, columns *[editSide]uint32, carries *[editSide]editPair) {
	advancers, in := editAdvancers[active], &editRising
	for block := 0; block < len(deltas); in = carries {
		// A small group of blocks stalls on its own results, so the last two groups get equal sizes.
		n := len(deltas) - block
		if n > len(advancers) {
			n = min(len(advancers), (n+1)/2)
		}
		advancers[n-1](&deltas[block][0][lane], &masks[block][lane], &columns[0], &in[0][0][lane], &carries[0][0][lane])
		block += n
	}
}

func editSettle(deltas []editPair, excess [][EditBandLanes]int32, dead []uint16, offset int) {
	halves := (*[2]uint8)(unsafe.Pointer(&dead[0]))
	switch active {
	case AVX512:
		editSettleAVX512(&deltas[0][0][0], &excess[0][0], &halves[0], len(deltas), offset)
	case AVX2:
		for half := range halves {
			editSettleAVX2(&deltas[0][0][half*editHalf], &excess[0][half*editHalf], &halves[half], len(deltas), offset)
		}
	default:
		editSettleGo(deltas, excess, dead, offset)
	}
}

func editCount(planes []uint64, offsets []int, out []editDigits) {
	switch active {
	case AVX512:
		editCountAVX512(&planes[0], &offsets[0], len(offsets)/4, &out[0][0][0], len(out))
	case AVX2:
		editCountAVX2(&planes[0], &offsets[0], len(offsets)/4, &out[0][0][0], len(out))
	default:
		editCountGo(planes, offsets, out)
	}
}

func editPick(counts []editDigits, want int, words, bases []uint64) int {
	switch active {
	case AVX512:
		return editPickAVX512(&counts[0][0][0], len(counts), want, &words[0], &bases[0])
	case AVX2:
		return editPickAVX2(&counts[0][0][0], len(counts), want, &words[0], &bases[0])
	default:
		return editPickGo(counts, want, words, bases)
	}
}

func editColumns(deltas []editDelta, masks []uint64, stride int, classes []int32) {
	if active == Go {
		editColumnsGo(deltas, masks, stride, classes)
		return
	}
	editColumnsBMI(&deltas[0].plus, len(deltas), &masks[0], stride, &classes[0], len(classes))
}

func (a *EditByLength) measure(codes []byte, ends *[EditByLengthLanes]int, length int) {
	switch {
	case active == Go:
		a.measureGo(codes, ends, length)
	case a.rows <= 32:
		editByLength32AVX2(&codes[0], &ends[0], length, &a.masks[0][0], &a.used[0], a.rows, &a.distances[0])
	case a.rows <= 64:
		editByLength64AVX2(&codes[0], &ends[0], length, &a.masks[0][0], &a.used[0], a.rows, &a.distances[0])
	default:
		editByLength128AVX2(&codes[0], &ends[0], length, &a.masks[0][0], &a.used[0], a.rows, &a.distances[0])
	}
}

// boundEights is the SIMD part of Bounds. It returns how many elements it did.
func (b *EditBag) boundEights(bags []EditBag, out []uint8) int {
	if active == Go || len(bags) < 8 {
		return 0
	}
	editBagBoundsAVX2((*[editLetters]uint8)(b), (*[editLetters]uint8)(&bags[0]), len(bags)/8, &out[0])
	return len(bags) &^ 7
}
