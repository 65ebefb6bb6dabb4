package mam

import (
	"math"
	"slices"
)

// mostAtOnce is the most distances between two looks at the context.
const mostAtOnce = 64

// block is slots on their way to the metric's kernel. They are all objects or all references.
type block struct {
	slots     []Slot
	limits    []float64 // one for each slot, or none if they share one
	floors    []float64 // their lower bounds, if distances are costly
	places    []int     // where the caller wants each result
	distances []float64
}

// measure is the only way from a method to the metric, but for the store's own scan. It
// empties b, and returns as many of its slots as the budget pays for, with their distances.
// Those are in the form of the memo: negative where they were cut short. The cache has
// been given them, and the answer has not.
func (p *Probe) measure(b *block, limit float64) ([]Slot, []float64) {
	slots, limits := b.slots[:p.spend(len(b.slots))], b.limits
	short := len(slots) < len(b.slots)
	b.slots, b.limits = b.slots[:0], b.limits[:0]
	distances := slices.Grow(b.distances[:0], len(slots))[:len(slots)]
	b.distances = distances
	if len(slots) > 0 {
		if len(limits) == 0 {
			limit, limits = p.cache.widen(limit), nil
			p.query.distances(slots, limit, distances)
		} else {
			limits = limits[:len(slots)]
			for i := range limits {
				limits[i] = p.cache.widen(limits[i])
			}
			p.query.distancesWithin(slots, limits, distances)
		}
		if !p.markCutShort(distances, limit, limits) {
			return nil, nil
		}
		if slots[0] < firstReference {
			p.work.settled += int64(len(slots))
			p.cache.record(slots, distances)
		}
	}
	if short {
		p.giveUp()
	}
	return slots, distances
}

// markCutShort marks the distances that were cut short, and reports whether the rest are possible.
func (p *Probe) markCutShort(distances []float64, limit float64, limits []float64) bool {
	mark := p.beyond(limit)
	for i, distance := range distances {
		if limits != nil {
			limit, mark = limits[i], p.beyond(limits[i])
		}
		if distance > limit {
			distances[i] = mark
		} else if !possible(distance) {
			p.fail(badDistance(distance))
			return false
		}
	}
	return true
}

// beyond returns the mark of a distance above limit: the least that it can be, negated.
func (p *Probe) beyond(limit float64) float64 {
	if p.whole && limit < 1<<52 {
		return -float64(int64(limit) + 1)
	}
	return -math.Float64frombits(math.Float64bits(min(math.Abs(limit), math.MaxFloat64)) + 1)
}

// spend counts up to n distances, and returns how many may be computed.
func (p *Probe) spend(n int) int {
	if n == 0 || !p.running() {
		return 0
	}
	n = int(min(int64(n), p.budget-p.stats.Distances))
	p.stats.Distances += int64(n)
	return n
}

// keep remembers what measure gave for a slot, and offers it to the answer if it is exact.
func (p *Probe) keep(slot Slot, distance float64) {
	if distance >= 0 {
		p.accept(slot, distance)
	} else {
		p.known.Put(slot, distance)
	}
}

// measurePast sets the distances of b, whose slots are positions in one of the cache's stores
// of past queries. It leaves the last of a budget to the search itself.
func (p *Probe) measurePast(which pastStore, b *block, limit float64) bool {
	n := len(b.slots)
	if n == 0 || p.budget-p.stats.Distances <= int64(n) || p.spend(n) < n {
		return n == 0
	}
	p.stats.CacheDistances += int64(n)
	b.distances = slices.Grow(b.distances[:0], n)[:n]
	p.query.distancesToPast(which, b.slots, limit, b.distances)
	for _, distance := range b.distances {
		if !possible(distance) && !(distance > limit) {
			p.fail(badDistance(distance))
			return false
		}
	}
	return true
}

// audit compares what measure gave with the lower bound that the object came with.
func (p *Probe) audit(floor, distance float64) {
	if distance >= 0 && distance < floor && p.cost.Costly() {
		p.stats.Contradictions++
	}
}
