package vptree

import (
	"math"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// pendingNode is a subtree that has yet to be searched.
type pendingNode struct {
	node  *node
	depth int32
	above int32 // its parent, in search.path
}

// step is what is known of the query's distance to a vantage point on the way down.
type step struct {
	distance filters.Interval
	above    int32
}

// search is the working memory of one query.
type search struct {
	p     *mam.Probe
	slack filters.Slack
	queue treekit.Frontier[pendingNode]
	path  []step

	// The inner nodes that wait for their distances, and how far each matters.
	open     []pendingNode
	floors   []float64
	vantages []mam.Candidate
	limits   []float64

	// In a leaf, the query's distances to its ancestors in the order of a path's cells,
	// and the values that a hit's cells can have.
	query, reach [mostAncestors]filters.Interval
	candidates   []mam.Candidate
}

// Search takes subtrees lowest bound first. It measures the vantage points of several
// together, to fill the metric's SIMD lanes.
func (t *tree) Search(p *mam.Probe) {
	s := mam.Scratch[search](p)
	s.p, s.slack, s.path = p, p.Slack(), s.path[:0]
	s.clearOpen()
	s.queue.Reset(p.K() > 0)
	s.queue.Push(0, 0, pendingNode{node: &t.root})
	for {
		c, floor, ok := s.queue.Pop(p.Radius())
		switch {
		case !ok && len(s.open) == 0:
			s.queue.Release() // an idle searcher must not keep a replaced tree alive
			return
		case !ok:
			s.openShells()
		case c.node.shells == nil:
			t.visitLeaf(s, c)
		default:
			s.locate(c, floor)
			if len(s.open) >= p.Width() {
				s.openShells()
			}
		}
	}
}

// locate asks for the query's distance to a vantage point, as far as the outer shell can
// matter. A cache's bounds will do if they rule out the point itself and a shell: the near
// one by the lower bound (the ball predicate), or the far one by the upper (the weakened
// hole predicate).
func (s *search) locate(c pendingNode, floor float64) {
	s.p.CountNode()
	radius := s.p.Radius()
	near := c.node.shells[0].ring
	far := c.node.shells[1].ring
	limit := s.slack.Reach(filters.Exactly(radius), max(near.Hi, far.Hi)).Hi
	if !math.IsInf(radius, 1) {
		query := s.p.Bounds(c.node.vantage, limit)
		if query.Lo > radius && (s.slack.Ring(query, near) > radius || s.slack.Ring(query, far) > radius) {
			s.pushShells(c, floor, query)
			return
		}
	}
	s.open = append(s.open, c)
	s.floors = append(s.floors, floor)
	s.limits = append(s.limits, limit)
	s.vantages = append(s.vantages, mam.Candidate{Slot: c.node.vantage, Bounds: filters.Unknown()})
}

func (s *search) openShells() {
	s.p.Measure(s.vantages, s.limits)
	for i, c := range s.open {
		s.pushShells(c, s.floors[i], s.vantages[i].Bounds)
	}
	s.clearOpen()
}

func (s *search) clearOpen() {
	clear(s.open)
	s.open = s.open[:0]
	s.floors = s.floors[:0]
	s.vantages = s.vantages[:0]
	s.limits = s.limits[:0]
}

// pushShells queues both shells of a node, under which nothing is nearer than floor.
func (s *search) pushShells(c pendingNode, floor float64, query filters.Interval) {
	s.path = append(s.path, step{query, c.above})
	for i := range c.node.shells {
		shell := &c.node.shells[i]
		if bound := max(floor, s.slack.Ring(query, shell.ring)); bound <= s.p.Radius() {
			s.queue.Push(bound, query.Lo, pendingNode{&shell.node, c.depth + 1, int32(len(s.path) - 1)})
		}
	}
}

// visitLeaf uses the nearest ancestors as the pivots of a small table.
func (t *tree) visitLeaf(s *search, c pendingNode) {
	s.p.CountNode()
	kept, above := min(int(c.depth), t.Ancestors), c.above
	query, reach := s.query[:kept], s.reach[:kept]
	for i, cell := 0, (int(c.depth)+t.Ancestors-1)%t.Ancestors; i < kept; i++ {
		query[cell], above = s.path[above].distance, s.path[above].above
		reach[cell] = s.slack.Reach(query[cell], s.p.Radius())
		cell--
		if cell < 0 {
			cell = t.Ancestors - 1
		}
	}
	s.candidates = s.candidates[:0]
objects:
	for i, slot := range c.node.slots {
		path := t.path(c.node, i)[:kept]
		for cell, distance := range path {
			if !reach[cell].Contains(distance) {
				continue objects
			}
		}
		s.candidates = append(s.candidates, mam.Candidate{Slot: slot, Bounds: s.bounds(path)})
	}
	s.p.VisitSoon(s.candidates)
}

// bounds serves an object that is within reach. A kNN search wants its lower bound, for
// when the radius shrinks, and a count its upper. Any one pivot gives true bounds, so
// only the best needs its room for rounding.
func (s *search) bounds(path []float64) filters.Interval {
	if len(path) == 0 {
		return filters.Unknown()
	}
	best := 0
	highest := math.Inf(-1)
	nearest := s.p.K() > 0
	for cell, distance := range path {
		score := -distance - s.query[cell].Hi
		if nearest {
			score = math.Abs(distance - s.query[cell].Lo)
		}
		if score > highest {
			best, highest = cell, score
		}
	}
	return s.slack.Pivot(s.query[best], filters.Exactly(path[best]))
}
