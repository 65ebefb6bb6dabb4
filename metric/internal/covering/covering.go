// Package covering makes masks over the positions of a string, such that whichever r positions
// differ between two strings, some mask leaves them all out.
//
// It splits the positions into parts, and shares the r errors out so that some part has no more
// than its share e: the pigeonhole principle. Within a part, each position gets a vector of e+1
// bits. For each vector v but zero, a mask has the positions whose product with v is odd. Any e
// vectors are all orthogonal to some v, and each mask keeps about half of the part.
//
// The parts are from Arasu, Ganti and Kaushik, "Efficient exact set-similarity joins" (2006), and
// the masks from Pagh, "Locality-sensitive hashing without false negatives" (2016).
package covering

import (
	"cmp"
	"iter"
	"math"
	"math/bits"
	"slices"
)

const (
	mostMasks = 2048
	// enoughBits of entropy in a mask tell any number of objects apart.
	enoughBits = 48
)

// Mask is a rising list of positions.
type Mask []int

// Families yields ever larger sets of masks, each of which covers so many errors. The weights
// are the entropies of the positions, in bits. Parts get like shares of it, and a position that
// has none is in no mask.
func Families(weights []float64, errors int) iter.Seq[[]Mask] {
	return func(yield func([]Mask) bool) {
		if errors >= len(weights) || errors >= mostMasks {
			return
		}
		last := 0
		for parts := errors + 1; parts > 0; parts-- {
			masks := 0
			for part := range parts {
				masks += 1<<min(dimension(errors, parts, part), 16) - 1
			}
			if masks > mostMasks {
				return
			}
			// A family that is hardly larger than the last is hardly better, unless its parts are all alike.
			if 4*masks >= 5*last || (errors+1)%parts == 0 {
				last = masks
				if !yield(family(weights, errors, parts)) {
					return
				}
			}
		}
	}
}

// dimension is one more than the errors that a part stands. Those of all parts add up to errors+1.
func dimension(errors, parts, part int) int { return (errors + 1 + part) / parts }

func family(weights []float64, errors, parts int) (masks []Mask) {
	// A part needs so much entropy for each bit of its masks.
	need := func(part int) float64 { return 2 - math.Ldexp(2, -dimension(errors, parts, part)) }
	var left, needed float64
	for _, weight := range weights {
		left += weight
	}
	for part := range parts {
		needed += need(part)
	}
	position := 0
	for part := range parts {
		share := min(left/needed, enoughBits) * need(part)
		var own []int
		for ; position < len(weights) && share > weights[position]/2; position++ {
			if weights[position] > 0 {
				own = append(own, position)
			}
			share -= weights[position]
			left -= weights[position]
		}
		needed -= need(part)
		masks = appendMasks(masks, own, weights, dimension(errors, parts, part))
	}
	return masks
}

// appendMasks deals the vectors out in turn, from the position with the most entropy down.
func appendMasks(masks []Mask, positions []int, weights []float64, dimension int) []Mask {
	slices.SortStableFunc(positions, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })
	vectors := spreadVectors(dimension)
	for v := 1; v < 1<<dimension; v++ {
		var mask Mask
		for i, position := range positions {
			if bits.OnesCount(uint(v&vectors[i%len(vectors)]))%2 == 1 {
				mask = append(mask, position)
			}
		}
		slices.Sort(mask)
		masks = append(masks, mask)
	}
	return masks
}

// primitive has a primitive polynomial over GF(2) of each degree.
var primitive = [...]int{1: 0x3, 0x7, 0xB, 0x13, 0x25, 0x43, 0x83, 0x11D, 0x211, 0x409, 0x805}

// spreadVectors lists the vectors but zero as the powers of x. Each mask is then a stretch of a
// maximum-length sequence, which is about half ones. In counting order, the first half of the
// vectors would lie in one hyperplane, and leave a mask empty.
func spreadVectors(dimension int) []int {
	vectors, power := make([]int, 1<<dimension-1), 1
	for i := range vectors {
		vectors[i] = power
		power <<= 1
		if power>>dimension != 0 {
			power ^= primitive[dimension]
		}
	}
	return vectors
}
