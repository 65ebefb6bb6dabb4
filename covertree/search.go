package covertree

import (
	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// pendingNode is a node that has yet to be searched, with the query's distance to its centre.
type pendingNode struct {
	node  *node
	query filters.Interval
}

// search is the working memory of one query.
type search struct {
	queue treekit.Frontier[pendingNode]

	// The nodes that wait for their distances, and how far each matters.
	waiting []*node
	floors  []float64
	centres []mam.Candidate
	limits  []float64
}

// Search takes nodes lowest bound first, where the paper goes level by level. It measures
// the children of several together, to fill the metric's SIMD lanes.
func (t *tree) Search(p *mam.Probe) {
	if t.root == nil {
		return
	}
	s := mam.Scratch[search](p)
	s.queue.Reset(p.K() > 0)
	s.clearWaiting()
	s.wait(p, t.root, filters.Unknown(), 0)
	for len(s.waiting) > 0 {
		s.measure(p)
		for len(s.waiting) < p.Width() {
			c, floor, ok := s.queue.Pop(p.Radius())
			if !ok {
				break
			}
			s.open(p, c, floor)
		}
	}
	s.queue.Release()
}

// open searches a node under which nothing is nearer than floor. Its centre is a pivot
// for the children, and the first of them needs no new distance.
func (s *search) open(p *mam.Probe, c pendingNode, floor float64) {
	p.CountNode()
	c.node.bucket.Visit(p, c.query, floor)
	for i := range c.node.children {
		child := &c.node.children[i]
		if i == 0 {
			s.push(p, pendingNode{child, c.query}, floor)
		} else if bounds := p.Slack().Pivot(c.query, filters.Exactly(child.toParent)); p.Slack().Ball(bounds, child.radius) <= p.Radius() {
			s.wait(p, child, bounds, floor)
		}
	}
}

func (s *search) wait(p *mam.Probe, n *node, bounds filters.Interval, floor float64) {
	s.waiting = append(s.waiting, n)
	s.floors = append(s.floors, floor)
	s.centres = append(s.centres, mam.Candidate{Slot: n.centre, Bounds: bounds})
	s.limits = append(s.limits, p.Slack().Reach(filters.Exactly(p.Radius()), n.radius).Hi)
}

func (s *search) measure(p *mam.Probe) {
	p.Measure(s.centres, s.limits)
	for i, n := range s.waiting {
		s.push(p, pendingNode{n, s.centres[i].Bounds}, s.floors[i])
	}
	s.clearWaiting()
}

func (s *search) push(p *mam.Probe, c pendingNode, floor float64) {
	bound := max(floor, p.Slack().Ball(c.query, c.node.radius))
	if bound <= p.Radius() && len(c.node.children)+len(c.node.bucket) > 0 {
		s.queue.Push(bound, c.query.Lo, c)
	}
}

func (s *search) clearWaiting() {
	clear(s.waiting)
	s.waiting = s.waiting[:0]
	s.floors = s.floors[:0]
	s.centres = s.centres[:0]
	s.limits = s.limits[:0]
}
