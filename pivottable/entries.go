package pivottable

import (
	"math"

	"github.com/mamushi/mamushi/internal/selection"
)

// entry is a 32-bit key above a 32-bit position, so that entries are distinct and order by key.
type entry uint64

func newEntry(key, position uint32) entry { return entry(key)<<32 | entry(position) }

func (e entry) key() uint32      { return uint32(e >> 32) }
func (e entry) position() uint32 { return uint32(e) }

type selector struct{ selection.Selector[entry] }

// within returns the entries whose key is at most limit.
func (s *selector) within(entries []entry, limit uint32) []entry {
	return entries[s.Split(entries, newEntry(limit, math.MaxUint32)):]
}
