package papers

import (
	"fmt"
	"math"
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
)

// laesa is the baseline of the Snake Table papers (2014, sections 2 and 6.1.1). Like a
// Snake Table, it takes the objects in the order of the file. Package pivottable takes
// them by rising bound, which makes it a stronger rival than the papers had.
type laesa struct {
	pivots      int
	fromQueries bool // LaesaQ, and not LaesaR
}

func (m laesa) String() string {
	return fmt.Sprintf("LAESA in file order (pivots=%d, from queries=%t)", m.pivots, m.fromQueries)
}

// Build keeps the best of four sets of pivots, by their mean bound from queries to objects.
func (m laesa) Build(b *mam.Builder) (mam.Structure, error) {
	const sets, pairs, poolSize = 4, 500, 500
	objects := make([]mam.Slot, b.Len())
	for i := range objects {
		objects[i] = mam.Slot(i)
	}
	draw := func(from []mam.Slot, n int) []mam.Slot {
		slots := make([]mam.Slot, n)
		for i := range slots {
			slots[i] = from[b.Rand().IntN(len(from))]
		}
		return slots
	}
	pool := objects
	if m.fromQueries {
		pool = b.References()
	}
	left := draw(b.References(), pairs)
	right := draw(objects, pairs)
	t, best := &laesaTable{}, -1.0
	for range sets {
		pivots := sparseSelection(b, draw(pool, poolSize), m.pivots)
		sum := 0.0
		for i := range pairs {
			bound := 0.0
			for _, pivot := range pivots {
				bound = max(bound, math.Abs(b.Between(left[i], pivot)-b.Between(right[i], pivot)))
			}
			sum += bound
		}
		if sum > best {
			t.pivots, best = pivots, sum
		}
	}
	for _, pivot := range t.pivots {
		t.columns = append(t.columns, make([]float64, len(objects)))
		b.Distances(pivot, objects, t.columns[len(t.columns)-1])
	}
	return t, nil
}

// sparseSelection takes each candidate that is more than a gap away from those taken,
// and narrows the gap until it has n.
func sparseSelection(b *mam.Builder, pool []mam.Slot, n int) []mam.Slot {
	pivots := []mam.Slot{pool[0]}
	gap := 0.0
	for _, slot := range pool {
		gap = max(gap, b.Between(pool[0], slot))
	}
	const narrowings = 21 // to a hundredth; counted, since a subnormal gap stops shrinking
	for round := 0; round < narrowings && len(pivots) < n; round, gap = round+1, gap*0.8 {
		for _, slot := range pool {
			if len(pivots) < n && !slices.ContainsFunc(pivots, func(pivot mam.Slot) bool { return b.Between(slot, pivot) <= gap }) {
				pivots = append(pivots, slot)
			}
		}
	}
	return pivots
}

type laesaTable struct {
	pivots  []mam.Slot
	columns [][]float64 // by pivot, then by object
}

func (t *laesaTable) Search(p *mam.Probe) {
	const chunk = 64 // objects that are tested under one radius
	toPivots := make([]float64, len(t.pivots))
	p.Distances(t.pivots, toPivots)
	open := make([]mam.Candidate, 0, chunk)
	n := len(t.columns[0])
	for from := 0; from < n && !p.Done(); from += chunk {
		open = open[:0]
		for slot := from; slot < min(from+chunk, n); slot++ {
			open = append(open, mam.Candidate{Slot: mam.Slot(slot), Bounds: filters.Unknown()})
		}
		for i := 0; i < len(t.pivots) && len(open) > 0; i++ {
			within := p.Slack().Reach(filters.Exactly(toPivots[i]), p.Radius())
			column := t.columns[i]
			open = slices.DeleteFunc(open, func(c mam.Candidate) bool { return !within.Contains(column[c.Slot]) })
		}
		p.Visit(open)
	}
}
