package transport

import (
	"math/bits"
	"slices"
)

const none = -1

// tree is a spanning tree. Each node holds the set of the nodes in its subtree, as
// bits. A pivot changes those sets only round its cycle, and nothing has to walk
// down the tree, on branches that a processor cannot predict.
type tree struct {
	parent []int32
	flow   []int64  // on the arc to the parent
	below  []uint64 // word w of node v's set is at w*nodes+v
	nodes  int
}

// word returns, for every node, the word of its set that holds node v.
func (t *tree) word(v int32) []uint64 { return t.below[int(v>>6)*t.nodes:][:t.nodes] }

// fill makes the sets, given all nodes but the root, children before their parents.
func (t *tree) fill(order []int32) {
	t.nodes = len(order) + 1
	size := (t.nodes + 63) / 64 * t.nodes
	t.below = slices.Grow(t.below[:0], size)[:size]
	clear(t.below)
	for v := range int32(t.nodes) {
		t.word(v)[v] = 1 << (v & 63)
	}
	for first := int32(0); int(first) < t.nodes; first += 64 {
		below := t.word(first)
		for _, v := range order {
			below[t.parent[v]] |= below[v]
		}
	}
}

// pathUp lists in path the nodes from v up to the first that has other below it, that one left out.
func (t *tree) pathUp(path []int32, v, other int32) []int32 {
	below, parent, n := t.word(other), t.parent, 0
	for bit := uint64(1) << (other & 63); below[v]&bit == 0; v = parent[v] {
		path[n] = v
		n++
	}
	return path[:n]
}

// regraft cuts off the subtree of from[cut], and hangs it by its node from[0] from
// parent. From and to lead up from those two nodes, and stop short of where they meet.
// It adds change to the values of the nodes that move.
func (t *tree) regraft(from, to []int32, cut int, parent int32, flow int64, values []int64, change int64) {
	for first := 0; first < t.nodes; first += 64 {
		below := t.word(int32(first))
		moved := below[from[cut]]
		for _, v := range from[cut+1:] {
			below[v] &^= moved
		}
		for _, v := range to {
			below[v] |= moved
		}
		var above uint64 // the path to the cut turns upside down
		for _, v := range from[:cut+1] {
			below[v], above = moved&^above, below[v]
		}
		for values := values[first:]; moved != 0; moved &= moved - 1 {
			values[bits.TrailingZeros64(moved)] += change
		}
	}
	for _, v := range from[:cut+1] {
		t.parent[v], parent = parent, v
		t.flow[v], flow = flow, t.flow[v]
	}
}
