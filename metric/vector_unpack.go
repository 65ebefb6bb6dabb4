package metric

import "github.com/mamushi/mamushi/metric/internal/vector"

// unpackingStore keeps vectors narrow for a distance that has no kernel, and so
// costs far more than widening a row for it. The norm of the inner store is not used.
type unpackingStore[E Number] struct {
	*vector.Store[E]
	metric Limiter[[]E]
}

func newUnpackingStore[E Number](m Limiter[[]E]) Store[[]E] {
	return unpackingStore[E]{vector.NewStore[E](vector.L1), m}
}

func (s unpackingStore[E]) Select(positions []uint32) Store[[]E] {
	return unpackingStore[E]{s.Store.Select(positions), s.metric}
}

func (s unpackingStore[E]) NewScanner() Scanner[[]E] { return &unpackingScanner[E]{store: s} }

type unpackingScanner[E Number] struct {
	store                   unpackingStore[E]
	query, storedQuery, row []E
}

func (s *unpackingScanner[E]) Prepare(query []E) { s.query = query }

func (s *unpackingScanner[E]) PrepareAt(position uint32) {
	s.storedQuery = s.store.At(s.storedQuery, position)
	s.query = s.storedQuery
}

func (s *unpackingScanner[E]) Width() int { return 1 }

func (s *unpackingScanner[E]) distance(position uint32, limit float64) float64 {
	s.row = s.store.At(s.row, position)
	return s.store.metric.DistanceWithin(s.query, s.row, limit)
}

func (s *unpackingScanner[E]) Distances(positions []uint32, limit float64, out []float64) {
	for i, position := range positions {
		out[i] = s.distance(position, limit)
	}
}

func (s *unpackingScanner[E]) Scan(from, to uint32, sink Sink) {
	for position := from; position < to; position++ {
		limit := sink.Limit()
		if limit < 0 {
			return
		}
		if distance := s.distance(position, limit); distance <= limit {
			sink.Offer(position, distance)
		}
	}
}

func (s *unpackingScanner[E]) ScanBatch(queries [][]E, from, to uint32, sinks []Sink) {
	scanEach(s, queries, from, to, sinks)
}

func (s unpackingStore[E]) Cost() Cost { return Cost{Full: 20 + 20*float64(s.Dimension())} }
