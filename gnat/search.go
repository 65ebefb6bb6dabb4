package gnat

import (
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// search is the working memory of one query.
type search struct {
	queue treekit.Frontier[pendingDomain]
	open  []openNode

	// The split points of one step, with their places in their nodes and how far each matters.
	points []mam.Candidate
	places []int32
	limits []float64
}

// pendingDomain is a domain that has yet to be searched, with the query's distance to its split point.
type pendingDomain struct {
	domain *domain
	query  filters.Interval
}

// openNode is a node whose split points are being measured.
type openNode struct {
	node     *node
	live     []liveDomain // the paper's set P
	next     int          // the one in live to measure, or -1 if all have been
	stepSize int          // how many to measure in a step
}

// liveDomain is a domain that has not been ruled out.
type liveDomain struct {
	domain   int32
	measured bool
	floor    float64 // nothing in it is nearer
	query    filters.Interval
}

// Search takes domains lowest bound first. Within a node, each distance may spare the
// next, so the metric's SIMD lanes are filled with one split point from each of several nodes.
// A node measures more split points per step only while they prune nothing.
func (t *tree) Search(p *mam.Probe) {
	s := mam.Scratch[search](p)
	s.queue.Reset(p.K() > 0)
	s.open = s.open[:0]
	s.enter(t, p, t.root, 0)
	for len(s.open) > 0 {
		s.measure(p)
		for len(s.open) < p.Width() {
			c, floor, ok := s.queue.Pop(p.Radius())
			if !ok {
				break
			}
			c.domain.bucket.Visit(p, c.query, floor)
			s.enter(t, p, c.domain.child, floor)
		}
	}
	s.queue.Release()
}

func (s *search) enter(t *tree, p *mam.Probe, n *node, floor float64) {
	if n == nil {
		return
	}
	p.CountNode()
	s.open = slices.Grow(s.open, 1)[:len(s.open)+1] // to reuse the memory of one that has closed
	o := &s.open[len(s.open)-1]
	*o = openNode{node: n, live: slices.Grow(o.live[:0], t.widest()), stepSize: 1}
	for i := range n.domains {
		o.live = append(o.live, liveDomain{domain: int32(i), floor: floor})
	}
}

// measure takes one step in each open node, and queues what is left of those that end.
func (s *search) measure(p *mam.Probe) {
	s.points = s.points[:0]
	s.places = s.places[:0]
	s.limits = s.limits[:0]
	share := max(1, p.Width()/len(s.open))
	for i := range s.open {
		s.choose(p, &s.open[i], share)
	}
	p.Measure(s.points, s.limits)
	for i, end := len(s.open)-1, len(s.points); i >= 0; i-- {
		o := &s.open[i]
		start, before := end-o.stepSize, len(o.live)
		for at := start; at < end; at++ {
			o.prune(p, s.places[at], s.points[at].Bounds)
		}
		end, o.stepSize = start, 2*o.stepSize
		if len(o.live) < before {
			o.stepSize = 1
		}
		if o.next < 0 {
			s.close(i)
		}
	}
}

// choose takes up to most split points of a node. The paper takes any one next, and this
// starts with the one whose bound is lowest.
func (s *search) choose(p *mam.Probe, o *openNode, most int) {
	start, wanted := len(s.points), min(o.stepSize, most)
	s.take(p, o, o.next)
	for at := 0; at < len(o.live) && len(s.points)-start < wanted; at++ {
		if !o.live[at].measured {
			s.take(p, o, at)
		}
	}
	o.stepSize = len(s.points) - start
}

// take asks for the distance to a split point, as far as any domain could be in reach. If a
// cache's bounds rule out its own domain, they will do.
func (s *search) take(p *mam.Probe, o *openNode, at int) {
	o.live[at].measured = true
	i := o.live[at].domain
	point := o.node.domains[i].point
	ranges := o.node.rangesFrom(int(i))
	radius := filters.Exactly(p.Radius())
	farthest := ranges[i].Hi
	limit := p.Slack().Reach(radius, farthest).Hi
	bounds := p.Bounds(point, limit)
	if bounds.Lo <= limit {
		for _, l := range o.live {
			if ranges[l.domain].Hi > farthest {
				farthest = ranges[l.domain].Hi
			}
		}
		limit = p.Slack().Reach(radius, farthest).Hi
	}
	s.points = append(s.points, mam.Candidate{Slot: point, Bounds: bounds})
	s.places = append(s.places, i)
	s.limits = append(s.limits, limit)
}

// prune drops each domain whose range from split point i misses the query's.
func (o *openNode) prune(p *mam.Probe, i int32, query filters.Interval) {
	ranges := o.node.rangesFrom(int(i))
	slack := p.Slack()
	radius := p.Radius()
	kept, next := o.live[:0], -1
	for _, l := range o.live {
		if bound := slack.Ring(query, ranges[l.domain]); bound > l.floor {
			l.floor = bound
		}
		if l.floor > radius {
			continue
		}
		if l.domain == i {
			l.query = query
		}
		if !l.measured && (next < 0 || l.floor < kept[next].floor) {
			next = len(kept)
		}
		kept = append(kept, l)
	}
	o.live, o.next = kept, next
}

func (s *search) close(i int) {
	o, last := &s.open[i], len(s.open)-1
	for _, l := range o.live {
		if d := &o.node.domains[l.domain]; d.child != nil || len(d.bucket) > 0 {
			s.queue.Push(l.floor, l.query.Lo, pendingDomain{d, l.query})
		}
	}
	o.node = nil
	s.open[i], s.open[last] = s.open[last], s.open[i]
	s.open = s.open[:last]
}
