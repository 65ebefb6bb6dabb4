package dsat

import (
	"unsafe"

	"github.com/mamushi/mamushi/mam"
)

// tree is a built dsa-tree. The root, if there is one, is nodes[0].
type tree struct {
	Options
	nodes    []node
	pivots   []float64 // each node's distances to its pivots, from the root down
	overflow [][]overflowEntry
	buckets  [][]row
	walk     walk
}

type node struct {
	radius     float64 // R(a), which covers the subtree
	firstChild int     // N(a) lies together in nodes, oldest first
	firstPivot int
	slot       mam.Slot
	time       uint32 // how many objects were inserted before this one
	size       uint32 // the objects in the subtree, overflow entries included
	overflow   uint32 // 1 + an index in tree.overflow, or 0
	bucket     uint32 // 1 + an index in tree.buckets, or 0
	pivots     uint32 // how many it keeps, which are the last of its list
	children   uint16
	room       uint16 // for children, before they have to move
}

// overflowEntry is an object that shares a node, where a node of its own would lengthen a
// chain: it is at distance 0 from the node, or the node is at the maximum depth.
type overflowEntry struct {
	slot     mam.Slot
	distance float64 // to the node
}

func (t *tree) children(a *node) []node { return t.nodes[a.firstChild:][:a.children] }

func (t *tree) pivotsOf(a *node) []float64 { return t.pivots[a.firstPivot:][:a.pivots] }

func (t *tree) overflowOf(a *node) []overflowEntry {
	if a.overflow == 0 {
		return nil
	}
	return t.overflow[a.overflow-1]
}

// siblingPivots returns how many of its older siblings are pivots of the ith child.
// A child's list of pivots is its parent's list, then its parent, then those.
func (t *tree) siblingPivots(i int) int {
	if t.Pivots == AncestorsAndSiblings {
		return i
	}
	return 0
}

// kept returns how many of a list of pivots a node keeps.
func (t *tree) kept(listed int) int {
	switch {
	case t.Options.Search == SearchPlain:
		return 0
	case t.MaxPivots > 0:
		return min(listed, t.MaxPivots)
	}
	return listed
}

func (t *tree) addOverflow(host *node, g overflowEntry) {
	if host.overflow == 0 {
		t.overflow = append(t.overflow, nil)
		host.overflow = uint32(len(t.overflow))
	}
	t.overflow[host.overflow-1] = append(t.overflow[host.overflow-1], g)
}

// addChild makes child the youngest neighbour of nodes[parent].
func (t *tree) addChild(parent int, child node) {
	if a := t.nodes[parent]; a.children == a.room {
		room := min(max(1, 2*int(a.room)), t.Arity)
		t.nodes[parent].firstChild, t.nodes[parent].room = len(t.nodes), uint16(room)
		t.nodes = append(t.nodes, t.children(&a)...)
		t.nodes = append(t.nodes, make([]node, room-int(a.children))...)
	}
	a := &t.nodes[parent]
	t.nodes[a.firstChild+int(a.children)] = child
	a.children++
}

// pack closes the gaps that moved children left, and puts each subtree's nodes and
// pivots together, so that a search reads memory that it has just been near.
func (t *tree) pack() {
	if len(t.nodes) == 0 {
		return
	}
	nodes := append(make([]node, 0, t.nodes[0].size), t.nodes[0])
	pivots := make([]float64, 0, len(t.pivots))
	for todo := []int{0}; len(todo) > 0; {
		a := &nodes[todo[len(todo)-1]]
		todo = todo[:len(todo)-1]
		children := t.children(a)
		a.firstChild, a.room = len(nodes), a.children
		for _, child := range children {
			pivots = append(pivots, t.pivotsOf(&child)...)
			child.firstPivot = len(pivots) - int(child.pivots)
			todo = append(todo, len(nodes))
			nodes = append(nodes, child)
		}
	}
	if len(nodes) < cap(nodes)/2 {
		nodes = append([]node(nil), nodes...)
	}
	t.nodes, t.pivots = nodes, pivots
	if t.Bucket > 0 {
		t.fillBuckets(0, 0)
	}
}

func (t *tree) Bytes() int {
	bytes := cap(t.nodes)*int(unsafe.Sizeof(node{})) + 8*cap(t.pivots) + cap(t.overflow)*int(unsafe.Sizeof(t.overflow))
	for _, guests := range t.overflow {
		bytes += cap(guests) * int(unsafe.Sizeof(overflowEntry{}))
	}
	for _, rows := range t.buckets {
		bytes += int(unsafe.Sizeof(rows)) + cap(rows)*int(unsafe.Sizeof(row{}))
	}
	return bytes
}
