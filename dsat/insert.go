package dsat

import (
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// walk is the working memory of an insertion.
type walk struct {
	slots     []mam.Slot
	distances []float64
	pivots    []float64 // the new object's distances to its pivots so far
	// The first node on the way that was small enough for a bucket, or -1, and its number of pivots.
	small, listed int
}

// maxDepth is the greatest depth of a node among n objects. It is well beyond what
// random order gives, and holds any build to O(arity · n log n) distances.
func maxDepth(n int) int { return 8 + 4*bits.Len(uint(n)) }

// Insert asks for a rebuild, which shuffles, once the tree has run out of depth.
// Rebuilding only the deep subtree would give it timestamps that lose hits.
func (t *tree) Insert(b *mam.Builder, slot mam.Slot) bool {
	if tooDeep := t.insert(b, slot); tooDeep {
		b.RequestRebuild()
	}
	if t.walk.small >= 0 {
		t.fillBuckets(t.walk.small, t.walk.listed)
	}
	return true
}

// insert is the insertion of section 2.2. It collects the pivots of section 2.3 from
// the distances that it needs anyway.
func (t *tree) insert(b *mam.Builder, x mam.Slot) (tooDeep bool) {
	t.walk.small = -1
	if len(t.nodes) == 0 {
		t.nodes = append(t.nodes, node{slot: x, size: 1})
		return false
	}
	w, now := &t.walk, t.nodes[0].size
	w.pivots = w.pivots[:0]
	at, distance := 0, b.Between(x, t.nodes[0].slot)
	for depth := 0; ; depth++ {
		a := &t.nodes[at]
		if w.small < 0 && int(a.size) <= t.Bucket {
			w.small, w.listed = at, len(w.pivots)
		}
		a.radius = max(a.radius, distance)
		a.size++
		if distance == 0 || depth >= maxDepth(b.Len()) {
			t.addOverflow(a, overflowEntry{x, distance})
			return distance > 0
		}
		children := t.children(a)
		distances := w.measure(b, x, children)
		i := nearest(distances)
		w.pivots = append(w.pivots, distance)

		if len(children) == 0 || len(children) < t.Arity && distance < distances[i] {
			w.pivots = append(w.pivots, distances[:t.siblingPivots(len(children))]...)
			kept := t.kept(len(w.pivots))
			t.addChild(at, node{slot: x, time: now, size: 1, firstPivot: len(t.pivots), pivots: uint32(kept)})
			t.pivots = append(t.pivots, w.pivots[len(w.pivots)-kept:]...)
			return false
		}
		w.pivots = append(w.pivots, distances[:t.siblingPivots(i)]...)
		at, distance = a.firstChild+i, distances[i]
	}
}

func (w *walk) measure(b *mam.Builder, x mam.Slot, children []node) []float64 {
	w.slots = w.slots[:0]
	for i := range children {
		w.slots = append(w.slots, children[i].slot)
	}
	w.distances = slices.Grow(w.distances[:0], len(children))[:len(children)]
	b.Distances(x, w.slots, w.distances)
	return w.distances
}

// nearest gives a tie to the oldest child. Under a metric with few values, that makes
// for fewer distances at large radii than giving it to the smaller subtree.
func nearest(distances []float64) int {
	best := 0
	for i, distance := range distances {
		if distance < distances[best] {
			best = i
		}
	}
	return best
}
