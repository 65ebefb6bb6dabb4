package mtree

import (
	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// This file is Algorithm 5 of the D-cache paper. Its recursive calls wait in a queue,
// and the radius is that of the moment. Taken lowest bound first, they make it the kNN
// search as well. Nothing is reported here: the probe offers each distance to the
// answer, and remembers it for when a routing object comes up again further down.

// pendingNode is the arguments of one recursive call.
type pendingNode struct {
	node   nodeID
	parent filters.Interval // δ(p,q), for the node's routing object p
}

// openEntry is a routing entry that needs its distance.
type openEntry struct {
	child         nodeID
	radius, bound float64
}

// search is the working memory of one query.
type search struct {
	*tree
	p          *mam.Probe
	slack      filters.Slack
	queue      treekit.Frontier[pendingNode]
	fromPivots []float64
	reach      []filters.Interval // the distances to the pivots that a hit can have
	reachFor   float64            // the radius that reach was taken at
	ground     []mam.Candidate

	// The routing entries that wait for their distances, and how far each matters.
	open    []openEntry
	centres []mam.Candidate
	limits  []float64
}

func (t *tree) Search(p *mam.Probe) {
	s := mam.Scratch[search](p)
	s.tree, s.p, s.slack = t, p, p.Slack()
	s.fromPivots = resized(s.fromPivots, len(t.pivots))
	p.Distances(t.pivots, s.fromPivots)

	s.reach, s.reachFor = resized(s.reach, len(t.pivots)), -1
	s.open = s.open[:0]
	s.centres = s.centres[:0]
	s.limits = s.limits[:0]
	s.queue.Reset(p.K() > 0)
	s.queue.Push(0, 0, pendingNode{node: t.root, parent: filters.Unknown()})
	for {
		c, bound, ok := s.queue.Pop(p.Radius())
		switch {
		case !ok && len(s.open) == 0:
			s.tree = nil // an idle searcher must not keep a replaced tree alive
			return
		case !ok:
			s.openBalls()
		case t.isLeaf(c.node):
			s.openBalls()
			s.searchLeaf(c)
		default:
			s.searchInner(c, bound)
			if len(s.open) >= p.Width() {
				s.openBalls()
			}
		}
	}
}

// searchInner puts each routing entry through the filters that need no distance.
// Nothing under the node is nearer than floor.
func (s *search) searchInner(c pendingNode, floor float64) {
	s.p.CountNode()
	radius := s.p.Radius()
	for _, e := range s.entriesOf(c.node) {
		// Parent filtering: |δ(p,q) − δ(o,p)| ≤ rad_q + rad_o.
		centre := s.slack.Pivot(c.parent, filters.Exactly(e.toParent))
		if s.slack.Ball(centre, e.radius) > radius {
			continue
		}
		// Ring filtering, in a PM-tree.
		bound := s.ringBound(e.child, radius)
		if bound > radius {
			continue
		}
		s.open = append(s.open, openEntry{e.child, e.radius, max(floor, bound)})
		s.centres = append(s.centres, mam.Candidate{Slot: e.slot, Bounds: filters.Unknown()})
		s.limits = append(s.limits, s.slack.Reach(filters.Exactly(radius), e.radius).Hi)
	}
}

// openBalls does the cache filtering and the basic filtering, δ(q,o) ≤ rad_q + rad_o, of
// the entries that wait. They may come from several nodes, to fill the metric's SIMD lanes.
func (s *search) openBalls() {
	if len(s.open) == 0 {
		return
	}
	s.p.Measure(s.centres, s.limits)
	for i, e := range s.open {
		distance := s.centres[i].Bounds
		if bound := max(e.bound, s.slack.Ball(distance, e.radius)); bound <= s.p.Radius() {
			s.queue.Push(bound, distance.Lo, pendingNode{e.child, distance})
		}
	}
	s.open = s.open[:0]
	s.centres = s.centres[:0]
	s.limits = s.limits[:0]
}

// searchLeaf does the parent filtering of ground entries, and in a PM-tree the pivot
// filtering. The probe does the cache filtering and the basic filtering.
func (s *search) searchLeaf(c pendingNode) {
	s.p.CountNode()
	radius := s.p.Radius()
	if radius != s.reachFor {
		s.reachFor = radius
		for i, distance := range s.fromPivots {
			s.reach[i] = s.slack.Reach(filters.Exactly(distance), radius)
		}
	}
	entries := s.entriesOf(c.node)
	reach := s.slack.Reach(c.parent, radius)
	ground := resized(s.ground, len(entries))[:0]
	for i := range entries {
		if e := &entries[i]; reach.Contains(e.toParent) && (len(s.reach) == 0 || s.withinReach(e.slot)) {
			ground = append(ground, mam.Candidate{Slot: e.slot, Bounds: s.slack.Pivot(c.parent, filters.Exactly(e.toParent))})
		}
	}
	s.ground = ground
	if len(ground) > 0 {
		s.p.VisitSoon(ground)
	}
}

func (s *search) withinReach(slot mam.Slot) bool {
	for i, distance := range s.pivotRow(slot) {
		if !s.reach[i].Contains(distance) {
			return false
		}
	}
	return true
}

// ringBound bounds the distance to anything under n, and stops once above limit.
func (s *search) ringBound(n nodeID, limit float64) float64 {
	bound, rings := 0.0, s.ringsOf(n)
	for i := 0; i < len(rings) && bound <= limit; i++ {
		if gap := s.slack.Ring(filters.Exactly(s.fromPivots[i]), rings[i]); gap > bound {
			bound = gap
		}
	}
	return bound
}
