package metric_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric"
)

// nearestSink keeps the k least distances within a radius, in a heap.
type nearestSink struct {
	k       int
	limit   float64
	heap    []float64
	offered map[uint32][]float64 // if not nil, everything offered
}

func (s *nearestSink) Limit() float64 { return s.limit }

func (s *nearestSink) Offer(position uint32, distance float64) float64 {
	if s.offered != nil {
		s.offered[position] = append(s.offered[position], distance)
	}
	switch {
	case distance > s.limit:
	case len(s.heap) < s.k:
		s.heap = append(s.heap, distance)
		if len(s.heap) == s.k {
			slices.Sort(s.heap)
			slices.Reverse(s.heap)
			s.limit = s.heap[0]
		}
	default:
		heap, i := s.heap, 0
		for child := 1; child < len(heap); i, child = child, 2*child+1 {
			if child+1 < len(heap) && heap[child+1] > heap[child] {
				child++
			}
			if heap[child] <= distance {
				break
			}
			heap[i] = heap[child]
		}
		heap[i] = distance
		s.limit = heap[0]
	}
	return s.limit
}

var coordinateKinds = []func(*rand.Rand) float64{
	func(r *rand.Rand) float64 { return float64(r.IntN(256)) },
	func(r *rand.Rand) float64 { return float64(r.IntN(3)) },
	func(r *rand.Rand) float64 { return float64(255 * r.IntN(2)) },
	func(r *rand.Rand) float64 { return float64(float32(r.NormFloat64())) },
	func(r *rand.Rand) float64 { return float64(r.IntN(512)) / 2 },
	func(r *rand.Rand) float64 { return r.NormFloat64() },
	func(r *rand.Rand) float64 { return 1e9 + float64(r.IntN(5)) },
	func(r *rand.Rand) float64 { return r.NormFloat64() * 1e200 },
	func(r *rand.Rand) float64 { return r.NormFloat64() * 1e153 },
	func(r *rand.Rand) float64 { return r.NormFloat64() * 1e-136 },
	func(r *rand.Rand) float64 { return r.NormFloat64() * 1e-200 },
	func(r *rand.Rand) float64 { return math.Pow(10, 20*r.Float64()-10) },
}

// drawVectors returns valid vectors of one kind, and perhaps a few of another.
func drawVectors[E metric.Number](t *rapid.T, m metric.Metric[[]E], kinds, usual, n, dimension int) [][]E {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	rare := rapid.OneOf(rapid.Just(usual), rapid.IntRange(0, kinds-1)).Draw(t, "rare kind")
	var vectors [][]E
	histograms := metric.Name(m) == "jensenshannon"
	for len(vectors) < n {
		kind, v := usual, make([]E, dimension)
		if random.IntN(20) == 0 {
			kind = rare
		}
		for i := range v {
			v[i] = E(coordinateKinds[kind](random))
			if histograms {
				v[i] = max(v[i], -v[i])
			}
		}
		if metric.Validate(m, v, v) == nil {
			vectors = append(vectors, v)
		}
	}
	return vectors
}

