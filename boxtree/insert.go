package boxtree

import (
	"math"
	"math/bits"

	"github.com/mamushi/mamushi/mam"
)

// Insert goes down by the nearest boxes, widening them, and splits the leaf if that is full.
// Once the tree has grown by half, or grown deep, it asks to be built again.
func (t *tree) Insert(b *mam.Builder, slot mam.Slot) bool {
	point := b.AppendPoints(nil, slot, slot+1)
	id, depth := uint32(0), 0
	t.inserts++
	for ; !t.nodes[id].isLeaf(); depth++ {
		t.widen(id, point)
		id = t.nearestChild(t.nodes[id], point)
	}
	// Objects that come in order lengthen one path without end.
	deep := 8 + bits.Len(uint(b.Len()))
	if depth > deep || t.inserts > t.builtWith/2 {
		b.RequestRebuild()
	}
	if depth > 4*deep {
		return false
	}
	t.widen(id, point)
	t.addToLeaf(&t.nodes[id], slot, point)
	n := 0
	for run := range t.runsOf(t.nodes[id]) {
		n += int(run.count)
	}
	// A leaf may overflow by half, or the first inserts would have to split many.
	if n > t.leafSize+t.leafSize/2 {
		t.splitLeaf(b, id, n)
	}
	return true
}

func (t *tree) addToLeaf(leaf *node, slot mam.Slot, point []float64) {
	const room = 4
	if leaf.more == 0 || t.added[leaf.more-1].count == room {
		t.added = append(t.added, node{first: uint32(t.addRows(room)), more: leaf.more, room: room})
		leaf.more = uint32(len(t.added))
	}
	run := &t.added[leaf.more-1]
	t.slots[run.first+uint32(run.count)] = slot
	for axis, x := range point {
		t.pointsOf(*run)[axis*room+int(run.count)] = x
	}
	run.count++
}

func (t *tree) widen(id uint32, point []float64) {
	lows, highs := t.box(id)
	for axis, x := range point {
		lows[axis*fanout], highs[axis*fanout] = min(lows[axis*fanout], x), max(highs[axis*fanout], x)
	}
}

// nearestChild returns the child whose box has to widen least.
func (t *tree) nearestChild(inner node, point []float64) (nearest uint32) {
	least := math.Inf(1)
	for id := inner.first; id < inner.first+uint32(inner.count); id++ {
		lows, highs := t.box(id)
		gap := 0.0
		for axis, x := range point {
			gap += max(0, lows[axis*fanout]-x, x-highs[axis*fanout])
		}
		if gap < least {
			nearest, least = id, gap
		}
	}
	return nearest
}

// addRows lengthens the tree by n rows, and returns the first.
func (t *tree) addRows(n int) int {
	first := len(t.slots)
	t.slots = append(t.slots, make([]mam.Slot, n)...)
	t.points = padded(t.points, len(t.slots)*t.chart.Dimension)
	return first
}

// splitLeaf makes a node of a leaf of n rows. Those lie unused until the next build.
func (t *tree) splitLeaf(b *mam.Builder, id uint32, n int) {
	first := t.addRows(n)
	own := t.rows(first, first)
	for run := range t.runsOf(t.nodes[id]) {
		own.slots = append(own.slots, t.slots[run.first:][:run.count]...)
		for i := range int(run.count) {
			own.points = t.appendPoint(own.points, run, i)
		}
	}
	newTreeBuilder(t, b, n).buildSubtree(id, first, own, newRows(n, t.chart.Dimension))
}
