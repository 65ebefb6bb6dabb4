package proptest

import (
	"fmt"
	"math"
	"slices"

	"github.com/mamushi/mamushi/metric"
)

// stocked is a Store with the objects that it should hold.
type stocked[T any] struct {
	*survey[T]
	store   metric.Store[T]
	scanner metric.Scanner[T]
	held    []int // the sample's object at each position
	buffer  T
}

// checkStore takes one store through each kind of change, with the same Scanner.
func (v *survey[T]) checkStore() error {
	if offers := metric.CapabilitiesOf(v.metric); offers.Packer == nil && offers.ListPacker == nil {
		return nil
	}
	n, store := len(v.objects), metric.NewStore(v.metric)
	s := &stocked[T]{survey: v, store: store, scanner: store.NewScanner()}
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	for _, part := range [][]int{all[:n/3], all[n/3:]} {
		if err := s.appendAndCheck("Append", part); err != nil {
			return err
		}
	}

	positions := s.somePositions()
	chosen := &stocked[T]{survey: v, store: store.Select(positions)}
	chosen.scanner = chosen.store.NewScanner()
	for _, position := range positions {
		chosen.held = append(chosen.held, s.held[position])
	}
	if err := chosen.appendAndCheck(fmt.Sprint("Select ", positions, " and Append"), all[n-1:]); err != nil {
		return err
	}

	s.held = s.held[:v.random.IntN(n)]
	store.Truncate(len(s.held))
	if err := s.appendAndCheck(fmt.Sprint("Truncate to ", len(s.held), " and Append"), v.random.Perm(n)[:(n+1)/2]); err != nil {
		return err
	}
	if err := chosen.appendAndCheck(fmt.Sprint("Select ", positions, " and changes to its source"), nil); err != nil {
		return err
	}
	return s.checkPrincipalPoints()
}

func (s *stocked[T]) appendAndCheck(change string, objects []int) error {
	cloner := metric.ClonerOf(s.metric)
	for _, i := range objects {
		s.buffer = cloner.Clone(s.buffer, s.objects[i])
		s.store.Append(s.buffer)
		s.held = append(s.held, i)
	}
	for _, check := range []func() error{s.checkContents, s.checkDistances, s.checkScans} {
		if err := check(); err != nil {
			return fmt.Errorf("after %s, the Store should hold objects %v:\n%w", change, s.held, err)
		}
	}
	return nil
}

func (s *stocked[T]) somePositions() []uint32 {
	positions := make([]uint32, s.random.IntN(len(s.held)+1))
	for i, position := range s.random.Perm(len(s.held))[:len(positions)] {
		positions[i] = uint32(position)
	}
	return positions
}

func (s *stocked[T]) checkContents() error {
	if s.store.Len() != len(s.held) || s.store.Bytes() < 0 {
		return fmt.Errorf("its Len is %d, and its Bytes %d", s.store.Len(), s.store.Bytes())
	}
	var spare T
	for position, i := range s.held {
		spare = s.store.At(spare, uint32(position))
		if err := s.standsFor(spare, i); err != nil {
			return fmt.Errorf("its At(%d) %w", position, err)
		}
	}
	return nil
}

// someLimit returns a limit beside the distance from q to one of the objects held.
func (s *stocked[T]) someLimit(q int) float64 {
	if len(s.held) == 0 {
		return math.Inf(1)
	}
	return s.limit(q, s.held[s.random.IntN(len(s.held))])
}

