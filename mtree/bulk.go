package mtree

import (
	"math"
	"sync"

	"github.com/mamushi/mamushi/mam"
)

// bulkLoad builds the tree a level at a time from the leaves up, so it is balanced
// however unevenly the objects cluster.
func (t *tree) bulkLoad(b *mam.Builder) {
	entries := make([]entry, b.Len())
	for slot := range entries {
		entries[slot].slot = mam.Slot(slot)
	}
	loaders := sync.Pool{New: func() any { return new(loader) }}
	level := uint8(0)
	for ; len(entries) > t.Capacity; level++ {
		groups := t.cluster(b, entries, &loaders)
		centres := make([]mam.Slot, len(groups))
		b.Parallel(len(groups), func(b *mam.Builder, i int) {
			l := loaders.Get().(*loader)
			centres[i] = l.centre(b, groups[i])
			loaders.Put(l)
		})
		entries = make([]entry, len(groups))
		for i, group := range groups {
			entries[i] = t.fill(b.Slack(), t.newNode(level), centres[i], group)
		}
	}
	t.root = t.newNode(level)
	for _, e := range entries {
		t.add(t.root, e)
	}
}

// cluster splits entries in two, again and again, until each group fits in a node.
func (t *tree) cluster(b *mam.Builder, entries []entry, loaders *sync.Pool) (groups [][]entry) {
	for large := [][]entry{entries}; len(large) > 0; {
		halves := make([][]entry, 2*len(large))
		b.Parallel(len(large), func(b *mam.Builder, i int) {
			l := loaders.Get().(*loader)
			cut := l.bisect(b, t, large[i])
			halves[2*i], halves[2*i+1] = large[i][:cut], large[i][cut:]
			loaders.Put(l)
		})
		large = large[:0]
		for _, half := range halves {
			if len(half) > t.Capacity {
				large = append(large, half)
			} else {
				groups = append(groups, half)
			}
		}
	}
	return groups
}

// loader is the working memory of one worker.
type loader struct {
	splitter
	slots           []mam.Slot
	toLeft, toRight []float64
}

// bisect is a split whose centres are promoted from a sample the size of a node. Each
// side gets a fixed share at least, which bounds the rounds by O(log n).
func (l *loader) bisect(b *mam.Builder, t *tree, entries []entry) (cut int) {
	sample := entries[:t.Capacity+1]
	for i := range sample {
		j := i + b.Rand().IntN(len(entries)-i)
		entries[i], entries[j] = entries[j], entries[i]
	}
	l.matrix.reset(b, sample)
	i, j := t.Split.promoter().promote(&l.matrix)

	l.slots = l.slots[:0]
	for _, e := range entries[len(sample):] {
		l.slots = append(l.slots, e.slot)
	}
	measure := func(centre int, out []float64) []float64 {
		out = resized(out, len(entries))
		b.Distances(sample[centre].slot, l.slots, out[copy(out, l.matrix.row(centre)):])
		return out
	}
	l.toLeft, l.toRight = measure(i, l.toLeft), measure(j, l.toRight)
	return l.divide(entries, l.toLeft, l.toRight, max(t.minFill(), len(entries)/8))
}

// centre returns the object of the group with the least covering radius, and sets
// the entries' toParent.
func (l *loader) centre(b *mam.Builder, group []entry) mam.Slot {
	l.matrix.reset(b, group)
	best, least := 0, math.Inf(1)
	for i := range group {
		row := l.matrix.row(i)
		if radius, _ := largerRadius(group, row, row, least); radius < least {
			best, least = i, radius
		}
	}
	for i, distance := range l.matrix.row(best) {
		group[i].toParent = distance
	}
	return group[best].slot
}
