package mtree

import (
	"math"
	"math/bits"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
)

// Both leaf selections use bounds only to skip an entry that could not have won. So
// a cache changes what they cost, and never what they choose.

// fit is how well a ball suits a new object: by how much it would have to grow, and
// among those that need not, by how near its centre is.
type fit struct {
	growth, distance float64
}

func fitOf(e entry, distance float64) fit { return fit{max(0, distance-e.radius), distance} }

func (f fit) better(other fit) bool {
	return f.growth < other.growth || f.growth == other.growth && f.distance < other.distance
}

// singleWay goes down by the ball that fits best. It takes only exact distances from
// a cache, since bounds need more distances to dynamic pivots than one path does.
func (t *tree) singleWay(p *mam.Probe) nodeID {
	n := t.root
	parent := filters.Unknown()
	slack := p.Slack()
	for !t.isLeaf(n) {
		entries := t.entriesOf(n)
		best := fit{math.Inf(1), math.Inf(1)}
		for _, e := range entries {
			if !fitOf(e, slack.Ring(parent, filters.Exactly(e.toParent))).better(best) {
				continue
			}
			if f := fitOf(e, p.Distance(e.slot)); f.better(best) {
				best, n = f, e.child
			}
		}
		parent = filters.Exactly(best.distance)
	}
	return n
}

// multiWay runs a point query, and returns the leaf with the nearest centre among
// those that it touches, or noNode.
//
// Where all balls overlap, the paper's query reads the whole tree and the build is
// quadratic. This one goes nearest centre first, and stops after O(log n) nodes.
func (t *tree) multiWay(p *mam.Probe) nodeID {
	if t.isLeaf(t.root) {
		return t.root
	}
	leaf := noNode
	nearest := math.Inf(1)
	slack := p.Slack()
	queue := &t.work.queue
	queue.Clear()
	queue.Push(0, t.root)
	for budget := 4 * bits.Len(uint(len(t.nodes))); budget > 0 && queue.Len() > 0 && nearest > 0; budget-- {
		distance, n := queue.Pop()
		parent := filters.Exactly(distance)
		if n == t.root {
			parent = filters.Unknown()
		}
		overLeaves := t.nodes[n].level == 1
		for _, e := range t.entriesOf(n) {
			limit := e.radius
			if overLeaves {
				limit = min(limit, nearest)
			}
			if slack.Ring(parent, filters.Exactly(e.toParent)) > limit || p.Bounds(e.slot, limit).Lo > limit {
				continue
			}
			switch distance := p.Distance(e.slot); {
			case distance > limit:
			case !overLeaves:
				queue.Push(distance, e.child)
			case distance < nearest:
				leaf, nearest = e.child, distance
			}
		}
	}
	return leaf
}
