package mtree

import (
	"math"
	"slices"
	"unsafe"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
)

// nodeID is an index in tree.nodes.
type nodeID = uint32

// noNode is the parent of the root.
const noNode nodeID = math.MaxUint32

// tree is a built M-tree. It always has a root, which may be an empty leaf.
type tree struct {
	Options
	root    nodeID
	nodes   []node
	entries []entry // Capacity+1 for each node, so that it can be overfull for a moment

	pivots   []mam.Slot
	toPivots []float64          // for each slot, its distances to the pivots
	rings    []filters.Interval // for each node, its objects' distances to the pivots

	work insertion
}

type node struct {
	parent nodeID
	count  uint16
	level  uint8 // 0 for a leaf
}

// entry is a routing entry, or in a leaf a ground entry, which has no radius or child.
// Every object has one ground entry, whether or not it also routes.
type entry struct {
	slot     mam.Slot
	child    nodeID
	radius   float64 // covers every object under child
	toParent float64 // to the routing object of the entry's node; 0 in the root
}

// minFill is the fewest entries in any node but the root. The original M-tree has
// no such bound, and so grows a node for each object on sorted or repeated input.
func (t *tree) minFill() int { return max(2, t.Capacity/5) }

func (t *tree) isLeaf(n nodeID) bool { return t.nodes[n].level == 0 }

func (t *tree) entriesOf(n nodeID) []entry {
	return t.entries[int(n)*(t.Capacity+1):][:t.nodes[n].count]
}

// routing returns the entry that points at n, which is not the root.
func (t *tree) routing(n nodeID) *entry {
	entries := t.entriesOf(t.nodes[n].parent)
	return &entries[slices.IndexFunc(entries, func(e entry) bool { return e.child == n })]
}

func (t *tree) newNode(level uint8) nodeID {
	t.nodes = append(t.nodes, node{parent: noNode, level: level})
	t.entries = append(t.entries, make([]entry, t.Capacity+1)...)
	t.rings = append(t.rings, make([]filters.Interval, len(t.pivots))...)
	return nodeID(len(t.nodes) - 1)
}

func (t *tree) add(n nodeID, e entry) {
	t.entries[int(n)*(t.Capacity+1)+int(t.nodes[n].count)] = e
	t.nodes[n].count++
	if !t.isLeaf(n) {
		t.nodes[e.child].parent = n
	}
}

// fill makes entries those of n, and returns the routing entry for n round centre.
func (t *tree) fill(slack filters.Slack, n nodeID, centre mam.Slot, entries []entry) entry {
	routing := entry{slot: centre, child: n}
	t.nodes[n].count = 0
	for _, e := range entries {
		t.add(n, e)
		reach := e.toParent
		if !t.isLeaf(n) {
			reach = slack.Reach(filters.Exactly(e.toParent), e.radius).Hi
		}
		routing.radius = max(routing.radius, reach)
	}
	t.fitRings(n)
	return routing
}

// objectsUnder returns the slots in the subtree of n.
func (t *tree) objectsUnder(n nodeID) []mam.Slot {
	var slots []mam.Slot
	for todo := []nodeID{n}; len(todo) > 0; todo = todo[1:] {
		for _, e := range t.entriesOf(todo[0]) {
			if t.isLeaf(todo[0]) {
				slots = append(slots, e.slot)
			} else {
				todo = append(todo, e.child)
			}
		}
	}
	return slots
}

// tighten ends a build by shrinking each ball to its farthest object. Above the
// leaves, a split knows a radius only as a sum of distances, which is far too large.
// The paper leaves them so; this costs an object one distance a level.
func (t *tree) tighten(b *mam.Builder) {
	var balls []*entry
	for n := range nodeID(len(t.nodes)) {
		if n != t.root && !t.isLeaf(n) {
			balls = append(balls, t.routing(n))
		}
	}
	radii := make([]float64, len(balls))
	b.Parallel(len(balls), func(b *mam.Builder, i int) {
		slots := t.objectsUnder(balls[i].child)
		distances := make([]float64, len(slots))
		b.Distances(balls[i].slot, slots, distances)
		radii[i] = slices.Max(distances)
	})
	for i, ball := range balls {
		ball.radius = radii[i]
	}
}

// trim gives back the memory that only the build needed.
func (t *tree) trim() { t.entries, t.work = slices.Clone(t.entries), insertion{} }

func (t *tree) Bytes() int {
	return cap(t.nodes)*int(unsafe.Sizeof(node{})) + cap(t.entries)*int(unsafe.Sizeof(entry{})) +
		4*cap(t.pivots) + 8*cap(t.toPivots) + 16*cap(t.rings)
}

// resized returns n values, in the memory of spare if they fit.
func resized[V any](spare []V, n int) []V { return slices.Grow(spare[:0], n)[:n] }
