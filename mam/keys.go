package mam

import (
	"iter"

	"github.com/mamushi/mamushi/metric"
)

// This file gives methods the keys of objects, where the store is a [metric.Keyer].

// Keys are one way to give keys to the stored objects, whose positions are their slots.
type Keys struct{ metric.KeySource }

// Keys yields the metric's ways to give keys for a radius, if it has any. A structure may keep one.
func (b *Builder) Keys(radius float64) iter.Seq[Keys] { return b.objects.keys(radius) }

// Cost returns what a distance roughly costs.
func (b *Builder) Cost() metric.Cost { return b.objects.cost() }

// Keys yields the metric's ways to give keys for [Join.Radius], if it has any.
func (j *Join) Keys() iter.Seq[Keys] { return j.typed.keys(j.radius) }

// QueryKeys returns the source for some queries of a batch, in which their positions are their
// places in the list given. The queries of a self-join need none, since they are stored.
func (j *Join) QueryKeys(keys Keys, queries []uint32) metric.KeySource {
	return j.typed.queryKeys(keys, queries)
}

// QueryKeys returns a source in which the query has position 0. It may reuse spare, which is nil
// or an earlier result.
func (p *Probe) QueryKeys(keys Keys, spare metric.KeySource) metric.KeySource {
	return p.query.queryKeys(keys, spare)
}

func keysOf[T any](store metric.Store[T], radius float64) iter.Seq[Keys] {
	return func(yield func(Keys) bool) {
		for keys := range metric.KeysOf(store, radius) {
			if !yield(Keys{keys}) {
				return
			}
		}
	}
}

// typedKeys undoes what keysOf has hidden.
func typedKeys[T any](keys Keys) metric.Keys[T] { return keys.KeySource.(metric.Keys[T]) }

func (s *typedObjects[T]) keys(radius float64) iter.Seq[Keys] { return keysOf(s.view.store, radius) }

func (s *typedObjects[T]) cost() metric.Cost { return metric.CostOf(s.view.store) }

func (j *joinBlock[T]) keys(radius float64) iter.Seq[Keys] { return keysOf(j.view.store, radius) }

func (j *joinBlock[T]) queryKeys(keys Keys, queries []uint32) metric.KeySource {
	objects := make([]T, len(queries))
	for i, query := range queries {
		objects[i] = j.batch.queries[query]
	}
	return typedKeys[T](keys).Queries(nil, objects)
}

func (g *typedQuery[T]) queryKeys(keys Keys, spare metric.KeySource) metric.KeySource {
	g.oneObject[0] = g.object()
	return typedKeys[T](keys).Queries(spare, g.oneObject[:])
}
