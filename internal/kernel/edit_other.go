//go:build (!amd64 && !arm64) || purego

package kernel

func editTailsSIMD[L EditLane](t *EditTexts, query []byte, positions []uint32, _ int, out []L) {
	editTailsGo(t, query, positions, out)
}

func editMasks(codes []byte, starts *[EditBandLanes]int, offset int, classes []byte, out []editRow, stride int) {
	editMasksGo(codes, starts, offset, classes, out, stride)
}

func editAdvance(deltas []editPair, masks []editRow, columns *[editSide]uint32, _ *[editSide]editPair, _ uint16) {
	editAdvanceGo(deltas, masks, columns)
}

func editSettle(deltas []editPair, excess [][EditBandLanes]int32, dead []uint16, offset int) {
	editSettleGo(deltas, excess, dead, offset)
}

func editCount(planes []uint64, offsets []int, out []editDigits) { editCountGo(planes, offsets, out) }

func editPick(counts []editDigits, want int, words, bases []uint64) int {
	return editPickGo(counts, want, words, bases)
}

func (a *EditByLength) measure(codes []byte, ends *[EditByLengthLanes]int, length int) {
	a.measureGo(codes, ends, length)
}

func (*EditBag) boundEights([]EditBag, []uint8) int { return 0 }
