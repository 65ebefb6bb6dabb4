package pivottable

import (
	"math"
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
)

// entry is a 32-bit key above a 32-bit position, so that entries are distinct and order by key.
type entry uint64

func newEntry(key, position uint32) entry { return entry(key)<<32 | entry(position) }

func (e entry) key() uint32      { return uint32(e >> 32) }
func (e entry) position() uint32 { return uint32(e) }

// selector finds low entries by partitioning, which costs a fraction of sorting them.
// It puts them last, where they can be taken off without moving the rest.
type selector struct {
	spare []entry
}

// split moves the entries below pivot to the end, and returns where they start.
func (s *selector) split(entries []entry, pivot entry) int {
	s.spare = slices.Grow(s.spare[:0], len(entries)+kernel.SplitPadding)
	return kernel.Split(entries, pivot, s.spare[:cap(s.spare)])
}

// within returns the entries whose key is at most limit.
func (s *selector) within(entries []entry, limit uint32) []entry {
	return entries[s.split(entries, newEntry(limit, math.MaxUint32)):]
}

// halve splits three or more entries near their median, leaving neither part empty.
func (s *selector) halve(entries []entry) int {
	a := entries[len(entries)/6]
	b := entries[len(entries)/2]
	c := entries[len(entries)-1-len(entries)/6]
	return s.split(entries, max(min(a, b), min(max(a, b), c)))
}

// lowestLast moves the lowest entries to the end, from n to n+spare of them if there are
// so many, and returns where they start.
func (s *selector) lowestLast(entries []entry, n, spare int) int {
	if n <= 0 {
		return len(entries)
	}
	from := 0
	to := len(entries)
	start := len(entries) - n
	for tries := 3 * bits.Len(uint(to)); from < start-spare; tries-- {
		if to-from <= 3 || tries == 0 {
			slices.Sort(entries[from:to])
			slices.Reverse(entries[from:to])
			return start
		}
		if middle := from + s.halve(entries[from:to]); middle <= start {
			from = middle
		} else {
			to = middle
		}
	}
	return from
}
