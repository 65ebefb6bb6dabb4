package metric_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/mamushi/mamushi/metric"
)

// vectorWorkload is ten-nearest-neighbour queries on random vectors.
type vectorWorkload struct {
	scanner metric.Scanner[[]float64]
	rows    uint32
	queries [][]float64
	sinks   []metric.Sink
}

func newVectorWorkload(m metric.Metric[[]float64], kind, rows, queries, dimension int) *vectorWorkload {
	random, store := rand.New(rand.NewPCG(1, 1)), metric.NewStore(m)
	w := &vectorWorkload{scanner: store.NewScanner(), rows: uint32(rows)}
	for i := range rows + queries {
		v := make([]float64, dimension)
		for j := range v {
			v[j] = coordinateKinds[kind](random)
		}
		if i < rows {
			store.Append(v)
		} else {
			w.queries, w.sinks = append(w.queries, v), append(w.sinks, &nearestSink{k: 10})
		}
	}
	return w
}

func (w *vectorWorkload) reset(limit float64) {
	for _, sink := range w.sinks {
		nearest := sink.(*nearestSink)
		nearest.heap, nearest.limit = nearest.heap[:0], limit
	}
}

func (w *vectorWorkload) scanSingly() {
	w.reset(math.Inf(1))
	for i, query := range w.queries {
		w.scanner.Prepare(query)
		w.scanner.Scan(0, w.rows, w.sinks[i])
	}
}

func (w *vectorWorkload) scanBatch() {
	w.reset(math.Inf(1))
	w.scanner.ScanBatch(w.queries, 0, w.rows, w.sinks)
}

const byteCoordinates, singleCoordinates = 0, 3 // in coordinateKinds

func TestWarmVectorScannersAllocateNothing(t *testing.T) {
	positions, out := []uint32{9, 2}, make([]float64, 2)
	for _, m := range append(kernelMetrics[float64](), otherVectorMetrics(6)...) {
		w := newVectorWorkload(m, byteCoordinates, 200, 5, 6)
		assert.Zero(t, testing.AllocsPerRun(2, func() {
			w.scanSingly()
			w.scanBatch()
			w.scanner.PrepareAt(3)
			w.scanner.Distances(positions, math.Inf(1), out)
		}), metric.Name(m))
	}
}

// closingSink wants nothing after its first offer.
type closingSink struct{ offers int }

func (s *closingSink) Limit() float64 { return []float64{math.Inf(1), -1}[min(s.offers, 1)] }

func (s *closingSink) Offer(uint32, float64) float64 {
	s.offers++
	return -1
}

func TestVectorScansStopAtANegativeLimit(t *testing.T) {
	t.Parallel()
	for _, m := range append(kernelMetrics[float64](), otherVectorMetrics(6)...) {
		w := newVectorWorkload(m, byteCoordinates, 4000, 5, 6)
		for i := range w.sinks {
			w.sinks[i] = &closingSink{}
		}
		w.scanner.ScanBatch(w.queries, 0, w.rows, w.sinks)
		for _, sink := range w.sinks {
			assert.Equal(t, &closingSink{offers: 1}, sink, metric.Name(m))
		}
	}
}

func BenchmarkVectorScan(b *testing.B) {
	for _, m := range []metric.Metric[[]float64]{metric.L2[float64](), metric.L1[float64](), metric.Angular[float64]()} {
		for _, kind := range []int{byteCoordinates, singleCoordinates} {
			for _, dimension := range []int{8, 128, 768} {
				name := map[int]string{byteCoordinates: "uint8", singleCoordinates: "float32"}[kind]
				b.Run(fmt.Sprintf("%s/%s/%d", metric.Name(m), name, dimension), func(b *testing.B) {
					w := newVectorWorkload(m, kind, 50_000, 256, dimension)
					for i, scan := range []func(){w.scanSingly, w.scanBatch} {
						b.Run([]string{"single", "batch"}[i], func(b *testing.B) {
							for b.Loop() {
								scan()
							}
						})
					}
				})
			}
		}
	}
}