// checkVectorStore holds every way to measure against Distance in pure Go.
func checkVectorStore[E metric.Number](t *rapid.T, m metric.Metric[[]E], kinds, dimension int) {
	kind := rapid.IntRange(0, kinds-1).Draw(t, "kind")
	rows := drawVectors(t, m, kinds, kind, rapid.SampledFrom([]int{1, 7, 140, 331}).Draw(t, "rows"), dimension)
	queries := drawVectors(t, m, kinds, kind, rapid.SampledFrom([]int{1, 9, 17, 70}).Draw(t, "queries"), dimension)
	queries[len(queries)-1] = rows[len(rows)/2]
	from := rapid.IntRange(0, len(rows)/4).Draw(t, "from")
	store := metric.NewStore(m)
	scanner, positions := store.NewScanner(), make([]uint32, len(rows))
	for i, row := range rows {
		store.Append(queries[i%len(queries)])
		store.Truncate(i)
		store.Append(row)
		positions[i] = uint32(len(rows) - 1 - i)
	}
	reversed := store.Select(positions)
	require.Equal(t, rows[0], reversed.At(nil, positions[0]))
	require.Equal(t, rows[len(rows)-1], store.At(nil, positions[0]))

	want := make([][]float64, len(queries))
	newSink := func(q int) *nearestSink {
		sink := &nearestSink{k: 3, limit: math.Inf(1), offered: map[uint32][]float64{}}
		if q%2 == 1 {
			sink.k, sink.limit = len(rows)+1, slices.Sorted(slices.Values(want[q]))[len(rows)/30]
		}
		return sink
	}
	kernel.EachLevel(func(level kernel.Level) {
		for q := 0; q < len(queries) && level == kernel.Go; q++ {
			for _, row := range rows {
				want[q] = append(want[q], m.Distance(queries[q], row))
			}
		}
		checkSink := func(q int, sink *nearestSink) {
			for i, distance := range want[q] {
				got, ok := sink.offered[uint32(i)]
				if (ok || i >= from && distance <= sink.limit) && (i < from || !slices.Equal(got, []float64{distance})) {
					t.Fatalf("%v: query %d, row %d at %g: offered %v", level, q, i, distance, got)
				}
			}
		}
		last, out := len(queries)-1, make([]float64, len(rows))
		for _, q := range []int{0, last} {
			for _, limit := range []float64{math.Inf(1), want[q][0], want[q][0] * 0.7, 0} {
				check := func(way string, i uint32, got float64) {
					if got != want[q][i] && (want[q][i] <= limit || !(got > limit)) {
						t.Fatalf("%v: %s to row %d under %g: got %g, want %g", level, way, i, limit, got, want[q][i])
					}
				}
				scanner.Prepare(queries[q])
				if q == last {
					scanner.PrepareAt(uint32(len(rows) / 2))
				}
				scanner.Distances(positions, limit, out)
				for i, position := range positions {
					check("Distances", position, out[i])
					check("DistanceWithin", position, m.(metric.Limiter[[]E]).DistanceWithin(rows[position], queries[q], limit))
				}
			}
			sink := newSink(q)
			scanner.Scan(uint32(from), uint32(len(rows)), sink)
			checkSink(q, sink)
		}
		sinks := make([]metric.Sink, len(queries))
		for q := range sinks {
			sinks[q] = newSink(q)
		}
		scanner.ScanBatch(queries, uint32(from), uint32(len(rows)), sinks)
		for q, sink := range sinks {
			checkSink(q, sink.(*nearestSink))
		}
	})
}

func kernelMetrics[E metric.Number]() []metric.Metric[[]E] {
	return []metric.Metric[[]E]{metric.L2[E](), metric.L1[E](), metric.Chord[E](), metric.Angular[E](), metric.Chebyshev[E]()}
}

func testVectorStores[E metric.Number](t *testing.T, kinds int) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.SampledFrom(kernelMetrics[E]()).Draw(t, "metric")
		checkVectorStore(t, m, kinds, rapid.OneOf(rapid.IntRange(1, 20), rapid.IntRange(1, 150)).Draw(t, "dimension"))
	})
}

func TestVectorStoresEqualDistance(t *testing.T) {
	t.Run("uint8", func(t *testing.T) { testVectorStores[uint8](t, 3) })
	t.Run("float32", func(t *testing.T) { testVectorStores[float32](t, 5) })
	t.Run("float64", func(t *testing.T) { testVectorStores[float64](t, len(coordinateKinds)) })
}

