package dsat

import (
	"math"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// This file is Algorithms 1 to 3 of the paper, which differ only in which distances
// they compute. It departs from all three in the same ways:
//
//   - The recursive calls wait in a queue, and r is the radius of the moment. Taken
//     lowest bound first, they make a kNN search of each algorithm.
//   - What is known of d(b,q) is an Interval: exact once computed, and from 𝒟(b,q)
//     upward before. So one test serves for d and for 𝒟, and a cache can join in.
//   - Several calls are under way at once. Each goes on until it needs a distance, and
//     those are computed together, in the metric's SIMD lanes.
//   - Nothing is reported here. The probe offers each distance to the answer.

// call is the arguments of one recursive call: Search(a, q, r, t, dist).
type call struct {
	a        int // in tree.nodes
	t        uint32
	distance filters.Interval // d(a,q)
	listed   int              // the length of a's list of pivots
	measured int              // the top of the query stack for that list
}

// neighbour is what a call has found out about one b in N(a).
type neighbour struct {
	distance filters.Interval // d(b,q)
	bound    float64          // on the distance to anything in its subtree
	measured int
	asked    bool // the probe has measured it, as far as it matters
}

// frame is the local variables of a call that is under way.
type frame struct {
	call
	floor      float64 // nothing under a is nearer
	children   []node
	neighbours []neighbour
	i          int // the neighbour in hand
	dmin       filters.Interval
	stack      queryStack
}

// search is the working memory of one query.
type search struct {
	*tree
	p     *mam.Probe
	slack filters.Slack
	queue treekit.Frontier[call]
	cells []cell // of all the query stacks

	radius float64
	steady int // distances since the radius last shrank

	// The calls that wait, with the neighbours that they need and how far each matters.
	waiting, idle []*frame
	neighbours    []*neighbour
	wanted        []mam.Candidate
	limits        []float64

	visitors []mam.Candidate
}

func (t *tree) Search(p *mam.Probe) {
	if len(t.nodes) == 0 {
		return
	}
	s := mam.Scratch[search](p)
	s.tree, s.p, s.slack = t, p, p.Slack()
	s.queue.Reset(p.K() > 0)
	s.cells = append(s.cells[:0], cell{})
	s.waiting = s.waiting[:0]
	s.wanted = s.wanted[:0]
	s.limits = s.limits[:0]
	s.neighbours, s.steady = s.neighbours[:0], 0

	root := &t.nodes[0]
	distance := filters.Exactly(p.Distance(root.slot))
	s.queue.Push(s.slack.Ball(distance, root.radius), distance.Lo, call{t: math.MaxUint32, distance: distance})
	for {
		c, bound, ok := s.queue.Pop(p.Radius())
		if ok {
			s.enter(c, bound)
		} else if len(s.waiting) == 0 {
			break
		}
		for n := len(s.wanted); n > 0 && (!ok || n >= s.width()); n, ok = len(s.wanted), true {
			s.measureWanted()
		}
	}
	s.tree = nil // an idle searcher must not keep a replaced tree alive
}

// width is how many distances to gather. A call that waits holds back its subtree, which
// may be the one to shrink the radius. So unless the options put time before counts, a
// kNN search gathers only as its radius proves steady.
func (s *search) width() int {
	const patience = 64
	if s.Bucket > 0 || s.p.K() == 0 {
		return s.p.Width()
	}
	if s.p.Radius() != s.radius {
		s.radius, s.steady = s.p.Radius(), 0
	}
	return min(s.p.Width(), 1+s.steady/patience)
}

// enter starts the body of the paper's Search. Nothing under a is nearer than floor.
func (s *search) enter(c call, floor float64) {
	s.p.CountNode()
	a := &s.nodes[c.a]
	if a.overflow != 0 {
		s.visitOverflow(a, c.distance)
	}
	if a.bucket != 0 {
		s.searchBucket(c, s.buckets[a.bucket-1])
		return
	}

	// The paper tests time(b) < t inside the call for b, after computing d(b,q).
	children := s.children(a)
	for s.Timestamps == Inherited && len(children) > 0 && children[len(children)-1].time >= c.t {
		children = children[:len(children)-1]
	}
	if len(children) == 0 {
		return
	}
	f := s.newFrame()
	f.call, f.floor, f.children, f.i, f.dmin, f.neighbours = c, floor, children, 0, filters.Unknown(), f.neighbours[:0]
	for range children {
		f.neighbours = append(f.neighbours, neighbour{distance: filters.Unknown()})
	}
	f.stack.restore(&s.cells, c.measured)
	f.stack.push(c.listed, c.distance)
	s.proceed(f)
}

// proceed is the loop over N(a). It leaves off at a neighbour whose distance is needed.
func (s *search) proceed(f *frame) {
	for f.i < len(f.children) {
		if !s.examine(f, f.i) {
			s.wait(f)
			return
		}
		s.pass(f)
	}
	for i := range f.children {
		b, n := &f.children[i], &f.neighbours[i]
		if n.bound > s.p.Radius() || b.size == 1 || b.time >= f.t {
			continue
		}
		s.queue.Push(max(f.floor, n.bound), n.distance.Lo, call{
			a: s.nodes[f.a].firstChild + i, t: s.cut(f, i), distance: n.distance,
			listed: f.listed + 1 + s.siblingPivots(i), measured: n.measured,
		})
	}
	f.children, s.idle = nil, append(s.idle, f)
}

// examine narrows d(b,q) by its own pivots and then by the cache, and reports whether
// that is enough: b is infeasible, or can be gone through unmeasured.
func (s *search) examine(f *frame, i int) bool {
	b := &f.children[i]
	n := &f.neighbours[i]
	r := s.p.Radius()
	if n.asked || n.distance.Exact() {
		n.bound = s.bound(b, n.distance, f.dmin)
		return true
	}
	feasible := min(b.radius+r, f.dmin.Hi+2*r) // only tells the bounds when to stop
	n.distance.Lo = f.stack.pivotDistance(s.slack, s.pivotsOf(b), f.listed+1+s.siblingPivots(i), feasible)
	n.bound = s.bound(b, n.distance, f.dmin)
	if n.bound > r {
		return true
	}
	if cached := s.p.Bounds(b.slot, feasible); cached != filters.Unknown() {
		n.distance = n.distance.Intersect(cached)
		n.bound = s.bound(b, n.distance, f.dmin)
		if n.bound > r {
			return true
		}
	}
	if b.size == 1 && s.Bucket > 0 {
		// Nothing lies under b, so it matters only as an answer.
		s.visitors = append(s.visitors[:0], mam.Candidate{Slot: b.slot, Bounds: n.distance})
		s.p.VisitSoon(s.visitors)
		n.asked = true
		return true
	}
	return s.Options.Search == SearchP && n.distance.Lo > r // step 2 of section 3: b is no hit
}

// wait asks for the distance of the neighbour in hand. Where that could spare the
// younger ones nothing, or the options put time before counts, it asks for theirs too.
func (s *search) wait(f *frame) {
	s.waiting = append(s.waiting, f)
	s.want(f, f.i)
	for i := f.i + 1; i < len(f.children) && (s.Options.Search == SearchPlain || s.Bucket > 0); i++ {
		if !s.examine(f, i) {
			s.want(f, i)
		}
	}
}

// want asks for d(b,q) as far as the covering-radius test needs it, or in full if b is
// a pivot of younger siblings or the paper's counts are wanted.
func (s *search) want(f *frame, i int) {
	b, n := &f.children[i], &f.neighbours[i]
	limit := s.slack.Reach(filters.Exactly(s.p.Radius()), b.radius).Hi
	if s.Timestamps == Printed || s.Bucket == 0 && s.Pivots == AncestorsAndSiblings && i+1 < len(f.children) {
		limit = math.Inf(1)
	}
	s.wanted = append(s.wanted, mam.Candidate{Slot: b.slot, Bounds: n.distance})
	s.neighbours = append(s.neighbours, n)
	s.limits = append(s.limits, limit)
}

// measureWanted gives the waiting calls their distances, and lets them go on.
func (s *search) measureWanted() {
	s.p.Measure(s.wanted, s.limits)
	s.steady += len(s.wanted)
	for i, n := range s.neighbours {
		n.distance, n.asked = s.wanted[i].Bounds, true
	}
	frames := s.waiting
	s.waiting = frames[:0]
	s.wanted = s.wanted[:0]
	s.neighbours = s.neighbours[:0]
	s.limits = s.limits[:0]
	for _, f := range frames {
		s.proceed(f)
	}
}

// pass is the end of the loop's body: the neighbour in hand may lower dmin, and is a
// pivot of the younger ones.
func (s *search) pass(f *frame) {
	n := &f.neighbours[f.i]
	n.measured = f.stack.top
	if s.Options.Search == SearchBasic && n.bound <= s.p.Radius() {
		s.measureUntilCut(f)
	}
	if n.distance.Hi < f.dmin.Hi {
		f.dmin = n.distance
	}
	if s.Pivots == AncestorsAndSiblings {
		f.stack.push(f.listed+1+f.i, n.distance)
	}
	f.i++
}

func (s *search) newFrame() (f *frame) {
	last := len(s.idle) - 1
	if last < 0 {
		return new(frame)
	}
	f, s.idle = s.idle[last], s.idle[:last]
	return f
}

// bound is at most r where b passes both the covering-radius test, d(b,q) ≤ R(b) + r,
// and the hyperplane test, d(b,q) ≤ dmin + 2r (Definitions 2 to 4).
func (s *search) bound(b *node, distance, dmin filters.Interval) float64 {
	return max(s.slack.Ball(distance, b.radius), s.slack.Voronoi(distance, dmin))
}

// cut returns time(b_k), for k = min {j > i : d(b_i,q) > d(b_j,q) + 2r}. Objects that
// came later saw b_k, so none near the query chose b_i. Where there is no such k, the
// call's own t still holds. A cut taken at a larger radius stays safe.
func (s *search) cut(f *frame, i int) uint32 {
	own, otherwise := f.neighbours[i].distance, f.t
	if s.Timestamps == Printed {
		if !own.Exact() {
			return f.t // line 10 of Algorithm 3
		}
		otherwise = math.MaxUint32
	}
	if !s.cuts(own, f.dmin) {
		return otherwise // not even the nearest of all the neighbours does
	}
	for j := i + 1; j < len(f.children); j++ {
		if s.cuts(own, f.neighbours[j].distance) {
			return f.children[j].time
		}
	}
	return otherwise
}

func (s *search) cuts(own, other filters.Interval) bool {
	return s.slack.Voronoi(own, other) > s.p.Radius()
}

// measureUntilCut is line 10 of Algorithm 2, which looks for b_k among infeasible
// neighbours too. Leaving it out gives H-DSATF.
func (s *search) measureUntilCut(f *frame) {
	for j := f.i + 1; j < len(f.children); j++ {
		n := &f.neighbours[j]
		if !n.distance.Exact() {
			n.distance = filters.Exactly(s.p.Distance(f.children[j].slot))
		}
		if s.cuts(f.neighbours[f.i].distance, n.distance) {
			return
		}
	}
}

// visitOverflow settles the objects that share a's node, with a as their pivot.
func (s *search) visitOverflow(a *node, distance filters.Interval) {
	s.visitors = s.visitors[:0]
	for _, g := range s.overflowOf(a) {
		bounds := s.slack.Pivot(distance, filters.Exactly(g.distance))
		s.visitors = append(s.visitors, mam.Candidate{Slot: g.slot, Bounds: bounds})
	}
	s.p.VisitSoon(s.visitors)
}
