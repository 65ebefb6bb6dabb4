package mtree

import (
	"cmp"
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// splitter is the working memory of a split.
type splitter struct {
	matrix matrix
	sides  []sided
}

// sided is an entry with its distances to the two promoted objects.
type sided struct {
	entry
	left, right float64
}

// split shares the entries of an overfull node with a new one, and returns their
// parent, which may be overfull in turn.
func (t *tree) split(b *mam.Builder, n nodeID) nodeID {
	s := &t.work.splitter
	entries := t.entriesOf(n)
	level := t.nodes[n].level
	s.matrix.reset(b, entries)
	if n != t.root {
		s.matrix.recall(t.routing(n).slot)
	}
	i, j := t.Split.promoter().promote(&s.matrix)
	leftCentre, rightCentre := entries[i].slot, entries[j].slot
	cut := s.divide(entries, s.matrix.row(i), s.matrix.row(j), t.minFill())

	sibling := t.newNode(level)
	right := t.fill(b.Slack(), sibling, rightCentre, entries[cut:])
	left := t.fill(b.Slack(), n, leftCentre, entries[:cut])
	if n == t.root {
		t.root = t.newNode(level + 1)
		t.add(t.root, left)
		t.add(t.root, right)
		return t.root
	}
	parent := t.nodes[n].parent
	if parent != t.root {
		centre := t.routing(parent).slot
		left.toParent, right.toParent = b.Between(centre, left.slot), b.Between(centre, right.slot)
	}
	*t.routing(n) = left
	t.add(parent, right)
	return parent
}

// divide reorders entries so that those before the returned cut go to the left
// centre, and sets their toParent. Each goes to the nearer centre, except that ties
// even the sides out, and a side short of least entries takes those that lose least.
func (s *splitter) divide(entries []entry, toLeft, toRight []float64, least int) int {
	s.sides = s.sides[:0]
	take := func(side int) int {
		for i, e := range entries {
			if cmp.Compare(toLeft[i], toRight[i]) == side {
				s.sides = append(s.sides, sided{e, toLeft[i], toRight[i]})
			}
		}
		return len(s.sides)
	}
	firstTie := take(-1)
	endOfTies := take(0)
	all := take(+1)
	cut := min(max(firstTie, all/2), endOfTies)
	if cut < least || cut > all-least {
		slices.SortFunc(s.sides, func(a, b sided) int { return cmp.Compare(a.left-a.right, b.left-b.right) })
		cut = min(max(cut, least), all-least)
	}
	for i, e := range s.sides {
		e.toParent = e.right
		if i < cut {
			e.toParent = e.left
		}
		entries[i] = e.entry
	}
	return cut
}

// matrix is the distances among some entries, computed a row at a time on demand.
type matrix struct {
	b       *mam.Builder
	entries []entry
	cells   []float64
	filled  []bool
	slots   []mam.Slot
	fresh   []float64
}

func (m *matrix) reset(b *mam.Builder, entries []entry) {
	n := len(entries)
	m.b, m.entries, m.cells, m.filled = b, entries, resized(m.cells, n*n), resized(m.filled, n)
	clear(m.filled)
}

// recall fills the row of the entries' routing object, if it is one of them.
func (m *matrix) recall(centre mam.Slot) {
	if i := slices.IndexFunc(m.entries, func(e entry) bool { return e.slot == centre }); i >= 0 {
		for j, e := range m.entries {
			m.cells[i*len(m.entries)+j] = e.toParent
		}
		m.filled[i] = true
	}
}

// row returns the distances from the ith entry to all.
func (m *matrix) row(i int) []float64 {
	n := len(m.entries)
	row := m.cells[i*n:][:n]
	if m.filled[i] {
		return row
	}
	m.filled[i], row[i], m.slots = true, 0, m.slots[:0]
	for j, e := range m.entries {
		if !m.filled[j] {
			m.slots = append(m.slots, e.slot)
		}
	}
	m.fresh = resized(m.fresh, len(m.slots))
	m.b.Distances(m.entries[i].slot, m.slots, m.fresh)
	fresh := m.fresh
	for j := range row {
		if m.filled[j] {
			row[j] = m.cells[j*n+i]
		} else {
			row[j], fresh = fresh[0], fresh[1:]
		}
	}
	return row
}
