package mam

import (
	"math"
	"slices"
)

// This file is the path of objects that matter only as answers: the mask, the cache,
// the kernel and the answer, a block at a time.

// cacheBlock is how many candidates a cache bounds at once: enough to overlap its
// memory accesses, and few enough that the radius stays fresh.
const cacheBlock = 64

// Visit settles stored objects that matter only as answers, in the order given.
// Each is checked against the radius of the moment, then against the cache, and
// only then measured, with early exit. The slots are distinct.
func (p *Probe) Visit(candidates []Candidate) {
	if len(candidates) > 0 && !p.Done() {
		p.visit(candidates, p.query.width(), noRadius)
		p.measureVisited()
	}
}

// VisitSoon is Visit for a few objects at a time, such as those of a leaf. They may
// wait for others to fill the metric's SIMD lanes, at most until the search ends.
func (p *Probe) VisitSoon(candidates []Candidate) {
	p.waiting = append(p.waiting, candidates...)
	if width := p.Width(); len(p.waiting)+len(p.visited.slots) >= width || math.IsInf(p.radius, 1) {
		p.visit(p.waiting, max(width, p.query.width()), noRadius)
		p.waiting = p.waiting[:0]
		if len(p.visited.slots) >= width || math.IsInf(p.radius, 1) {
			p.measureVisited()
		}
	}
}

// visitWaiting settles all that VisitSoon has held back.
func (p *Probe) visitWaiting() {
	p.Visit(p.waiting)
	p.waiting = p.waiting[:0]
	p.measureVisited()
}

// noRadius is a radius that no search has.
const noRadius = -2.0

// visit measures width candidates at a time, and leaves the last few in p.visited. It
// does not ask the cache while the radius is one at which that has passed them all.
func (p *Probe) visit(candidates []Candidate, width int, passedAt float64) {
	b := &p.visited
	for len(candidates) > 0 && !p.Done() {
		start, cached := len(b.slots), p.cache.bounds()
		room := max(1, width-start)
		if cached && (p.radius != passedAt || p.cache.fastMode()) {
			room = max(width, cacheBlock)
		}
		places, reached := p.applyMask(candidates, room)
		if cached && p.radius != passedAt {
			b.slots = b.slots[:start]
			p.visitThroughCache(candidates, places, width)
		} else if p.cost.Costly() {
			for _, at := range places {
				b.floors = append(b.floors, candidates[at].Bounds.Lo)
			}
		}
		candidates = candidates[reached:]
		if len(b.slots) >= width {
			p.measureVisited()
		}
	}
}

// applyMask adds up to room candidates that need a distance to p.visited. It returns their
// places among the candidates, and how many of those it has looked at.
func (p *Probe) applyMask(candidates []Candidate, room int) (places []int, reached int) {
	b, start := &p.visited, len(p.visited.slots)
	b.slots, b.places = slices.Grow(b.slots, room), slices.Grow(b.places[:0], room)
	slots, places := b.slots[start:start+room], b.places[:room]
	taken, excluded, radius := 0, p.mask.excluded, p.radius
	plain := p.mask.clear() && p.answer.countsWithin < 0
	for ; reached < len(candidates) && taken < len(slots); reached++ {
		c := &candidates[reached]
		if !(plain && c.Bounds.Lo < radius && c.Bounds.Lo < c.Bounds.Hi && !excluded.has(c.Slot) && !p.known.MayHold(c.Slot)) {
			if c.Bounds.Lo > radius || p.settleUnmeasured(c) {
				radius = p.radius
				continue
			}
		}
		slots[taken], places[taken] = c.Slot, reached
		taken++
	}
	b.slots = b.slots[:start+taken]
	return places[:taken], reached
}

// settleUnmeasured reports whether a candidate needs neither the cache nor the metric.
func (p *Probe) settleUnmeasured(c *Candidate) bool {
	switch {
	case p.outOfReach(c) || p.known.Settles(c.Slot, p.radius):
	case !p.mask.passes(c.Slot):
		p.work.settled++
	case c.Bounds.Exact():
		p.accept(c.Slot, c.Bounds.Lo)
	case c.Bounds.Hi <= p.answer.countsWithin:
		p.answer.count(c.Slot)
	default:
		return false
	}
	return true
}

