// Package memo holds the distances that one query has settled.
package memo

import (
	"math"
	"math/bits"

	"github.com/mamushi/mamushi/filters"
)

// Memo maps slots to distances. It is a hash table rather than an array by slot, so that
// it stays in the processor's cache and costs nothing to clear, however many slots there are.
//
// A distance that was cut short is held as the least that it can be, negated.
type Memo struct {
	cells   []uint32 // 1 + a position in entries, or 0
	shift   uint
	entries []Entry
	hashed  int // the entries that have cells; the rest get theirs when one is looked for
	// hints has a bit for each slot held, modulo its size. Most look-ups end there.
	hints [hintWords]uint64
}

const hintWords = 256

// Entry is one slot with its distance.
type Entry struct {
	Slot     uint32
	cell     uint32
	Distance float64
}

// Entries returns what is held, in the order that it came, until the next change.
func (m *Memo) Entries() []Entry { return m.entries }

// Clear empties m.
func (m *Memo) Clear() {
	for _, entry := range m.entries[:m.hashed] {
		m.cells[entry.cell], m.hints[entry.Slot/64%hintWords] = 0, 0
	}
	m.entries, m.hashed = m.entries[:0], 0
}

// PutNew is Put for slots that are not held.
func (m *Memo) PutNew(slots []uint32, distances []float64) {
	entries := m.entries
	for i, slot := range slots {
		entries = append(entries, Entry{Slot: slot, Distance: distances[i]})
	}
	m.entries = entries
}

// find returns the cell that holds slot, or the free one where it would go.
func (m *Memo) find(slot uint32) uint32 {
	cell := slot * 0x9E3779B1 >> m.shift
	for m.cells[cell] != 0 && m.entries[m.cells[cell]-1].Slot != slot {
		cell = (cell + 1) & uint32(len(m.cells)-1)
	}
	return cell
}

// MayHold is a quick test, which is false for most slots that are not held.
func (m *Memo) MayHold(slot uint32) bool {
	return m.hints[slot/64%hintWords]>>(slot%64)&1 != 0 || m.hashed < len(m.entries)
}

// Get returns the distance held for a slot.
func (m *Memo) Get(slot uint32) (float64, bool) {
	if !m.MayHold(slot) {
		return 0, false
	}
	if m.hashed < len(m.entries) {
		m.hash()
	}
	if at := m.cells[m.find(slot)]; at != 0 {
		return m.entries[at-1].Distance, true
	}
	return 0, false
}

// Has reports whether the exact distance is known.
func (m *Memo) Has(slot uint32) bool {
	distance, ok := m.Get(slot)
	return ok && distance >= 0
}

// Settles reports whether the distance is known exactly, or to be above radius.
func (m *Memo) Settles(slot uint32, radius float64) bool {
	distance, ok := m.Get(slot)
	return ok && (distance >= 0 || -distance > radius)
}

// CountIn returns how many slots of a range are held.
func (m *Memo) CountIn(from, to uint32) (n int64) {
	for i := range m.entries {
		if m.entries[i].Slot-from < to-from {
			n++
		}
	}
	return n
}

// Interval returns what a distance in the form of a Memo says.
func Interval(distance float64) filters.Interval {
	if distance < 0 {
		return filters.Interval{Lo: min(-distance, math.MaxFloat64), Hi: math.Inf(1)}
	}
	return filters.Exactly(distance)
}

// Put holds a distance unless the slot has an exact one already, and reports whether it did.
func (m *Memo) Put(slot uint32, distance float64) bool {
	if m.hashed < len(m.entries) || 4*len(m.entries) >= len(m.cells) {
		m.hash()
	}
	cell := m.find(slot)
	if at := m.cells[cell]; at != 0 {
		old := &m.entries[at-1].Distance
		if *old >= 0 {
			return false
		}
		*old = distance
		return true
	}
	m.hints[slot/64%hintWords] |= 1 << (slot % 64)
	m.entries = append(m.entries, Entry{slot, cell, distance})
	m.cells[cell], m.hashed = uint32(len(m.entries)), len(m.entries)
	return true
}

// hash gives every entry a cell, in a table with room for more.
func (m *Memo) hash() {
	if 4*len(m.entries) >= len(m.cells) {
		m.cells, m.hashed = make([]uint32, max(512, 1<<bits.Len(uint(4*len(m.entries))))), 0
		m.shift = uint(32 - bits.TrailingZeros(uint(len(m.cells))))
	}
	for ; m.hashed < len(m.entries); m.hashed++ {
		entry := &m.entries[m.hashed]
		entry.cell = m.find(entry.Slot)
		m.cells[entry.cell] = uint32(m.hashed + 1)
		m.hints[entry.Slot/64%hintWords] |= 1 << (entry.Slot % 64)
	}
}