func TestVectorExtremes(t *testing.T) {
	t.Parallel()
	l2, angular, chord := metric.L2[float64](), metric.Angular[float64](), metric.Chord[float64]()
	for _, x := range []float64{1e300, 1e200, 1e-200, 5e-324} {
		assert.Equal(t, x, l2.Distance([]float64{x, 0}, []float64{0, 0}))
	}
	assert.Equal(t, 1.0, l2.Distance([]float64{1e9 + 1}, []float64{1e9}))
	assert.Zero(t, angular.Distance([]float64{1, 1, 1}, []float64{1, 1, 1}))
	assert.InEpsilon(t, 1e-12, angular.Distance([]float64{1, 0}, []float64{1, 1e-12}), 1e-14)
	assert.InDelta(t, math.Pi-1e-12, angular.Distance([]float64{1, 0}, []float64{-1, 1e-12}), 1e-15)
	assert.InDelta(t, math.Pi/4, angular.Distance([]float64{1e-200, 0}, []float64{1e300, 1e300}), 1e-15)
	assert.Equal(t, 2.0, chord.Distance([]float64{3}, []float64{-5}))
	for _, m := range kernelMetrics[float64]() {
		assert.True(t, math.IsNaN(m.Distance([]float64{1}, []float64{1, 2})))
	}
}

func TestVectorValidation(t *testing.T) {
	t.Parallel()
	like := []float64{1, 2}
	for _, m := range kernelMetrics[float64]() {
		assert.NoError(t, metric.Validate(m, []float64{-1e300, 0}, like))
		assert.ErrorContains(t, metric.Validate(m, []float64{1}, like), "dimension 1")
		assert.ErrorContains(t, metric.Validate(m, nil, nil), "empty")
		for _, bad := range []float64{math.NaN(), math.Inf(-1), 2e300} {
			assert.ErrorContains(t, metric.Validate(m, []float64{1, bad}, like), "coordinate 2 of 2")
		}
	}
	assert.ErrorContains(t, metric.Validate(metric.Angular[float64](), []float64{0, 0}, like), "zero")
}

func TestVectorsAreKeptNarrow(t *testing.T) {
	t.Parallel()
	m := metric.L2[float64]()
	store, codec := metric.NewStore(m), m.(metric.Codec[[]float64])
	for i, c := range []struct {
		x    float64
		size int
	}{{255, 1}, {0.5, 4}, {0.1, 8}} {
		v := []float64{1, 2, 3, c.x}
		store.Append(v)
		assert.Equal(t, (i+1)*4*c.size, store.Bytes())
		data, err := codec.AppendObject([]byte{9}, v)
		require.NoError(t, err)
		assert.Len(t, data, 2+4*c.size)
		back, err := codec.DecodeObject(data[1:])
		require.NoError(t, err)
		assert.Equal(t, v, back)
	}
	assert.Equal(t, []float64{1, 2, 3, 255}, store.At(nil, 0))
	for _, bad := range [][]byte{nil, {0}, {3, 1, 2, 3}, {4, 1, 2, 3}, {8, 0, 0, 0, 0, 0, 0, 0, 0}} {
		_, err := metric.L2[float32]().(metric.Codec[[]float32]).DecodeObject(bad)
		assert.Error(t, err)
	}
}

// The queries lie in a cluster far smaller than a cell of the grid, and the rows
// fill many blocks, so the screen starts, proves useless and hands over.
func TestVectorBatchOutlivesACoarseGrid(t *testing.T) {
	random, m := rand.New(rand.NewPCG(1, 1)), metric.L2[float64]()
	store, rows := metric.NewStore(m), make([][]float64, 5000)
	for i := range rows {
		rows[i] = []float64{random.Float64() + 1e9*float64(i%2), random.Float64(), random.Float64()}
		store.Append(rows[i])
	}
	kernel.EachLevel(func(kernel.Level) {
		sinks := make([]metric.Sink, 600)
		for q := range sinks {
			sinks[q] = &nearestSink{k: 3, limit: math.Inf(1)}
		}
		scanner := store.NewScanner()
		scanner.ScanBatch(rows[:len(sinks)], 0, uint32(len(rows)), sinks)
		for q := 0; q < len(sinks); q += 7 {
			want := &nearestSink{k: 3, limit: math.Inf(1)}
			scanner.Prepare(rows[q])
			scanner.Scan(0, uint32(len(rows)), want)
			require.ElementsMatch(t, want.heap, sinks[q].(*nearestSink).heap)
		}
	})
}
