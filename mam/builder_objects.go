package mam

import (
	"context"
	"slices"

	"github.com/mamushi/mamushi/internal/bulk"
	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/parallel"
	"github.com/mamushi/mamushi/metric"
)

// typedObjects gives a Builder its distances. It has two queries, so that a method can
// measure between other objects while its Probe is under way.
type typedObjects[T any] struct {
	space           *Space[T]
	view            view[T]
	between, placer *typedQuery[T]
	queries         []T // of distanceTable
}

func newTypedObjects[T any](space *Space[T], v view[T]) *typedObjects[T] {
	s := &typedObjects[T]{space: space, between: newTypedQuery(space), placer: newTypedQuery(space)}
	s.bind(v)
	return s
}

func (s *typedObjects[T]) bind(v view[T]) {
	s.view = v
	s.between.bind(v)
	s.placer.bind(v)
}

// builder returns a Builder over the first n slots.
func (s *typedObjects[T]) builder(ctx context.Context, n int, options BuildOptions, past *pastQueries[T]) *Builder {
	s.placer.past = past
	b := &Builder{
		objects: s, ctx: ctx, slots: n, traits: s.space.traits, seed: options.Seed, from: noSlot,
		workers: parallel.Workers(options.Workers), progress: options.Progress, cache: options.Cache,
	}
	if !b.cache.servesBuilds(metric.CostOf(s.view.store)) {
		b.cache = nil
	} else {
		b.workers = 1
	}
	return b
}

func (s *typedObjects[T]) pairs(from Slot, aimed bool) queryObject {
	if !aimed {
		s.between.aimAt(from)
	}
	return s.between
}

func (s *typedObjects[T]) distanceTable(from, slots []Slot, out []float64) bool {
	tabulator, ok := s.between.objectScanner().(bulk.Tabulator[T])
	// A costly metric may have a journal or several threads, which only the usual path knows.
	if !ok || !s.between.scans() || len(slots) == 0 || slices.Max(slots) >= firstReference {
		return false
	}
	// This spares a store without a batch kernel the copying of the queries.
	if cost := s.cost(); cost.Batched >= cost.Scanned {
		return false
	}
	s.queries = grow.Resize(s.queries, len(from))
	for j, slot := range from {
		if slot < firstReference {
			s.queries[j] = s.view.store.At(s.queries[j], slot)
		} else {
			s.queries[j] = s.view.references.At(s.queries[j], slot-firstReference)
		}
	}
	return tabulator.DistanceTable(s.queries, slots, out)
}

func (s *typedObjects[T]) probe(from Slot) *Probe {
	s.placer.aimAt(from)
	return &s.placer.probe
}

func (s *typedObjects[T]) givenReferences() int { return s.view.given }

func (s *typedObjects[T]) addPrincipalPoints(sample []Slot, n int) (first, added int) {
	finder, ok := s.view.store.(metric.AxisFinder[T])
	if !ok || len(sample) == 0 {
		return 0, 0
	}
	first = s.view.references.Len()
	for _, point := range finder.PrincipalPoints(sample, n) {
		s.view.references.Append(point)
	}
	return first, s.view.references.Len() - first
}

func (s *typedObjects[T]) fork() builderObjects { return newTypedObjects(s.space, s.view) }
