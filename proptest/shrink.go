package proptest

import (
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// shrinker makes a failing value smaller, one edit at a time.
type shrinker[V any] struct {
	value    V
	fails    func(V) bool
	tries    int // that are left
	improved bool
}

// try keeps an edit if the value still fails. The edit works on a shallow copy.
func (s *shrinker[V]) try(edit func(*V)) bool {
	s.tries--
	if s.tries < 0 {
		return false
	}
	edited := s.value
	edit(&edited)
	if !s.fails(edited) {
		return false
	}
	s.value, s.improved = edited, true
	return true
}

// thin removes ever shorter runs from a list, as in Zeller and Hildebrandt,
// "Simplifying and Isolating Failure-Inducing Input" (2002).
func thin[V, E any](s *shrinker[V], list func(*V) *[]E) {
	length := func() int { return len(*list(new(s.value))) }
	for run := length(); run > 0; run /= 2 {
		for end := length(); end > 0; end -= run {
			s.try(func(v *V) {
				l := list(v)
				*l = slices.Concat((*l)[:max(0, end-run)], (*l)[end:])
			})
		}
	}
}

// reset tries a field at its simplest value.
func reset[V any, F comparable](s *shrinker[V], simplest F, field func(*V) *F) {
	if *field(new(s.value)) != simplest {
		s.try(func(v *V) { *field(v) = simplest })
	}
}

func (h *history[T]) shrunk() history[T] {
	s := &shrinker[history[T]]{value: *h, tries: 5000, improved: true, fails: func(h history[T]) bool {
		_, err := h.replay()
		return err != nil
	}}
	for s.improved {
		s.improved = false
		reset(s, 1, func(h *history[T]) *int { return &h.workers })
		thin(s, func(h *history[T]) *[]step[T] { return &h.steps })
		thin(s, func(h *history[T]) *[]item[T] { return &h.objects })
		thin(s, func(h *history[T]) *[]T { return &h.references })
		reset(s, nil, func(h *history[T]) **mam.Cache { return &h.cache })
		reset(s, false, func(h *history[T]) *bool { return &h.warm })
		reset(s, false, func(h *history[T]) *bool { return &h.twinned })
		reset(s, false, func(h *history[T]) *bool { return &h.watched })
		for i := range s.value.steps {
			shrinkStep(s, i)
		}
	}
	return s.value
}

func shrinkStep[T any](s *shrinker[history[T]], i int) {
	own := func(h *history[T]) *step[T] {
		h.steps = slices.Clone(h.steps)
		return &h.steps[i]
	}
	thin(s, func(h *history[T]) *[]item[T] { return &own(h).items })
	thin(s, func(h *history[T]) *[]int { return &own(h).tags })
	thin(s, func(h *history[T]) *[]T { return &own(h).queries })
	reset(s, fault{}, func(h *history[T]) *fault { return &own(h).fault })
	reset(s, 0, func(h *history[T]) *int { return &own(h).every })
	reset(s, 0, func(h *history[T]) *int { return &own(h).budget })
	reset(s, 1, func(h *history[T]) *int { return &own(h).workers })
	for k := 1; k < s.value.steps[i].k; k *= 2 {
		s.try(func(h *history[T]) { own(h).k = k })
	}
}
