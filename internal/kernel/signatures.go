package kernel

import "math/bits"

// SignaturePadding is how many words may be read after the last signature.
const SignaturePadding = 8

// Signatures are strings of 128 bits, as their low and their high words.
type Signatures struct{ Lows, Highs []uint64 }

// Near lists the signatures in [from, to) that may differ from a given one in at most tolerance
// bits. It counts the places at which either word differs, which takes one count in place of two.
// The range is not empty, out is as long as it, and both lists have their padding.
func (s *Signatures) Near(from, to int, low, high uint64, tolerance int, out []uint32) []uint32 {
	_, _, _ = s.Lows[to+SignaturePadding-1], s.Highs[to+SignaturePadding-1], out[to-from-1]
	return out[:s.nearFastest(from, to, low, high, tolerance, out)]
}

func (s *Signatures) nearGo(from, to int, low, high uint64, tolerance int, out []uint32) (found int) {
	highs := s.Highs[from:to]
	for i, other := range s.Lows[from:to] {
		if bits.OnesCount64((other^low)|(highs[i]^high)) <= tolerance {
			out[found] = uint32(from + i)
			found++
		}
	}
	return found
}
