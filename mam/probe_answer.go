package mam

import (
	"slices"

	"github.com/mamushi/mamushi/mam/internal/hits"
	"github.com/mamushi/mamushi/mam/internal/idtable"
	"github.com/mamushi/mamushi/mam/internal/memo"
)

// answer is the hits so far. A count lists none, and keeps the objects that it has accepted.
type answer struct {
	hits.Heap
	countsWithin float64 // the radius of a count, and otherwise negative
	counted      memo.Memo
}

func (a *answer) reset(k int, radius float64) {
	a.Reset(k, radius)
	a.countsWithin = -1
	a.counted.Clear()
}

func (a *answer) count(slot Slot) { a.counted.Put(slot, 0) }

func (a *answer) add(slot Slot, distance float64) {
	if a.countsWithin >= 0 {
		a.count(slot)
	} else {
		a.Add(slot, distance)
	}
}

// list returns the hits in order, with their ids.
func (a *answer) list(ids *idtable.Table, memory *hitBuffer) []Hit {
	a.Sort()
	list := memory.allocate(len(a.Hits()))
	for i, hit := range a.Hits() {
		list[i] = Hit{ids.ID(hit.Slot), hit.Distance}
	}
	return list
}

// hitBuffer is memory for answers that their caller copies at once. A nil one allocates each.
type hitBuffer struct{ hits []Hit }

func (b *hitBuffer) reset() { b.hits = b.hits[:0] }

func (b *hitBuffer) allocate(n int) []Hit {
	if b == nil {
		return make([]Hit, n)
	}
	start := len(b.hits)
	b.hits = slices.Grow(b.hits, n)[:start+n]
	return slices.Clip(b.hits[start:])
}
