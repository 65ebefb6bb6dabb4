package mam

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mamushi/mamushi/metric"
)

// This file is what a distance gets when it costs far more than a goroutine or a look-up:
// several threads for one query, and a journal.

// Journal keeps distances between stored objects for longer than a process lives. Any
// number of goroutines may call it at once.
type Journal interface {
	// Lookup returns the distance between the objects with two ids, in either order.
	Lookup(a, b int) (float64, bool)
	// Store takes an exact distance.
	Store(a, b int, distance float64)
}

// SetJournal has builds, joins and searches round a stored object look in j before they
// compute a distance, and compute in full and store what it lacks. Builds and searches
// repeat, so one that is run again pays only for what the last did not finish. [Stats]
// count a distance from j as if it had been computed. Nil ends this.
// The Space must take no inserts meanwhile, since one that fails leaves its ids to the next.
func (s *Space[T]) SetJournal(j Journal) { s.journal.Store(&j) }

// journalOf returns the journal, if there is one and it speaks of the query.
func (g *typedQuery[T]) journalOf() Journal {
	if j := g.space.journal.Load(); j != nil && g.live(g.from) {
		return *j
	}
	return nil
}

// live leaves out an object that is being inserted, and one that is dead and may share its id.
func (g *typedQuery[T]) live(slot Slot) bool {
	ids := &g.view.ids
	return int64(slot) < int64(ids.Slots()) && !ids.Deleted(slot)
}

func (g *typedQuery[T]) scans() bool { return g.workers.count <= 1 && g.journalOf() == nil }

func (g *typedQuery[T]) costlyDistances(slots []Slot, limitOf func(i int) float64, out []float64) {
	journal, ids, b := g.journalOf(), &g.view.ids, &g.missing
	b.slots, b.limits, b.places = b.slots[:0], b.limits[:0], b.places[:0]
	for i, slot := range slots {
		limit, known := limitOf(i), false
		if journal != nil && g.live(slot) {
			limit = math.Inf(1)
			out[i], known = journal.Lookup(ids.ID(g.from), ids.ID(slot))
		}
		if !known {
			b.slots, b.limits, b.places = append(b.slots, slot), append(b.limits, limit), append(b.places, i)
		}
	}
	b.distances = slices.Grow(b.distances[:0], len(b.slots))[:len(b.slots)]
	g.shareOut(len(b.slots), func(scanner metric.Scanner[T], from, to int) {
		metric.DistancesWithin(scanner, b.slots[from:to], b.limits[from:to], b.distances[from:to])
		for i := from; i < to; i++ {
			out[b.places[i]] = b.distances[i]
			if journal != nil && g.live(b.slots[i]) && possible(b.distances[i]) {
				journal.Store(ids.ID(g.from), ids.ID(b.slots[i]), b.distances[i])
			}
		}
	})
}

// queryWorkers are the goroutines that compute one query's distances.
type queryWorkers[T any] struct {
	count    int                 // the query's own included
	each     int                 // distances in a block for each of them
	scanners []metric.Scanner[T] // of the others
	prepared []bool
}

// reset readies the workers for a new query.
func (c *queryWorkers[T]) reset(wanted int, cost metric.Cost) {
	const mostWorkers = 1024
	c.count = 1
	if wanted > 1 && cost.WorthThreads() {
		c.count, c.each = min(wanted, mostWorkers), cost.DistancesPerThread()
	}
	clear(c.prepared)
}

// A thread that waits is time lost, so a few start at once.
func (g *typedQuery[T]) firstWidth() int { return max(1, min(g.workers.count, 8)) }

func (c *queryWorkers[T]) width(lanes int) int {
	if c.count <= 1 {
		return lanes
	}
	return c.count * max(lanes, c.each)
}

// shareOut has the workers take shares of n distances as they get free. It waits for the work
// and not for the goroutines, which may be slow to start.
func (g *typedQuery[T]) shareOut(n int, measure func(scanner metric.Scanner[T], from, to int)) {
	own, c := g.preparedForObjects(), &g.workers
	step := g.lanes
	shares := (n + step - 1) / step
	helpers := max(0, min(c.count, shares)-1)
	for len(c.scanners) < helpers {
		c.scanners = append(c.scanners, g.view.store.NewScanner())
		c.prepared = append(c.prepared[:len(c.scanners)-1], false)
	}
	var (
		next     atomic.Int64
		left     sync.WaitGroup
		panicked = make(chan any, shares)
	)
	left.Add(shares)
	take := func(share int, scanner func() metric.Scanner[T]) {
		defer left.Done()
		defer func() {
			if reason := recover(); reason != nil {
				panicked <- reason
			}
		}()
		if len(panicked) == 0 {
			measure(scanner(), share*step, min(n, (share+1)*step))
		}
	}
	work := func(scanner func() metric.Scanner[T]) {
		for share := int(next.Add(1) - 1); share < shares; share = int(next.Add(1) - 1) {
			take(share, scanner)
		}
	}
	for helper := range helpers {
		go work(func() metric.Scanner[T] {
			if !c.prepared[helper] {
				g.prepare(c.scanners[helper])
				c.prepared[helper] = true
			}
			return c.scanners[helper]
		})
	}
	work(func() metric.Scanner[T] { return own })
	left.Wait()
	if len(panicked) > 0 {
		panic(<-panicked)
	}
}
