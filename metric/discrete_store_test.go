package metric_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric"
)

// rankSink wants the k nearest objects within a limit, and all that tie with them.
type rankSink struct {
	k       int
	limit   float64
	nearest []float64
	offers  []rankOffer
}

type rankOffer struct {
	position uint32
	distance float64
}

func (s *rankSink) reset(k int, limit float64) {
	*s = rankSink{k, limit, s.nearest[:0], s.offers[:0]}
}

func (s *rankSink) Limit() float64 { return s.limit }

func (s *rankSink) Rank() int { return s.k }

func (s *rankSink) Offer(position uint32, distance float64) float64 {
	s.offers = append(s.offers, rankOffer{position, distance})
	if s.k > 0 && distance <= s.limit {
		at, _ := slices.BinarySearch(s.nearest, distance)
		s.nearest = slices.Insert(s.nearest, at, distance)
		if len(s.nearest) >= s.k {
			s.nearest = s.nearest[:s.k]
			s.limit = s.nearest[s.k-1]
		}
	}
	return s.limit
}

func (s *rankSink) requireComplete(t require.TestingT, want []float64, from, to uint32) {
	offered := make([]bool, len(want))
	for _, offer := range s.offers {
		if offer.position < from || offer.position >= to || offered[offer.position] || offer.distance != want[offer.position] {
			require.Failf(t, "bad offer", "%v in [%d, %d), whose distance is %v", offer, from, to, want[offer.position])
		}
		offered[offer.position] = true
	}
	for position := from; position < to; position++ {
		if want[position] <= s.limit && !offered[position] {
			require.Failf(t, "lost hit", "position %d at %v, limit %v", position, want[position], s.limit)
		}
	}
}

// requireStoreAgrees checks every way to a distance against Distance. The first object
// is the query, and the rest are stored.
func requireStoreAgrees[T any](t require.TestingT, m metric.Metric[T], objects []T, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 2))
	query, objects := objects[0], objects[1:]
	store := metric.NewStore(m)
	scanner := store.NewScanner()
	for _, object := range objects {
		if n := store.Len(); random.IntN(8) == 0 {
			store.Append(query)
			store.Append(objects[random.IntN(len(objects))])
			store.Truncate(n)
		}
		store.Append(object)
	}
	require.Equal(t, len(objects), store.Len())
	require.Positive(t, store.Bytes())

	positions := make([]uint32, 1+random.IntN(len(objects)))
	for i := range positions {
		positions[i] = uint32(random.IntN(len(objects)))
	}
	var spare T
	require.Equal(t, objects[positions[0]], store.At(spare, positions[0]))
	require.Equal(t, objects[positions[len(positions)-1]], store.Select(positions).At(spare, uint32(len(positions)-1)))

	for _, stored := range []bool{false, true} {
		prepare := func() { scanner.Prepare(query) }
		if stored {
			query, prepare = objects[positions[0]], func() { scanner.PrepareAt(positions[0]) }
		}
		want := make([]float64, len(objects))
		for i, object := range objects {
			want[i] = m.Distance(query, object)
		}
		sorted := slices.Sorted(slices.Values(want))
		limits := []float64{-1, 0, sorted[len(sorted)/16], sorted[random.IntN(len(sorted))], math.Inf(1)}
		kernel.EachLevel(func(kernel.Level) {
			prepare()
			require.Positive(t, scanner.Width())
			out := make([]float64, len(positions))
			for _, limit := range limits {
				scanner.Distances(positions, limit, out)
				for i, position := range positions {
					requireLimited(t, want[position], limit, out[i])
				}
				from := uint32(random.IntN(len(objects)) >> random.IntN(8))
				to := uint32(len(objects) - random.IntN(len(objects)-int(from)+1)>>random.IntN(8))
				sink := &rankSink{limit: limit}
				scanner.Scan(from, to, sink)
				sink.requireComplete(t, want, from, to)
			}
			sinks := []*rankSink{{k: 1, limit: math.Inf(1)}, {k: 10, limit: math.Inf(1)}}
			scanner.ScanBatch([]T{query, query}, 0, uint32(len(objects)), []metric.Sink{sinks[0], sinks[1]})
			for _, sink := range sinks {
				sink.requireComplete(t, want, 0, uint32(len(objects)))
			}
		})
	}
}
