package kernel

import (
	"encoding/binary"
	"math"
)

// These tests take eight bytes at a time without a branch, which is about as fast as a copy.

// AllWithin reports whether every coordinate is a finite number of at most limit in magnitude.
// The limit is at least the largest float32.
func AllWithin[E Coordinate](v []E, limit float64) bool {
	// Magnitudes order as their bits do, with NaN last. The addend carries one that is too large into its sign.
	switch coordinateSize[E]() {
	case 1:
		return true
	case 4:
		const twice = 1<<32 + 1
		addend := uint64(math.MaxInt32 - math.Float32bits(math.MaxFloat32))
		return unionOfSums(AsBytes(v), math.MaxInt32*twice, addend*twice)&(1<<31*twice) == 0
	default:
		return unionOfSums(AsBytes(v), math.MaxInt64, math.MaxInt64-math.Float64bits(limit))>>63 == 0
	}
}

// AnySigned reports whether some coordinate has its sign bit set, as −0 does.
func AnySigned[E Coordinate](v []E) bool {
	signs := [...]uint64{1: 0, 4: 1<<63 | 1<<31, 8: 1 << 63}[coordinateSize[E]()]
	return signs != 0 && unionOfSums(AsBytes(v), signs, 0) != 0
}

// unionOfSums returns the union of the bits of word&mask + addend, over words of 8 bytes and any last one of 4.
func unionOfSums(data []byte, mask, addend uint64) (union uint64) {
	for ; len(data) > 64; data = data[64:] {
		line := (*[64]byte)(data)
		union |= (wordAt(line[0:])&mask + addend) | (wordAt(line[8:])&mask + addend) | (wordAt(line[16:])&mask + addend) | (wordAt(line[24:])&mask + addend)
		union |= (wordAt(line[32:])&mask + addend) | (wordAt(line[40:])&mask + addend) | (wordAt(line[48:])&mask + addend) | (wordAt(line[56:])&mask + addend)
	}
	for ; len(data) >= 8; data = data[8:] {
		union |= wordAt(data)&mask + addend
	}
	if len(data) >= 4 {
		union |= uint64(binary.NativeEndian.Uint32(data))&mask + addend
	}
	return union
}

func wordAt(data []byte) uint64 { return binary.NativeEndian.Uint64(data) }
