package mam

import "github.com/mamushi/mamushi/metric"

// pastQueries are the copies of outside queries that a cache has asked to keep.
type pastQueries[T any] struct {
	objects []T // by place
	// stores have more copies, where the metric's SIMD lanes and early exit reach them.
	stores [pastStores]struct {
		metric.Store[T]
		scanner metric.Scanner[T]
	}
}

// pastStore names one of the stores.
type pastStore int

const (
	previousQuery pastStore = iota
	keptQueries
	pastStores
)

func (g *typedQuery[T]) keep(place int) {
	if missing := place + 1 - len(g.past.objects); missing > 0 {
		g.past.objects = append(g.past.objects, make([]T, missing)...)
	}
	g.past.objects[place] = g.space.cloner.Clone(g.past.objects[place], g.object())
}

func (g *typedQuery[T]) distanceToKept(place int) float64 {
	return g.metric.Distance(g.object(), g.past.objects[place])
}

func (g *typedQuery[T]) storeAsPrevious() { g.storePastQuery(previousQuery, 0, g.object()) }

func (g *typedQuery[T]) storeKept(position, place int) {
	g.storePastQuery(keptQueries, position, g.past.objects[place])
}

// storePastQuery drops whatever the store has from that position on.
func (g *typedQuery[T]) storePastQuery(which pastStore, position int, object T) {
	s := &g.past.stores[which]
	if s.Store == nil {
		s.Store = metric.NewStore(g.metric)
		s.scanner = s.NewScanner()
	}
	s.Truncate(position)
	s.Append(object)
}

func (g *typedQuery[T]) distancesToPast(which pastStore, positions []uint32, limit float64, out []float64) {
	scanner := g.past.stores[which].scanner
	scanner.Prepare(g.object())
	scanner.Distances(positions, limit, out)
}
