package edit

import (
	"encoding/binary"
	"math/bits"
)

// mostDiagonalEdits is the limit up to which diagonals beat a bit-parallel table for one string.
const mostDiagonalEdits = 4

// byDiagonals returns the Levenshtein distance between two strings of codes, or limit+1 if it is
// more. For each number of edits, it follows each diagonal of the table as far as the strings
// match: Ukkonen, "Algorithms for approximate string matching" (1985). That needs no preparation.
// Both strings have 8 bytes of capacity after their ends.
func byDiagonals(a, b []byte, limit int) int {
	const middle, unreached = mostDiagonalEdits + 1, -2 * mostDiagonalEdits
	goal := len(b) - len(a)
	if goal > limit || -goal > limit {
		return limit + 1
	}
	// reach[middle+d] is how much of a is behind on the diagonal that is d further along in b.
	var reach [2*middle + 1]int
	for i := range reach {
		reach[i] = unreached
	}
	reach[middle] = -1
	for edits := 0; edits <= limit; edits++ {
		// A diagonal is worth following only if the goal can still be reached from it.
		first, last := max(-edits, goal-(limit-edits)), min(edits, goal+(limit-edits))
		before := reach[middle+first-1]
		for d := first; d <= last; d++ {
			at := min(max(before, reach[middle+d]+1, reach[middle+d+1]+1), len(a), len(b)-d)
			before = reach[middle+d]
			if at >= 0 && at+d >= 0 {
				reach[middle+d] = at + commonPrefix(a[at:], b[at+d:])
			}
		}
		if reach[middle+goal] == len(a) {
			return edits
		}
	}
	return limit + 1
}

func commonPrefix(a, b []byte) int {
	most := min(len(a), len(b))
	for n := 0; ; n += 8 {
		differing := binary.LittleEndian.Uint64(a[n:n+8]) ^ binary.LittleEndian.Uint64(b[n:n+8])
		if differing != 0 || n+8 >= most {
			return min(n+bits.TrailingZeros64(differing)/8, most)
		}
	}
}
