package mam

import "github.com/mamushi/mamushi/mam/internal/idtable"

// mask says which stored objects may be hits: those that are not excluded, not deleted,
// among the ids given, and passed by the filter.
type mask struct {
	ids    *idtable.Table
	self   Slot // the query's own slot, or noSlot
	filter func(id int) bool
	// excluded is the query's own slot. In a join that computes each pair once, it also has
	// the slots of the queries before it.
	excluded slotSpan

	confined bool // only the listed slots pass
	listed   []Slot
	marks    []uint64 // a bit for each of listed
}

// slotSpan is the slots in [from, from+n).
type slotSpan struct {
	from, n Slot
	skipped bool // a scan goes round it, which is not worth doing for the query's own slot alone
}

func (s slotSpan) has(slot Slot) bool { return slot-s.from < s.n }

// split returns where the slots in [from, to) enter the span, and where they leave it.
func (s slotSpan) split(from, to Slot) (enter, leave Slot) {
	if !s.skipped {
		return to, to
	}
	return min(max(from, s.from), to), min(max(from, s.from+s.n), to)
}

func (m *mask) setSelf(slot Slot) { m.self, m.excluded = slot, slotSpan{from: slot, n: 1} }

// excludeIDs excludes the objects with ids in [from, to), among which is the query.
func (m *mask) excludeIDs(from, to int) {
	first := m.ids.SlotsBelow(from)
	m.excluded = slotSpan{from: Slot(first), n: Slot(m.ids.SlotsBelow(to) - first), skipped: true}
}

func (m *mask) reset(q Query) {
	for _, slot := range m.listed {
		m.marks[slot/64] = 0
	}
	m.filter, m.confined, m.listed = q.Filter, q.Among != nil, m.listed[:0]
	if missing := m.ids.Slots()/64 + 1 - len(m.marks); m.confined && missing > 0 {
		m.marks = append(m.marks, make([]uint64, missing)...)
	}
	for _, id := range q.Among {
		if slot, ok := m.ids.Find(id); ok && !m.marked(slot) {
			m.marks[slot/64] |= 1 << (slot % 64)
			m.listed = append(m.listed, slot)
		}
	}
}

func (m *mask) marked(slot Slot) bool { return m.marks[slot/64]>>(slot%64)&1 != 0 }

// clear reports whether everything passes that is not excluded.
func (m *mask) clear() bool { return m.filter == nil && !m.confined && m.ids.Dead() == 0 }

func (m *mask) passes(slot Slot) bool {
	return !m.excluded.has(slot) && !m.ids.Deleted(slot) && (!m.confined || m.marked(slot)) && (m.filter == nil || m.filter(m.ids.ID(slot)))
}

// size is the most objects that can pass.
func (m *mask) size() int {
	if m.confined {
		return len(m.listed)
	}
	return m.ids.Live()
}

// fewListed reports whether the ids given are so few that an index could not repay its
// own work. Beyond that the set is a fixed share of the Space, so either way a search
// costs in proportion to the set.
func (m *mask) fewListed() bool { return m.confined && len(m.listed) <= mostListed(m.ids.Slots()) }

func mostListed(slots int) int { return max(256, slots/16) }

// share estimates how much of a range passes.
func (m *mask) share(from, to Slot) float64 {
	const (
		samples = 32
		golden  = 0x9E3779B9 // its multiples fall in step with no pattern of ids
	)
	passed := 0
	for i := range uint32(samples) {
		if m.passes(from + Slot(uint64(i*golden)*uint64(to-from)>>32)) {
			passed++
		}
	}
	return float64(passed) / samples
}
