// Package selection finds the lowest of some values by partitioning, which costs a fraction of sorting them.
package selection

import (
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
)

// Selector is scratch space. It puts low values last, where they can be taken off without
// moving the rest. Values must be distinct, as they are with a key above a position.
type Selector[E ~uint64] struct {
	spare []E
}

// Split moves the values below pivot to the end, and returns where they start.
func (s *Selector[E]) Split(values []E, pivot E) int {
	s.spare = slices.Grow(s.spare[:0], len(values)+kernel.SplitPadding)
	return kernel.Split(values, pivot, s.spare[:cap(s.spare)])
}

// Halve splits three or more values near their median, leaving neither part empty.
func (s *Selector[E]) Halve(values []E) int {
	a, b, c := values[len(values)/6], values[len(values)/2], values[len(values)-1-len(values)/6]
	return s.Split(values, max(min(a, b), min(max(a, b), c)))
}

// LowestLast moves the lowest values to the end, from n to n+spare of them if there are
// so many, and returns where they start.
func (s *Selector[E]) LowestLast(values []E, n, spare int) int {
	if n <= 0 {
		return len(values)
	}
	from, to, start := 0, len(values), len(values)-n
	for tries := 3 * bits.Len(uint(to)); from < start-spare; tries-- {
		if to-from <= 3 || tries == 0 {
			slices.Sort(values[from:to])
			slices.Reverse(values[from:to])
			return start
		}
		if middle := from + s.Halve(values[from:to]); middle <= start {
			from = middle
		} else {
			to = middle
		}
	}
	return from
}
