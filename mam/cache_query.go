package mam

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/mam/internal/memo"
	"github.com/mamushi/mamushi/metric"
)

// This file is a Cache's part in one query. A nil Cache does nothing.

// plan is how a cache takes part in the current query.
type plan struct {
	engaged  bool // it does not stand aside
	recorded bool // its Table has begun the query, and gets its distances
	shared   bool // its Table has pivots from a shared cache, recorded or not
	inFull   bool // no distance is cut short
	// step is the distance to the previous query, where distances are cut short for the table.
	step float64
}

func (d *CacheDefinition) fastMode() bool { return d.Upkeep != Upkeep{} }

func (c *Cache) fastMode() bool { return c.definition.fastMode() }

// worthAskingTwice reports whether a second look at a candidate costs little beside its distance.
func (c *Cache) worthAskingTwice(cost metric.Cost) bool {
	return 20*c.definition.Upkeep.Tighten < cost.Cut
}

// servesBuilds allows for a build's storing every distance, and meeting few of them again.
func (c *Cache) servesBuilds(cost metric.Cost) bool {
	return c != nil && 10*c.definition.Upkeep.Record < cost.Full
}

// beginInsert makes the object that p places the current one.
func (c *Cache) beginInsert(p *Probe) {
	if c.next(p) {
		c.plan = plan{engaged: true, inFull: true}
		c.resume(p)
		c.beginTable()
	}
}

// beginQuery makes the query of p the current object, unless the cache stands aside.
func (c *Cache) beginQuery(p *Probe) {
	if c.engage(p) && (c.plan.inFull || c.followsPrevious(p)) {
		c.beginTable()
		c.warmStart(p)
	}
}

// engage reports whether the cache takes part in the query of p.
func (c *Cache) engage(p *Probe) bool {
	if !c.next(p) {
		return false
	}
	c.plan = plan{engaged: c.policy.Engages(p.cost.Batched, c.definition.Upkeep.Tighten)}
	if !c.plan.engaged {
		c.countAside(1)
		return false
	}
	c.resume(p)
	c.plan.inFull = !c.fastMode() || !p.cost.StopsEarly()
	return true
}

func (c *Cache) countAside(queries int) {
	if c.shared != nil {
		c.shared.stoodAside.Add(int64(queries))
	} else {
		c.retired.StoodAside += int64(queries)
	}
}

// next makes way for a new current object, and reports whether that worked.
func (c *Cache) next(p *Probe) bool {
	if c.session.number == math.MaxInt32 {
		if err := c.empty(); err != nil {
			p.fail(err)
			return false
		}
	}
	c.stamp++
	return true
}

func (c *Cache) beginTable() {
	c.plan.recorded = true
	c.session.number++
	c.table.Begin()
}

// resume goes on with the current object.
func (c *Cache) resume(p *Probe) {
	if c.plan.engaged {
		c.session.probe, p.cache = p, c
	}
}

// followsPrevious reports whether the query is near the last one: within its radius, or
// much nearer than objects usually are. "More than L from that query" leaves only "more
// than L less the step" for this one, so distances cut short are of use to no other.
func (c *Cache) followsPrevious(p *Probe) (near bool) {
	if c.hasPrevious {
		limit := max(c.reach, c.usual/3)
		b := &c.sorted[0]
		b.slots = append(b.slots[:0], 0)
		near = p.measurePast(previousQuery, b, limit) && b.distances[0] <= limit
		if near {
			c.plan.step = b.distances[0]
		}
	}
	const sampleEvery = 16
	if c.policy.Queries()%sampleEvery == 0 && p.budget == math.MaxInt64 {
		if slot := Slot(c.stamp * 0x9E3779B1 % uint64(p.mask.ids.Slots())); p.mask.passes(slot) {
			c.usual = p.Distance(slot)
		}
	}
	p.query.storeAsPrevious()
	c.hasPrevious = true
	return near
}

// endQuery takes note of a search that has run to its end, with the cache or without.
func (c *Cache) endQuery(p *Probe, batch bool) {
	c.review(p, batch)
	if !c.plan.engaged {
		return
	}
	if possible(p.radius) {
		c.reach = p.radius
	}
	if c.definition.WarmStart {
		c.answers = c.answers[:0]
		for _, hit := range p.answer.Hits()[:min(p.answer.K(), len(p.answer.Hits()))] {
			c.answers = append(c.answers, hit.Slot)
		}
	}
}

// skip takes note of queries that ran without the cache, during one of its rests.
func (c *Cache) skip(queries int) {
	c.policy.Skip(queries)
	c.countAside(queries)
}

func (c *Cache) bounds() bool { return c != nil && (c.plan.recorded || c.plan.shared) }
func (c *Cache) sifts() bool  { return c != nil && c.plan.recorded && c.ranges != nil }
func (c *Cache) ranks() bool  { return c != nil && c.plan.shared }

func (c *Cache) tighten(candidates []Candidate, limit float64) {
	if !c.plan.shared { // which counts the cells that it reads instead
		c.session.probe.work.tightened += int64(len(candidates))
	}
	c.table.Tighten(candidates, limit)
}

// widen returns how far to measure, where the search itself needs limit. What is cut
// short must still be out of reach some steps further along the stream.
func (c *Cache) widen(limit float64) float64 {
	const steps = 4
	switch {
	case c == nil:
	case c.plan.inFull:
		return math.Inf(1)
	case c.plan.recorded && c.partial != nil:
		return limit + max(limit, steps*c.plan.step)
	}
	return limit
}

// record takes distances in the form of the memo.
func (c *Cache) record(slots []Slot, distances []float64) {
	if c == nil || !c.plan.recorded {
		return
	}
	c.session.probe.work.recorded += int64(len(slots))
	if c.plan.inFull {
		c.table.Record(slots, distances)
		return
	}
	exact, cut := &c.sorted[0], &c.sorted[1]
	exact.slots, exact.distances, cut.slots, cut.distances = exact.slots[:0], exact.distances[:0], cut.slots[:0], cut.distances[:0]
	for i, distance := range distances {
		to := exact
		if distance < 0 {
			to = cut
		}
		to.slots, to.distances = append(to.slots, slots[i]), append(to.distances, memo.Interval(distance).Lo)
	}
	if len(exact.slots) > 0 {
		c.table.Record(exact.slots, exact.distances)
	}
	if len(cut.slots) > 0 && c.partial != nil {
		c.partial.RecordAtLeast(cut.slots, cut.distances)
	}
}

func (c *Cache) lookup(a, b Slot) (float64, bool) {
	if c == nil || c.pairs == nil || a >= firstReference || b >= firstReference {
		return 0, false
	}
	return c.pairs.Lookup(a, b)
}

func (c *Cache) store(a, b Slot, distance float64) {
	if c != nil && c.pairs != nil && a < firstReference && b < firstReference {
		c.pairs.Store(a, b, distance)
	}
}

// warmStart measures the previous query's answers, in order of slot.
func (c *Cache) warmStart(p *Probe) {
	c.answers = slices.DeleteFunc(c.answers[:min(p.answer.K(), len(c.answers))], func(slot Slot) bool { return !p.mask.passes(slot) })
	slices.Sort(c.answers)
	out := &p.visited.distances
	*out = slices.Grow((*out)[:0], len(c.answers))
	p.Distances(c.answers, (*out)[:len(c.answers)])
}
