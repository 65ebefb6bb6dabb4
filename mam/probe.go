package mam

import (
	"context"
	"math"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam/internal/memo"
	"github.com/mamushi/mamushi/metric"
)

// noSlot stands for a query that is not a stored object.
const noSlot = ^Slot(0)

// Probe is one query as a method sees it. It computes, counts and remembers
// distances, consults the cache, and offers every distance to the answer. So a
// method never reports hits, its pivots tighten the radius for free, and no object
// is reported twice or after its deletion.
//
// Objects that matter only as answers go to [Probe.Visit], [Probe.VisitSoon] or
// [Probe.VisitRange]. Those that guide the search go to [Probe.Measure], or to
// [Probe.Distances] if only an exact distance will do.
type Probe struct {
	query queryObject
	slack filters.Slack
	whole bool // distances are whole numbers
	cost  metric.Cost

	// Every candidate passes these in turn.
	mask   mask
	cache  *Cache
	budget int64
	answer answer

	ctx      context.Context
	radius   float64
	known    memo.Memo
	keepsAll bool // known takes the distances of objects that are no hits too, since the query will search again
	stats    Stats
	work     work
	unproven bool
	err      error
	onFault  func(error) // in a build, where it does not return

	open    []Candidate // past the mask, and on their way to the cache
	waiting []Candidate // given to VisitSoon
	span    []Candidate // part of a range
	visited block
	guides  block
	scratch any

	mayPostpone bool // a batch can scan for many queries at once
	follows     bool // only for the deprecated Follows
}

// Radius returns the distance beyond which nothing can be a hit. It starts at the
// query's radius or +Inf, and shrinks during a kNN search. Once the probe is done
// it is negative, so that every bound prunes and the search unwinds by itself.
func (p *Probe) Radius() float64 { return p.radius }

// K returns the most hits that the query wants, or 0 if it wants all within a fixed
// radius, in which case the order of the search does not matter. It is never above
// the number of slots, so it is safe to multiply and to allocate by.
func (p *Probe) K() int { return min(p.answer.K(), p.mask.ids.Slots()) }

// Done reports whether the search was cancelled, failed or ran out of budget. From
// then on nothing is computed, and the distances returned mean nothing.
func (p *Probe) Done() bool { return p.radius < 0 }

// Slack returns the predicates, with the room for rounding that the metric needs.
func (p *Probe) Slack() filters.Slack { return p.slack }

// CountNode adds one visited node to the statistics.
func (p *Probe) CountNode() { p.stats.Nodes++ }

// Stored returns the query's own slot, if it is a stored object, as in a join.
func (p *Probe) Stored() (Slot, bool) { return p.mask.self, p.mask.self < firstReference }

// Needs reports whether a candidate could still be a hit, after the radius, the mask and
// the cache. It is for a method that measures in full whatever it measures.
func (p *Probe) Needs(c Candidate) bool {
	if p.outOfReach(&c) || !p.mask.passes(c.Slot) {
		return false
	}
	return !p.cache.bounds() || p.Bounds(c.Slot, p.radius).Lo <= p.radius
}

// Width returns how many objects are worth gathering for one call of [Probe.Measure].
// That fills the metric's SIMD lanes or the query's threads, and is 1 without either.
// In a kNN search it starts
// small and grows with the work done, so that a stale radius wastes a small share of it.
func (p *Probe) Width() int {
	lanes := p.query.width()
	if lanes > 1 && !p.cost.Costly() {
		lanes = mostAtOnce // a call has a cost of its own, and so has a row's first cache miss
	}
	if p.answer.K() == 0 {
		return lanes
	}
	workPerLane := int64(16)
	if p.cost.Costly() {
		workPerLane = 4 // an empty lane takes as long as a full one
	}
	return int(min(int64(lanes), int64(p.query.firstWidth())+p.work.settled/workPerLane))
}

// Scratch returns working memory of type S that belongs to p alone. It is zero at
// first and then as the last search left it, so that a warm search allocates nothing.
func Scratch[S any](p *Probe) *S {
	scratch, ok := p.scratch.(*S)
	if !ok {
		scratch = new(S)
		p.scratch = scratch
	}
	return scratch
}

// running is !Done, after a look at the context.
func (p *Probe) running() bool {
	if err := p.ctx.Err(); err != nil && !p.Done() {
		p.fail(err)
	}
	return !p.Done()
}

func (p *Probe) giveUp() { p.radius, p.unproven = -1, true }

func (p *Probe) fail(err error) {
	if p.onFault != nil {
		p.onFault(err)
	}
	p.radius, p.err = -1, err
}

// accept remembers an exact distance and offers it to the answer, once.
func (p *Probe) accept(slot Slot, distance float64) {
	if p.known.Put(slot, distance) && distance <= p.answer.Radius() {
		p.offer(slot, distance)
	}
}

func (p *Probe) offer(slot Slot, distance float64) {
	if slot < firstReference && p.answer.Wants(slot, distance) && p.mask.passes(slot) {
		p.answer.add(slot, distance)
		p.radius = min(p.radius, p.answer.Radius())
	}
}

// reset readies p for a query, keeping the distances known.
func (p *Probe) reset(ctx context.Context, q Query) {
	p.ctx, p.cache, p.unproven, p.err = ctx, nil, false, nil
	p.stats, p.work = Stats{}, work{}
	p.budget = math.MaxInt64
	if q.Budget > 0 {
		p.budget = int64(q.Budget)
	}
	p.radius = q.radius()
	p.mask.reset(q)
	p.answer.reset(q.K, p.radius)
	p.waiting, p.visited.slots, p.visited.floors = p.waiting[:0], p.visited.slots[:0], p.visited.floors[:0]
}
