package mtree

import (
	"cmp"
	"slices"

	"github.com/mamushi/mamushi/internal/heap"
	"github.com/mamushi/mamushi/mam"
)

// maxEvictions is how many leaves one insertion may take objects from. A leaf gives
// them up only once and splits the next time, so reinsertions come to an end.
const maxEvictions = 10

// insertion is the working memory of an insertion.
type insertion struct {
	homeless []mam.Slot
	evicted  []nodeID
	queue    heap.Min[nodeID]
	splitter splitter
}

func (t *tree) insertAll(b *mam.Builder) {
	t.root = t.newNode(0)
	for done, slot := range b.Rand().Perm(b.Len()) {
		if done%256 == 0 {
			b.Progress(done, b.Len())
		}
		t.insert(b, mam.Slot(slot))
	}
	b.Progress(b.Len(), b.Len())
}

func (t *tree) Insert(b *mam.Builder, slot mam.Slot) bool {
	if len(t.pivots) < t.Rings {
		b.RequestRebuild() // there were too few objects to choose them all from
	}
	t.toPivots = append(t.toPivots, make([]float64, len(t.pivots))...)
	b.Distances(slot, t.pivots, t.pivotRow(slot))
	t.insert(b, slot)
	return true
}

// insert is section 2.3.1: it places x, and then whatever x has displaced.
func (t *tree) insert(b *mam.Builder, x mam.Slot) {
	w := &t.work
	w.homeless = append(w.homeless[:0], x)
	w.evicted = w.evicted[:0]
	for len(w.homeless) > 0 {
		x = w.homeless[len(w.homeless)-1]
		w.homeless = w.homeless[:len(w.homeless)-1]
		n := t.place(b.Probe(x), x)
		if t.overfull(n) && t.mayEvict(n) {
			t.evict(b, n)
		}
		for t.overfull(n) {
			n = t.split(b, n)
		}
	}
}

func (t *tree) overfull(n nodeID) bool { return int(t.nodes[n].count) > t.Capacity }

// place adds x to the leaf that suits it, and widens the balls and rings above.
func (t *tree) place(p *mam.Probe, x mam.Slot) nodeID {
	leaf := noNode
	if t.Leaf == MultiWay {
		leaf = t.multiWay(p)
	}
	if leaf == noNode {
		leaf = t.singleWay(p)
	}
	ground := entry{slot: x}
	for n := leaf; n != t.root; n = t.nodes[n].parent {
		ball := t.routing(n)
		distance := p.Distance(ball.slot) // known from the way down
		ball.radius = max(ball.radius, distance)
		t.widenRings(n, x)
		if n == leaf {
			ground.toParent = distance
		}
	}
	t.add(leaf, ground)
	return leaf
}

func (t *tree) mayEvict(leaf nodeID) bool {
	evicted := t.work.evicted
	return t.Reinsert > 0 && leaf != t.root && len(evicted) < maxEvictions && !slices.Contains(evicted, leaf)
}

// evict starts a forced reinsertion: it takes a leaf's outermost objects away and
// shrinks its ball, in the hope that some will fit better elsewhere.
func (t *tree) evict(b *mam.Builder, leaf nodeID) {
	w, entries := &t.work, t.entriesOf(leaf)
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.toParent, b.toParent) })
	staying := len(entries) - min(t.Reinsert, len(entries)/2)
	for _, e := range slices.Backward(entries[staying:]) {
		w.homeless = append(w.homeless, e.slot)
	}
	w.evicted = append(w.evicted, leaf)
	ball := t.routing(leaf)
	ball.radius = t.fill(b.Slack(), leaf, ball.slot, entries[:staying]).radius
	// Rings stay as tight as those that loading fits.
	for n := t.nodes[leaf].parent; n != t.root && len(t.pivots) > 0; n = t.nodes[n].parent {
		t.fitRings(n)
	}
}