// visitThroughCache adds to p.visited those candidates, at the given places, that the cache leaves open.
func (p *Probe) visitThroughCache(candidates []Candidate, places []int, width int) {
	p.open = p.open[:0]
	for _, at := range places {
		p.open = append(p.open, candidates[at])
	}
	if !p.applyCache() {
		return
	}
	for i := range p.open {
		if p.settleByBounds(&p.open[i]) {
			continue
		}
		b := &p.visited
		if p.cost.Costly() {
			b.floors = append(b.floors, p.open[i].Bounds.Lo)
		}
		b.slots = append(b.slots, p.open[i].Slot)
		if len(b.slots) >= width {
			p.measureVisited()
		}
	}
}

// outOfReach also rules out an object that could at best tie with the kth hit, and
// would lose the tie.
func (p *Probe) outOfReach(c *Candidate) bool {
	return c.Bounds.Lo >= p.radius && (c.Bounds.Lo > p.radius || !p.answer.Wants(c.Slot, c.Bounds.Lo))
}

// applyCache takes out of p.open what the cache puts beyond the radius, and reports
// whether it was asked.
func (p *Probe) applyCache() bool {
	if len(p.open) == 0 || !p.running() {
		return false
	}
	p.cache.tighten(p.open, p.radius)
	// No branch: most candidates go, but no predictable ones.
	open, radius, kept := p.open, p.radius, 0
	for _, candidate := range open {
		open[kept] = candidate
		if candidate.Bounds.Lo <= radius {
			kept++
		}
	}
	p.countPruned(len(open) - kept)
	p.open = open[:kept]
	p.shrinkToUpperBounds()
	return true
}

func (p *Probe) countPruned(n int) {
	p.stats.CachePruned += int64(n)
	p.work.settled += int64(n)
}

// settleByBounds reports whether a candidate needs no distance after the cache.
func (p *Probe) settleByBounds(c *Candidate) bool {
	switch {
	case p.outOfReach(c):
		p.stats.CachePruned++
	case p.known.Settles(c.Slot, p.radius): // the cache measured it as one of its own pivots
		return true
	case c.Bounds.Exact():
		p.stats.CacheHits++
		p.accept(c.Slot, c.Bounds.Lo)
	case c.Bounds.Hi <= p.answer.countsWithin:
		p.stats.CachePruned++
		p.answer.count(c.Slot)
	default:
		return false
	}
	p.work.settled++
	return true
}

// shrinkToUpperBounds lowers a kNN radius to the kth smallest among the hits so far
// and the upper bounds in p.open. Those are all distinct objects that may be hits.
func (p *Probe) shrinkToUpperBounds() {
	if p.answer.K() == 0 {
		return
	}
	best, copied := &p.cache.upperBounds, false
	for i := range p.open {
		c := &p.open[i]
		if c.Bounds.Hi >= p.radius || p.known.Has(c.Slot) {
			continue
		}
		if !copied {
			best.CopyFrom(&p.answer.Heap)
			copied = true
		}
		// VisitSoon may have been given an object twice.
		if best.Wants(c.Slot, c.Bounds.Hi) && !best.Has(c.Slot) {
			best.Add(c.Slot, c.Bounds.Hi)
		}
	}
	if copied {
		p.radius = min(p.radius, best.Radius())
	}
}

func (p *Probe) measureVisited() {
	if len(p.visited.slots) == 0 {
		return
	}
	limit := p.radius
	if p.keepsAll && !p.cost.StopsEarly() {
		limit = math.Inf(1)
	}
	slots, distances := p.measure(&p.visited, limit)
	for i, floor := range p.visited.floors[:min(len(distances), len(p.visited.floors))] {
		p.audit(floor, distances[i])
	}
	p.visited.floors = p.visited.floors[:0]
	for i, distance := range distances {
		if p.keepsAll || distance >= 0 && p.answer.Wants(slots[i], distance) {
			p.keep(slots[i], distance)
		}
	}
}
