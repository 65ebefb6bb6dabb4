package pigeonhole

import (
	"math/bits"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/metric"
)

// signature is a [metric.Signature] in 16 bytes. Its last 8 bits are folded onto the 8 before
// them, which can only hide differences, and the tolerance takes their place.
type signature struct{ low, high uint64 }

const toleranceShift = 56

func pack(s metric.Signature) signature {
	high := s.Bits[1]&(1<<toleranceShift-1) ^ s.Bits[1]>>toleranceShift<<(toleranceShift-8)
	return signature{s.Bits[0], high | uint64(min(s.Tolerance, 255))<<toleranceShift}
}

func (s signature) highBits() uint64 { return s.high & (1<<toleranceShift - 1) }

func (s signature) tolerance() uint8 { return uint8(s.high >> toleranceShift) }

// admits reports whether a stored object with the other signature may be within the radius.
// It counts as [kernel.Signatures.Match] does.
func (s signature) admits(other signature) bool {
	return bits.OnesCount64((s.low^other.low)|(s.highBits()^other.highBits())) <= int(s.tolerance())
}

// setSignatures puts the signature of each of some positions at that place in a list.
func setSignatures(byPosition []signature, source metric.KeySource, positions []uint32) {
	var buffer [256]metric.Signature
	for len(positions) > 0 {
		n := min(len(buffer), len(positions))
		for i, s := range source.AppendSignatures(buffer[:0], positions[:n]) {
			byPosition[positions[i]] = pack(s)
		}
		positions = positions[n:]
	}
}

// upTo returns the positions below n.
func upTo(n int) []uint32 {
	positions := make([]uint32, n)
	for i := range positions {
		positions[i] = uint32(i)
	}
	return positions
}

// signaturesOf returns the signature of each key's object, in the memory of spare.
func signaturesOf(spare []signature, keys []metric.Key, byPosition []signature) []signature {
	signatures := grow.Resize(spare, len(keys))
	for i, key := range keys {
		signatures[i] = byPosition[key.Position]
	}
	return signatures
}
