package idistance

import (
	"cmp"
	"math"
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
)

// run is how many candidates are visited at once: enough to fill SIMD lanes, and few
// enough that the radius stays fresh.
const run = 32

// search is the working memory of one query.
type search struct {
	cells      []cell
	slots      []mam.Slot
	distances  []float64
	candidates []mam.Candidate
}

// cell is a centre with the query's distance to it.
type cell struct {
	centre   uint32
	distance float64
}

// Search takes the centres nearest first. The paper's kNN search widens a radius step
// by step; here the probe's radius shrinks instead, so no range is read twice.
func (x *index) Search(p *mam.Probe) {
	s := mam.Scratch[search](p)
	x.measureCentres(p, s)
	for _, c := range s.cells {
		own := filters.Exactly(c.distance)
		nearest := filters.Exactly(s.cells[0].distance)
		if p.Slack().Voronoi(own, nearest) > p.Radius() {
			return // the remaining centres are farther still
		}
		if p.Slack().Ball(own, x.rings[c.centre].Hi) <= p.Radius() {
			x.visitCell(p, s, c, nearest)
		}
	}
}

// measureCentres lists the cells by distance, but for those that a cache rules out.
func (x *index) measureCentres(p *mam.Probe, s *search) {
	s.cells, s.slots = s.cells[:0], s.slots[:0]
	for centre, slot := range x.centres {
		if radius, extent := p.Radius(), x.rings[centre].Hi; math.IsInf(radius, 1) || p.Slack().Ball(p.Bounds(slot, extent+radius), extent) <= radius {
			s.cells = append(s.cells, cell{centre: uint32(centre)})
			s.slots = append(s.slots, slot)
		}
	}
	s.distances = slices.Grow(s.distances[:0], len(s.slots))[:len(s.slots)]
	p.Distances(s.slots, s.distances)
	for i, distance := range s.distances {
		s.cells[i].distance = distance
	}
	slices.SortFunc(s.cells, func(a, b cell) int { return cmp.Compare(a.distance, b.distance) })
}

// visitCell reads a centre's keys from the query's own distance, inward and then
// outward, until the ring predicate ends the range. The Voronoi predicate may end it
// sooner on the outside: an object is at least as far from the query's nearest
// centre as from its own.
func (x *index) visitCell(p *mam.Probe, s *search, c cell, nearest filters.Interval) {
	p.CountNode()
	own, slack := filters.Exactly(c.distance), p.Slack()
	outermost := slack.Reach(nearest, p.Radius()).Hi
	take := func(k key) bool {
		bounds := slack.Pivot(own, filters.Exactly(k.distance))
		if k.centre != c.centre || bounds.Lo > p.Radius() || k.distance > outermost {
			return false
		}
		bounds.Lo = max(bounds.Lo, slack.Hole(nearest, k.distance))
		s.candidates = append(s.candidates, mam.Candidate{Slot: k.slot, Bounds: bounds})
		if len(s.candidates) == run {
			s.flush(p)
		}
		return true
	}
	// No object has the last slot, so no key is read in both directions.
	start := key{min(c.distance, outermost), c.centre, math.MaxUint32}
	s.candidates = s.candidates[:0]
	x.keys.DescendLessOrEqual(start, take)
	x.keys.AscendGreaterOrEqual(start, take)
	s.flush(p)
}

func (s *search) flush(p *mam.Probe) {
	p.VisitSoon(s.candidates)
	s.candidates = s.candidates[:0]
}
