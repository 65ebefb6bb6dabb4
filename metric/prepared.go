package metric

import (
	"fmt"
	"math"
	"sync"

	"github.com/mamushi/mamushi/metric/internal/vector"
)

// byPreparing gives a [Preparer] its Distance and DistanceWithin.
type byPreparing[T any] struct{ scratch sync.Pool }

func (b *byPreparing[T]) prepareWith(m Preparer[T]) {
	b.scratch.New = func() any { return m.NewPrepared() }
}

func (b *byPreparing[T]) Distance(x, y T) float64 { return b.DistanceWithin(x, y, math.Inf(1)) }

func (b *byPreparing[T]) DistanceWithin(x, y T, limit float64) float64 {
	prepared := b.scratch.Get().(Prepared[T])
	defer b.scratch.Put(prepared)
	prepared.Prepare(x)
	return prepared.DistanceWithin(y, limit)
}

// pointList is what the metrics on any number of points, one after another, have in common.
type pointList[E Number] struct {
	vector.Codec[E]
	byPreparing[[]E]
	dim int
}

func checkPointSize(name string, dim int) error {
	if dim < 1 || dim > vector.MaxDimension {
		return fmt.Errorf("%s: dim is %d, but must be from 1 to %d", name, dim, vector.MaxDimension)
	}
	return nil
}

func (m *pointList[E]) Validate(object, _ []E) error {
	if len(object)%m.dim != 0 {
		return fmt.Errorf("%d coordinates do not make whole points of dimension %d", len(object), m.dim)
	}
	return validateCoordinates(object)
}

func (m *pointList[E]) Traits() Traits {
	return Traits{RelativeError: runningSumError, AbsoluteError: math.SmallestNonzeroFloat64}
}
