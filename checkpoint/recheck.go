package checkpoint

import (
	"context"
	"fmt"
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// A name does not show that a function or a script is still the same, so one distance in
// recheckEvery is computed again, up to mostRechecks.
const (
	recheckEvery = 32
	mostRechecks = 256
)

// sample picks the distances to compute again, as the file is read.
type sample struct {
	seen   int
	halved int    // how often spread has been thinned
	spread []pair // evenly over the file

	// A changed metric often differs only at its extremes, and a fault lasts to the end of a run.
	smallest, largest, last record
}

type record struct {
	pair
	distance float64
}

func (s *sample) add(r record) {
	if s.seen%(recheckEvery<<s.halved) == 0 {
		s.spread = append(s.spread, r.pair)
	}
	if len(s.spread) > mostRechecks {
		kept := s.spread[:0]
		for i := 0; i < len(s.spread); i += 2 {
			kept = append(kept, s.spread[i])
		}
		s.spread = kept
		s.halved++
	}
	if s.smallest.distance == 0 || r.distance > 0 && r.distance < s.smallest.distance {
		s.smallest = r
	}
	if r.distance >= s.largest.distance {
		s.largest = r
	}
	s.last = r
	s.seen++
}

func (s *sample) pairs() []pair {
	pairs := s.spread
	for _, r := range []record{s.smallest, s.largest, s.last} {
		if s.seen > 0 && !slices.Contains(pairs, r.pair) {
			pairs = append(pairs, r.pair)
		}
	}
	return pairs
}

func recheck[T any](ctx context.Context, space *mam.Space[T], pairs []pair, loaded map[pair]float64) error {
	for _, p := range pairs {
		a, errA := space.Object(p.low)
		b, errB := space.Object(p.high)
		if errA != nil || errB != nil {
			return ErrForeign
		}
		now := space.Metric().Distance(a, b)
		if err := ctx.Err(); err != nil {
			return err
		}
		if now != loaded[p] {
			return fmt.Errorf("%w: it has %v between objects %d and %d, which are now %v apart", ErrForeign, loaded[p], p.low, p.high, now)
		}
	}
	return nil
}
