package mam

import (
	"math"

	"github.com/mamushi/mamushi/metric"
)

// queryObject is the query object behind a Probe, with its type hidden.
type queryObject interface {
	width() int
	// firstWidth is how many distances to take at once before anything is known.
	firstWidth() int
	// distances takes slots that are all objects or all references.
	distances(slots []Slot, limit float64, out []float64)
	distancesWithin(slots []Slot, limits, out []float64)
	distanceTo(slot Slot) float64
	// distanceBetween leaves the query out.
	distanceBetween(a, b Slot) float64
	// scans reports whether the store's own scan will do, which has one thread and no journal.
	scans() bool
	scan(from, to Slot, sink metric.Sink)
	appendPoint(points []float64) []float64
	queryKeys(keys Keys, spare metric.KeySource) metric.KeySource

	// The rest reach the past queries of the probe's cache.
	keep(place int)
	distanceToKept(place int) float64
	storeAsPrevious()
	storeKept(position, place int)
	distancesToPast(which pastStore, positions []uint32, limit float64, out []float64)
}

// typedQuery measures from one object at a time, and is the query of its own Probe. It
// prepares a scanner only when that is first needed.
type typedQuery[T any] struct {
	probe   Probe
	metric  metric.Metric[T]
	view    view[T]
	past    *pastQueries[T]
	space   *Space[T]
	workers queryWorkers[T]
	filter  watchedFilter[T]
	missing block // those of a block that the journal lacks

	from    Slot // noSlot for an object from outside
	query   T
	fetched bool // query is set
	spare   T
	pair    [2]T // for distanceBetween

	objects, references           metric.Scanner[T]
	objectsReady, referencesReady bool
	lanes                         int // of objects, once that is ready
	pricedAt                      int // the number of objects that probe.cost is for
	positions                     []uint32
	oneObject                     [1]T
	oneSlot                       [1]Slot
	oneDistance                   [1]float64
	rounds                        *rounds // whose distances the probe knows

	// For a Space in several parts:
	others  []*typedQuery[T]
	visitor T // a stored query, for the parts that do not hold it
	reach   float64
}

func newTypedQuery[T any](space *Space[T]) *typedQuery[T] {
	g := &typedQuery[T]{space: space, metric: space.metric, filter: watchedFilter[T]{space: space}}
	g.probe = Probe{query: g, slack: space.traits.Slack(), whole: space.traits.Integer}
	return g
}

// bind points g at a view, and reports whether its slots mean something else than before.
func (g *typedQuery[T]) bind(v view[T]) (other bool) {
	if g.view == v {
		return false
	}
	other = g.view.part == nil || g.view.storeID != v.storeID || g.view.identity != v.identity
	if other {
		g.unbind()
	}
	g.view, g.probe.mask.ids = v, &v.ids
	return other
}

func (g *typedQuery[T]) unbind() {
	g.view, g.probe.mask.ids = view[T]{}, nil
	g.objects, g.references, g.workers.scanners, g.pricedAt = nil, nil, nil, -1
}

// aim sets the query to an object from outside.
func (g *typedQuery[T]) aim(query T) {
	g.aimAt(noSlot)
	g.query, g.fetched = query, true
}

// aimAt sets the query to a stored object or a reference point.
func (g *typedQuery[T]) aimAt(slot Slot) {
	g.from = slot
	g.probe.mask.setSelf(slot)
	g.fetched, g.objectsReady, g.referencesReady = false, false, false
	if n := g.view.store.Len(); n != g.pricedAt {
		g.probe.cost, g.pricedAt = metric.CostOf(g.view.store), n
	}
}

func (g *typedQuery[T]) object() T {
	if !g.fetched {
		if g.from < firstReference {
			g.spare = g.view.store.At(g.spare, g.from)
		} else {
			g.spare = g.view.references.At(g.spare, g.from-firstReference)
		}
		g.query, g.fetched = g.spare, true
	}
	return g.query
}

func (g *typedQuery[T]) objectScanner() metric.Scanner[T] {
	if g.objects == nil {
		g.objects = g.view.store.NewScanner()
	}
	return g.objects
}

func (g *typedQuery[T]) prepare(scanner metric.Scanner[T]) {
	if g.from < firstReference {
		scanner.PrepareAt(g.from)
	} else {
		scanner.Prepare(g.object())
	}
}

func (g *typedQuery[T]) preparedForObjects() metric.Scanner[T] {
	if !g.objectsReady {
		g.prepare(g.objectScanner())
		g.objectsReady, g.lanes = true, max(1, g.objects.Width())
	}
	return g.objects
}

func (g *typedQuery[T]) width() int {
	g.preparedForObjects()
	return g.workers.width(g.lanes)
}

// scannerOf returns the prepared scanner of the store that holds slots, and their positions there.
func (g *typedQuery[T]) scannerOf(slots []Slot) (metric.Scanner[T], []uint32) {
	if slots[0] < firstReference {
		return g.preparedForObjects(), slots
	}
	if !g.referencesReady {
		if g.references == nil {
			g.references = g.view.references.NewScanner()
		}
		g.references.Prepare(g.object())
		g.referencesReady = true
	}
	g.positions = g.positions[:0]
	for _, slot := range slots {
		g.positions = append(g.positions, slot-firstReference)
	}
	return g.references, g.positions
}

func (g *typedQuery[T]) distances(slots []Slot, limit float64, out []float64) {
	if !g.scans() && slots[0] < firstReference {
		g.costlyDistances(slots, func(int) float64 { return limit }, out)
		return
	}
	scanner, positions := g.scannerOf(slots)
	scanner.Distances(positions, limit, out)
}

func (g *typedQuery[T]) distancesWithin(slots []Slot, limits, out []float64) {
	if !g.scans() && slots[0] < firstReference {
		g.costlyDistances(slots, func(i int) float64 { return limits[i] }, out)
		return
	}
	scanner, positions := g.scannerOf(slots)
	metric.DistancesWithin(scanner, positions, limits, out)
}

func (g *typedQuery[T]) distanceTo(slot Slot) float64 {
	g.oneSlot[0] = slot
	g.distances(g.oneSlot[:], math.Inf(1), g.oneDistance[:])
	return g.oneDistance[0]
}

func (g *typedQuery[T]) distanceBetween(a, b Slot) float64 {
	g.pair = [2]T{g.view.store.At(g.pair[0], a), g.view.store.At(g.pair[1], b)}
	return g.metric.Distance(g.pair[0], g.pair[1])
}

func (g *typedQuery[T]) scan(from, to Slot, sink metric.Sink) {
	g.preparedForObjects().Scan(from, to, sink)
}
