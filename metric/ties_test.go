package metric_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/mamushi/mamushi/metric"
)

// tieSink wants the one nearest object but for the query, and counts its offers.
type tieSink struct {
	limit         float64
	self, nearest uint32
	offers        int
}

func (s *tieSink) Limit() float64                { return s.limit }
func (s *tieSink) WantsTie(position uint32) bool { return position < s.nearest }

func (s *tieSink) Offer(position uint32, distance float64) float64 {
	s.offers++
	if position != s.self && distance < s.limit {
		s.limit, s.nearest = distance, position
	}
	return s.limit
}

// scanApart scans objects with nothing in common, but for the last two.
func scanApart[T any](m metric.Metric[T], object func(member uint32) T) *tieSink {
	const n = 5000
	store := metric.NewStore(m)
	for i := range uint32(n) {
		store.Append(object(min(i, n-2)))
	}
	scanner, sink := store.NewScanner(), &tieSink{limit: math.Inf(1), self: n - 2, nearest: n}
	scanner.PrepareAt(sink.self)
	scanner.Scan(0, n, sink)
	return sink
}

func TestAScanPassesOverTiesThatCannotWin(t *testing.T) {
	t.Parallel()
	for name, sink := range map[string]*tieSink{
		"sets": scanApart(metric.Jaccard[uint32](), func(member uint32) []uint32 { return []uint32{member} }),
		"sparse vectors": scanApart(metric.SparseAngular(), func(index uint32) metric.Sparse {
			return metric.Sparse{Index: []uint32{2 * index, 2*index + 1}, Value: []float64{0.3, float64(index)}}
		}),
	} {
		assert.EqualValues(t, 4999, sink.nearest, name)
		assert.Equal(t, 3, sink.offers, name)
	}
}
