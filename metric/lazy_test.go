package metric_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/internal/lazy"
	"github.com/mamushi/mamushi/metric"
)

// rankedSink keeps the k lowest distances, in order.
type rankedSink struct {
	k         int
	distances []float64
}

func (s *rankedSink) Rank() int { return s.k }

func (s *rankedSink) Limit() float64 {
	if len(s.distances) < s.k {
		return math.Inf(1)
	}
	return s.distances[s.k-1]
}

func (s *rankedSink) Offer(_ uint32, distance float64) float64 {
	at, _ := slices.BinarySearch(s.distances, distance)
	s.distances = slices.Insert(s.distances, at, distance)[:min(s.k, len(s.distances)+1)]
	return s.Limit()
}

// checkLazyStore scans a store before it has what speeds its scans up, while several goroutines
// build that, and after each kind of change.
func checkLazyStore[T any](t *testing.T, m metric.Metric[T], next func() T, builds bool) {
	store, query := metric.NewStore(m), next()
	var distances []float64
	add := func(n int) {
		for range n {
			object := next()
			store.Append(object)
			distances = append(distances, m.Distance(query, object))
		}
	}
	scan := func(k int) {
		scanner, sink := store.NewScanner(), &rankedSink{k: k}
		scanner.Prepare(query)
		scanner.Scan(0, uint32(store.Len()), sink)
		assert.Equal(t, slices.Sorted(slices.Values(distances))[:min(k, len(distances))], sink.distances)
		assert.Positive(t, store.Bytes())
	}
	scanAtOnce := func() {
		var scans sync.WaitGroup
		for _, k := range []int{1, 2, 10, 100, 1500, 20000} {
			scans.Go(func() { scan(k) })
		}
		scans.Wait()
	}
	add(9000)
	cost, bare := metric.CostOf(store), store.Bytes()
	for range lazy.Scans - 1 {
		scan(10)
	}
	require.Equal(t, bare, store.Bytes())
	scanAtOnce()
	require.Equal(t, builds, store.Bytes() > bare)
	require.Equal(t, cost, metric.CostOf(store))

	add(5)
	scanAtOnce()
	store.Truncate(1001)
	distances = distances[:1001]
	scan(10)
	add(300)
	scanAtOnce()
}

func TestSketchesAndPostingListsAreBuiltByScans(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 9))
	checkLazyStore(t, metric.L2[float32](), func() []float32 {
		x := make([]float32, 40)
		for i := range x {
			x[i] = float32(random.NormFloat64())
		}
		return x
	}, kernel.Active() != kernel.Go)
	checkLazyStore(t, metric.Tanimoto(), func() []uint64 {
		x := make([]uint64, 8)
		for range 20 {
			x[random.IntN(8)] |= 1 << random.IntN(64)
		}
		return x
	}, true)
}
