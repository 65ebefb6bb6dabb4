package spec

import (
	"iter"

	"github.com/mamushi/mamushi/internal/lend"
	"github.com/mamushi/mamushi/metric"
)

// Keys makes an erasedStore a [metric.Keyer], which yields none if the typed store is no Keyer.
func (s erasedStore[T]) Keys(radius float64) iter.Seq[metric.Keys[Object]] {
	return func(yield func(metric.Keys[Object]) bool) {
		for keys := range metric.KeysOf(s.Store, radius) {
			if !yield(erasedKeys[T]{keys}) {
				return
			}
		}
	}
}

type erasedKeys[T any] struct{ metric.Keys[T] }

func (k erasedKeys[T]) Queries(spare metric.KeySource, queries []Object) metric.KeySource {
	typed := make([]T, len(queries))
	for i, query := range queries {
		typed[i] = valueOf[T](query)
	}
	return k.Keys.Queries(spare, typed)
}

func (s erasedStore[T]) View(position uint32) ([]byte, bool) {
	if viewer, ok := s.Store.(lend.Viewer); ok {
		return viewer.View(position)
	}
	return nil, false
}
