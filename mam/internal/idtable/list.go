package idtable

import "slices"

// List is some rising ids, numbered from 0. It takes no memory while they have no gaps, and then
// a look-up is no cache miss either.
type List struct {
	first, n int
	ids      []int // nil without gaps
}

// LiveList returns the live ids of some tables, which hold consecutive runs of ids.
func LiveList(tables ...*Table) List {
	if t := tables[0]; len(tables) == 1 && t.dead == 0 && t.bySlot == nil {
		return List{first: t.offset, n: t.slots}
	}
	ids := []int{}
	for _, t := range tables {
		ids = t.AppendLiveIDs(ids)
	}
	return List{n: len(ids), ids: ids}
}

// Len returns the number of ids.
func (l *List) Len() int { return l.n }

// At returns the id that has a number.
func (l *List) At(number int) int {
	if l.ids == nil {
		return l.first + number
	}
	return l.ids[number]
}

// Find returns the number of an id.
func (l *List) Find(id int) (int, bool) {
	if l.ids == nil {
		return id - l.first, uint(id-l.first) < uint(l.n)
	}
	return slices.BinarySearch(l.ids, id)
}

// IsSlots reports whether each number is the slot of its id in t, and t has no other slots.
func (l *List) IsSlots(t *Table) bool {
	return l.ids == nil && t.dead == 0 && t.bySlot == nil && t.offset == l.first && t.slots == l.n
}