func (s *stocked[T]) checkDistances() error {
	for range 6 {
		q, call := s.random.IntN(len(s.distances)), "Prepare and Distances"
		if position := slices.Index(s.held, q); position >= 0 && s.random.IntN(2) == 0 {
			s.scanner.PrepareAt(uint32(position))
			call = "PrepareAt and Distances"
		} else {
			s.scanner.Prepare(s.objects[q])
		}
		if width := s.scanner.Width(); width < 1 {
			return fmt.Errorf("its Scanner's Width is %d", width)
		}
		for range 2 {
			positions, limit := s.somePositions(), s.someLimit(q)
			out := slices.Repeat([]float64{math.NaN()}, len(positions))
			s.scanner.Distances(positions, limit, out)
			for at, position := range positions {
				if err := s.within(call, q, s.held[position], limit, out[at]); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// recorder is a Sink. With a k, its limit falls as that of a kNN search does.
type recorder struct {
	query   int
	k       int
	limit   float64
	nearest []float64
	offers  map[uint32][]float64
}

func (r *recorder) Limit() float64 { return r.limit }

func (r *recorder) Offer(position uint32, distance float64) float64 {
	r.offers[position] = append(r.offers[position], distance)
	at, _ := slices.BinarySearch(r.nearest, distance)
	r.nearest = slices.Insert(r.nearest, at, distance)
	if r.k > 0 && len(r.nearest) >= r.k {
		r.limit = min(r.limit, r.nearest[r.k-1])
	}
	return r.limit
}

func (s *stocked[T]) newRecorder() *recorder {
	q := s.random.IntN(len(s.distances))
	r := &recorder{query: q, k: s.random.IntN(3), limit: s.someLimit(q), offers: map[uint32][]float64{}}
	if s.random.IntN(20) == 0 {
		r.limit = -1
	}
	return r
}

func (s *stocked[T]) checkScans() error {
	for round := range 5 {
		from, to := 0, len(s.held)
		if s.random.IntN(2) == 0 {
			from = s.random.IntN(to + 1)
			to -= s.random.IntN(to - from + 1)
		}
		call, recorders := "Scan", []*recorder{s.newRecorder()}
		if round != 2 {
			s.scanner.Prepare(s.objects[recorders[0].query])
			s.scanner.Scan(uint32(from), uint32(to), recorders[0])
		} else {
			for range s.random.IntN(36) {
				recorders = append(recorders, s.newRecorder())
			}
			queries, sinks := make([]T, len(recorders)), make([]metric.Sink, len(recorders))
			for i, r := range recorders {
				queries[i], sinks[i] = s.objects[r.query], r
			}
			s.scanner.ScanBatch(queries, uint32(from), uint32(to), sinks)
			call = fmt.Sprint("ScanBatch of ", len(queries), " queries")
		}
		for _, r := range recorders {
			if err := s.judgeScan(r, from, to); err != nil {
				return fmt.Errorf("%s over [%d, %d) from object %d, ending at the limit %v, %w", call, from, to, r.query, r.limit, err)
			}
		}
	}
	return nil
}

func (s *stocked[T]) judgeScan(r *recorder, from, to int) error {
	for position := from; position < to; position++ {
		offers, want := r.offers[uint32(position)], s.distances[r.query][s.held[position]]
		if (len(offers) > 0 || want <= r.limit) && !slices.Equal(offers, []float64{want}) {
			return fmt.Errorf("offered %v for position %d, want [%v]", offers, position, want)
		}
		delete(r.offers, uint32(position))
	}
	if len(r.offers) > 0 {
		return fmt.Errorf("offered positions outside its range: %v", r.offers)
	}
	return nil
}

func (s *stocked[T]) checkPrincipalPoints() error {
	finder, ok := s.store.(metric.AxisFinder[T])
	positions, most := s.somePositions(), 1+s.random.IntN(6)
	if !ok || len(positions) == 0 {
		return nil
	}
	points := finder.PrincipalPoints(positions, most)
	if len(points) > most {
		return fmt.Errorf("PrincipalPoints gave %d points, want at most %d", len(points), most)
	}
	for _, point := range points {
		if err := metric.Validate(s.metric, point, s.objects[0]); err != nil {
			return fmt.Errorf("PrincipalPoints gave %s, which is invalid: %w", show(point), err)
		}
	}
	return nil
}
