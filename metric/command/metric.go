package command

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/metric"
)

// Metric returns the distance that program computes. An object is sent as encoding/json
// writes it, except that a []byte is an array of numbers and a nil slice an empty one.
// Saved indexes hold the same JSON, and name the metric "command" without saying which.
//
// Its traits are those of a plain function. It sends nothing but the distances asked for,
// and those of [Program.Check].
func Metric[T any](program *Program) metric.Metric[T] { return &external[T]{program: program} }

type external[T any] struct {
	codec[T]
	program *Program
}

func (m *external[T]) String() string { return "command" }

func (m *external[T]) Validate(object, _ T) error {
	_, err := m.AppendObject(nil, object)
	return err
}

func (m *external[T]) Distance(a, b T) float64 {
	first, errA := m.AppendObject(nil, a)
	second, errB := m.AppendObject(nil, b)
	out := []float64{math.NaN()}
	if errA == nil && errB == nil {
		m.program.measure(first, [][]byte{second}, out)
	}
	return out[0]
}

func (m *external[T]) NewStore() metric.Store[T] {
	return &store[T]{Store: metric.NewStore(metric.Func[T](m.Distance)), program: m.program}
}

// store keeps each object's JSON beside it, since writing that costs as much as a quick distance.
type store[T any] struct {
	metric.Store[T]
	program *Program
	texts   [][]byte
}

func (s *store[T]) Append(object T) {
	text, _ := codec[T]{}.AppendObject(nil, object) // a store holds valid objects
	s.Store.Append(object)
	s.texts = append(s.texts, slices.Clone(text))
}

func (s *store[T]) Truncate(n int) {
	s.Store.Truncate(n)
	s.texts = slices.Delete(s.texts, n, len(s.texts))
}

func (s *store[T]) Select(positions []uint32) metric.Store[T] {
	chosen := &store[T]{Store: s.Store.Select(positions), program: s.program, texts: make([][]byte, len(positions))}
	for i, position := range positions {
		chosen.texts[i] = s.texts[position]
	}
	return chosen
}

func (s *store[T]) Bytes() int {
	const sliceHeader = 24
	total := s.Store.Bytes()
	for _, text := range s.texts {
		total += sliceHeader + cap(text)
	}
	return total
}

// Cost allows for two pipes and an interpreter. No distance stops early.
func (*store[T]) Cost() metric.Cost { return metric.Cost{Full: 100_000} }

func (s *store[T]) NewScanner() metric.Scanner[T] { return &scanner[T]{store: s} }

// inFlight is the most lines that are sent before their answers are read. More would save
// few round trips, and delay a search that is told to stop.
const inFlight = 8

type scanner[T any] struct {
	store *store[T]
	query []byte
	texts [inFlight][]byte
	out   [inFlight]float64
}

func (s *scanner[T]) Prepare(query T) {
	s.query, _ = codec[T]{}.AppendObject(s.query[:0], query) // queries are validated first
}

func (s *scanner[T]) PrepareAt(position uint32) {
	s.query = append(s.query[:0], s.store.texts[position]...)
}

// Width is 1 because a method that fills wider blocks measures objects that it could have pruned.
func (s *scanner[T]) Width() int { return 1 }

func (s *scanner[T]) Distances(positions []uint32, _ float64, out []float64) {
	for block := range slices.Chunk(positions, inFlight) {
		for i, position := range block {
			s.texts[i] = s.store.texts[position]
		}
		s.store.program.measure(s.query, s.texts[:len(block)], out)
		out = out[len(block):]
	}
}

func (s *scanner[T]) Scan(from, to uint32, sink metric.Sink) {
	for ; from < to; from += inFlight {
		limit := sink.Limit()
		if limit < 0 {
			return
		}
		texts := s.store.texts[from:min(from+inFlight, to)]
		s.store.program.measure(s.query, texts, s.out[:])
		for i, distance := range s.out[:len(texts)] {
			// Written so that a NaN reaches the sink, which reports it.
			if limit >= 0 && !(distance > limit) {
				limit = sink.Offer(from+uint32(i), distance)
			}
		}
	}
}

func (s *scanner[T]) ScanBatch(queries []T, from, to uint32, sinks []metric.Sink) {
	for i, query := range queries {
		s.Prepare(query)
		s.Scan(from, to, sinks[i])
	}
}
