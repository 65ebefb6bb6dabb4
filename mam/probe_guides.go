package mam

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam/internal/memo"
)

// This file is for objects that guide a search, such as pivots and the centres of balls.
// They are measured even if they cannot be hits, and their distances are remembered.

// Measure narrows the Bounds of each candidate until they are exact, or Lo is above
// its limit. For the centre of a ball, the limit is the radius plus the ball's: beyond
// that, "more than" prunes as well as the distance would. The cache is asked first,
// and what is left fills the metric's SIMD lanes and stops early. The slots are distinct.
func (p *Probe) Measure(candidates []Candidate, limits []float64) {
	for i := range candidates {
		if known, ok := p.known.Get(candidates[i].Slot); ok {
			candidates[i].Bounds = candidates[i].Bounds.Intersect(memo.Interval(known))
		}
	}
	p.tighten(candidates, limits)
	cutsShort := p.cost.StopsEarly()
	store := func(i int, distance float64) {
		bounds := &candidates[i].Bounds
		p.audit(bounds.Lo, distance)
		if distance >= 0 {
			*bounds = filters.Exactly(distance)
		} else {
			*bounds = bounds.Intersect(memo.Interval(distance))
		}
	}
	for i := range candidates {
		switch c := &candidates[i]; {
		case c.Bounds.Exact():
			p.accept(c.Slot, c.Bounds.Lo)
		case c.Bounds.Lo <= limits[i]:
			p.queueGuide(c.Slot, i, store)
			if cutsShort {
				// The object may be a hit, whatever the caller needs of it.
				p.guides.limits = append(p.guides.limits, max(limits[i], p.radius, 0))
			}
		case c.Bounds.Lo <= p.radius:
			p.waiting = append(p.waiting, *c)
		}
	}
	p.measureGuides(store)
}

// tighten has the cache narrow the candidates that are still open.
func (p *Probe) tighten(candidates []Candidate, limits []float64) {
	if !p.cache.bounds() || p.Done() {
		return
	}
	isOpen := func(i int) bool {
		c := &candidates[i]
		return c.Slot < firstReference && !c.Bounds.Exact() && c.Bounds.Lo <= limits[i]
	}
	open, widest := slices.Grow(p.open[:0], len(candidates)), 0.0
	for i := range candidates {
		if isOpen(i) {
			open, widest = append(open, candidates[i]), max(widest, limits[i])
		}
	}
	p.open = open
	if len(open) == 0 {
		return
	}
	p.cache.tighten(open, widest)
	for i := range candidates {
		if !isOpen(i) {
			continue
		}
		candidates[i], open = open[0], open[1:]
		if candidates[i].Bounds.Exact() {
			p.stats.CacheHits++
			p.work.settled++
			p.accept(candidates[i].Slot, candidates[i].Bounds.Lo)
		} else if candidates[i].Bounds.Lo > limits[i] {
			p.countPruned(1)
		}
	}
}

// Bounds returns what is known of the distance to slot without computing it, from
// an earlier Distance or from the cache. The cache stops refining once the lower
// bound is above limit. If the result is exact, the object has been offered to the answer.
func (p *Probe) Bounds(slot Slot, limit float64) filters.Interval {
	one := [1]Candidate{{slot, filters.Unknown()}}
	if known, ok := p.known.Get(slot); ok {
		one[0].Bounds = memo.Interval(known)
	}
	if p.cache != nil {
		p.tighten(one[:], []float64{max(limit, 0)})
	}
	return one[0].Bounds
}

// Distance returns the exact distance to slot, computing it at most once a query.
func (p *Probe) Distance(slot Slot) float64 {
	distance, ok := p.recall(slot)
	if !ok {
		store := func(_ int, measured float64) { distance = measured }
		p.queueGuide(slot, 0, store)
		p.measureGuides(store)
	}
	return distance
}

// Distances sets out[i] to Distance(slots[i]), several at a time where the metric
// can. The slots are distinct.
func (p *Probe) Distances(slots []Slot, out []float64) {
	store := func(i int, distance float64) { out[i] = distance }
	for i, slot := range slots {
		var ok bool
		out[i], ok = p.recall(slot)
		if !ok {
			p.queueGuide(slot, i, store)
		}
	}
	p.measureGuides(store)
}

// recall finds an exact distance in this query's memory or the cache's.
func (p *Probe) recall(slot Slot) (float64, bool) {
	if distance, ok := p.known.Get(slot); ok && distance >= 0 {
		return distance, true
	}
	if p.cache == nil || p.Done() {
		return 0, false
	}
	distance, ok := p.cache.lookup(p.mask.self, slot)
	if ok {
		p.stats.CacheHits++
		p.work.settled++
		p.accept(slot, distance)
	}
	return distance, ok
}

func (p *Probe) queueGuide(slot Slot, place int, store func(place int, distance float64)) {
	b := &p.guides
	if n := len(b.slots); n > 0 && (n >= mostAtOnce && n >= p.query.width() || (slot^b.slots[0])&firstReference != 0) {
		p.measureGuides(store)
	}
	b.slots, b.places = append(b.slots, slot), append(b.places, place)
}

func (p *Probe) measureGuides(store func(place int, distance float64)) {
	places := p.guides.places
	if len(places) == 0 {
		return
	}
	p.guides.places = places[:0]
	slots, distances := p.measure(&p.guides, math.Inf(1))
	for i, slot := range slots {
		p.keep(slot, distances[i])
		store(places[i], distances[i])
	}
}
