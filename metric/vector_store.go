package metric

import (
	"github.com/mamushi/mamushi/internal/bulk"
	"github.com/mamushi/mamushi/metric/internal/scan"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

func (m *vectorMetric[E]) NewStore() Store[[]E] { return m.storeOf(vector.NewStore[E](m.norm)) }

func (m *vectorMetric[E]) storeOf(rows *vector.Store[E]) Store[[]E] {
	if m.norm.Squared() {
		return euclideanStore[E]{vectorStore[E]{rows}}
	}
	return vectorStore[E]{rows}
}

func (m *vectorMetric[E]) Adopt(rows bulk.Matrix) (Store[[]E], bool) {
	adopted, ok := vector.Adopt[E](m.norm, rows)
	return m.storeOf(adopted), ok
}

func (m *vectorMetric[E]) EncodedAppender(store Store[[]E]) func(data []byte) bool {
	if euclidean, ok := store.(euclideanStore[E]); ok {
		return euclidean.EncodedAppender()
	}
	return store.(vectorStore[E]).EncodedAppender()
}

// vectorStore is the Store of the distances that a kernel computes.
type vectorStore[E Number] struct{ *vector.Store[E] }

func (s vectorStore[E]) Select(positions []uint32) Store[[]E] { return s.selectRows(positions) }

func (s vectorStore[E]) selectRows(positions []uint32) vectorStore[E] {
	return vectorStore[E]{s.Store.Select(positions)}
}

func (s vectorStore[E]) NewScanner() Scanner[[]E] {
	return &vectorScanner[E]{Scanner: s.Store.NewScanner()}
}

func (s vectorStore[E]) Cost() Cost {
	full, scanned, batched := s.Store.Cost()
	return Cost{Full: full, Scanned: scanned, Batched: batched}
}

func (s vectorStore[E]) Chart() Chart {
	if s.Len() == 0 || s.Norm().Directional() {
		return Chart{}
	}
	norms := [...]Norm{vector.L1: NormL1, vector.Max: NormMax, vector.L2: NormL2}
	return Chart{Dimension: s.Dimension(), Norm: norms[s.Norm()], Span: vectorSpan}
}

func vectorSpan(distance float64) float64 { return distance*(1+2*vector.RelativeError) + 0x1p-1000 }

// euclideanStore is a vectorStore under a norm for which principal axes mean something.
type euclideanStore[E Number] struct{ vectorStore[E] }

func (s euclideanStore[E]) Select(positions []uint32) Store[[]E] {
	return euclideanStore[E]{s.selectRows(positions)}
}

func (s euclideanStore[E]) PrincipalPoints(sample []uint32, n int) [][]E {
	return vector.PrincipalPoints(s.Store, sample, n)
}

type vectorScanner[E Number] struct {
	*vector.Scanner[E]
	sinks []scan.Sink
}

func (s *vectorScanner[E]) Scan(from, to uint32, sink Sink) { s.Scanner.Scan(from, to, sink) }

func (s *vectorScanner[E]) ScanBatch(queries [][]E, from, to uint32, sinks []Sink) {
	s.sinks = s.sinks[:0]
	for _, sink := range sinks {
		s.sinks = append(s.sinks, sink)
	}
	s.Scanner.ScanBatch(queries, from, to, s.sinks)
	clear(s.sinks)
}
