// Package grow sizes the large slices of stores. The built-in append grows by a
// quarter, and would copy one five times over.
package grow

import (
	"math"
	"slices"
)

// leap is the most by which a slice grows at once, so that a count from a damaged
// file cannot claim much more memory than the objects that came with it.
const leap = 8

// sureLeap takes its place where the objects are known to exist. The last copy is then a small part of the whole.
const sureLeap = 64

// Plan is how many objects a store expects to hold. The zero value expects none.
type Plan struct {
	Objects int
	Sure    bool // they have been counted, and not only claimed
}

// Planner is a store that can use a Plan, or a metric that passes it to its stores.
type Planner interface{ Expect(plan Plan) }

// Expect tells store that it will hold n objects, if it is a [Planner].
func Expect[S any](store S, n int) { Tell(store, Plan{Objects: n}) }

// Tell gives store a plan, if it is a [Planner].
func Tell[S any](store S, plan Plan) {
	if planner, ok := any(store).(Planner); ok {
		planner.Expect(plan)
	}
}

// Append is the built-in append of one element, but always grows by doubling.
func Append[E any](s []E, element E) []E {
	if len(s) == cap(s) {
		s = append(make([]E, 0, max(2, 2*len(s))), s...)
	}
	return append(s, element)
}

// Room returns s with room for more elements, which belong to object number held,
// from 0. It takes the objects to come to be as large as those so far.
func Room[E any](s []E, more, held int, plan Plan) []E {
	if len(s)+more <= cap(s) {
		return s
	}
	return append(Large[E](0, Size(len(s), more, held, plan)), s...)
}

// Size returns the capacity that Room gives a slice of some length.
func Size(length, more, held int, plan Plan) int {
	need := length + more
	size := float64(need + length/2)
	if held < plan.Objects {
		size = float64(need) * float64(plan.Objects) / float64(held+1) * 1.02
		most := float64(leap)
		if plan.Sure {
			most = sureLeap
		}
		for size > most*float64(need) {
			size /= most / 2 // so that a later leap ends at the whole size
		}
		size = max(size, float64(need+length/8))
	}
	return max(need, int(min(size, math.MaxInt/2)))
}

// Resize returns n elements of any value, in the memory of s if that is enough.
func Resize[E any](s []E, n int) []E { return slices.Grow(s[:0], n)[:n] }
