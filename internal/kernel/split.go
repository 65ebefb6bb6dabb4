package kernel

import "unsafe"

// SplitPadding is how much longer than its values the spare memory of [Split] must be.
const SplitPadding = 8

// Split moves the values below pivot to the end, and returns where they start. Both
// parts keep their order, so the result is the same on every kernel.
func Split[E ~uint64](values []E, pivot E, spare []E) int {
	if len(values) == 0 {
		return 0
	}
	words := func(s []E) []uint64 { return unsafe.Slice((*uint64)(unsafe.Pointer(&s[0])), len(s)) }
	high := splitFastest(words(values), uint64(pivot), words(spare[:len(values)+SplitPadding]))
	copy(values[high:], spare)
	return high
}

// splitGo packs the high values in place and the low ones in spare, and counts the high.
// It writes each value to both, since a branch would be mispredicted. It goes on from where so many
// values have been read, and so many of them were high.
func splitGo(values []uint64, pivot uint64, spare []uint64, read, high int) int {
	for i := read; i < len(values); i++ {
		value := values[i]
		values[high], spare[i-high] = value, value
		if value >= pivot {
			high++
		}
	}
	return high
}
