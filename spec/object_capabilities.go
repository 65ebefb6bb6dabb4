package spec

import (
	"math"
	"sync/atomic"

	"github.com/mamushi/mamushi/metric"
)

func (e *erased[T]) Capabilities() metric.Capabilities[Object] { return e.offers }

// eraseCapabilities claims only what the typed metric can do. Whatever that is, an Object
// has to be copied, checked for its type, and unwrapped on its way into a store.
func (e *erased[T]) eraseCapabilities(typed metric.Capabilities[T]) metric.Capabilities[Object] {
	c := metric.Capabilities[Object]{Name: typed.Name, Traits: typed.Traits, Pricer: typed.Pricer, Cloner: e}
	if typed.Limiter != nil {
		c.Limiter = erasedLimiter[T]{typed.Limiter, &e.domain.calls}
	}
	if typed.Preparer != nil {
		c.Preparer = erasedPreparer[T]{typed.Preparer, &e.domain.calls}
	}
	if typed.Packer != nil {
		c.Packer = e
	} else {
		c.ListPacker = e
	}
	if typed.Validator != nil {
		c.Validator = e
	} else {
		c.PartialValidator = e
	}
	if e.codec != nil {
		c.Codec = e
	}
	return c
}

type erasedLimiter[T any] struct {
	typed metric.Limiter[T]
	calls *callCounter
}

func (l erasedLimiter[T]) DistanceWithin(a, b Object, limit float64) float64 {
	x, xFits := Value[T](a)
	y, yFits := Value[T](b)
	if !xFits || !yFits {
		return math.NaN()
	}
	l.calls.stripes[0].Add(1)
	return l.typed.DistanceWithin(x, y, limit)
}

type erasedPreparer[T any] struct {
	typed metric.Preparer[T]
	calls *callCounter
}

func (p erasedPreparer[T]) NewPrepared() metric.Prepared[Object] {
	return erasedPrepared[T]{p.typed.NewPrepared(), p.calls.stripe()}
}

type erasedPrepared[T any] struct {
	typed metric.Prepared[T]
	calls *atomic.Int64
}

func (p erasedPrepared[T]) Prepare(query Object) { p.typed.Prepare(valueOf[T](query)) }

func (p erasedPrepared[T]) DistanceWithin(object Object, limit float64) float64 {
	p.calls.Add(1)
	return p.typed.DistanceWithin(valueOf[T](object), limit)
}
