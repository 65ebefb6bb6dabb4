package kernel

import "math/bits"

// SignaturePadding is how many words may be read after the last signature.
const SignaturePadding = 8

// Signatures are strings of 128 bits, as their low and their high words. Both lists have their padding.
type Signatures struct{ Lows, Highs []uint64 }

// SignatureQuery asks for the signatures in [From, To), which is not empty, that may differ
// from its own in at most Tolerance bits.
type SignatureQuery struct {
	Low, High, Tolerance uint64
	From, To             uint32
}

// SignatureMatch is a query and a signature, by their places.
type SignatureMatch struct{ Query, Signature uint32 }

// Match answers queries in order, for as long as out has room for all the signatures of the next.
// It returns the matches, and how many queries it has answered. It counts the places at which
// either word differs, which takes one count in place of two.
func (s *Signatures) Match(queries []SignatureQuery, out []SignatureMatch) (matches []SignatureMatch, answered int) {
	if len(queries) == 0 || len(out) == 0 {
		return nil, 0
	}
	found, answered := s.matchFastest(queries, out)
	return out[:found], answered
}

func (s *Signatures) matchGo(queries []SignatureQuery, out []SignatureMatch) (found, answered int) {
	for at, q := range queries {
		if found+int(q.To-q.From) > len(out) {
			return found, at
		}
		highs := s.Highs[q.From:q.To]
		for i, low := range s.Lows[q.From:q.To] {
			if uint64(bits.OnesCount64((low^q.Low)|(highs[i]^q.High))) <= q.Tolerance {
				out[found] = SignatureMatch{uint32(at), q.From + uint32(i)}
				found++
			}
		}
	}
	return found, len(queries)
}
