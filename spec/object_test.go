package spec

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func randomPoints(n int, seed uint64) [][]float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	points := make([][]float64, n)
	for i := range points {
		points[i] = []float64{float64(random.IntN(50)), float64(random.IntN(50)), float64(random.IntN(8)) / 4}
	}
	return points
}

func indexBySpec[T any](t testing.TB, m metric.Metric[T], objects []T, spec string) *mam.Index[T] {
	t.Helper()
	method, err := ParseMethod(spec)
	require.NoError(t, err)
	return proptest.Build(t, method, m, objects)
}

func TestObjectsGiveTheTypedAnswersAtTheTypedCost(t *testing.T) {
	t.Parallel()
	points, queries, m := randomPoints(400, 1), randomPoints(40, 2), metric.L2[float64]()
	data := NewData("points", m, points)
	for _, method := range Methods() {
		typed, hidden := indexBySpec(t, m, points, method.Name), indexBySpec(t, data.Domain().Metric(), data.Slice(), method.Name)
		assert.Equal(t, typed.String(), hidden.String())
		for _, entry := range Caches() {
			cache, err := ParseCache(entry.Name)
			require.NoError(t, err)
			want, err := typed.SearchBatch(t.Context(), queries, mam.Query{K: 3}, mam.BatchOptions{Workers: 1, Cache: cache})
			require.NoError(t, err)
			got, err := hidden.SearchBatch(t.Context(), wrapAll(queries), mam.Query{K: 3}, mam.BatchOptions{Workers: 1, Cache: cache.Fresh()})
			require.NoError(t, err)
			assert.Equal(t, want.Results, got.Results, "%s + %s", method.Name, entry.Name)
		}
	}
}

func TestObjectsAllocateNothing(t *testing.T) {
	m := NewData("points", metric.L2[float64](), nil).Domain().Metric()
	objects, store, cloner := wrapAll(randomPoints(20, 1)), metric.NewStore(m), metric.ClonerOf(m)
	for _, object := range objects {
		store.Append(object)
	}
	scanner, positions, out := store.NewScanner(), []uint32{3, 4}, make([]float64, 2)
	var spare, kept Object
	assert.Zero(t, testing.AllocsPerRun(20, func() {
		spare = store.At(spare, 5)
		_ = metric.Validate(m, spare, objects[0])
		scanner.Prepare(spare)
		scanner.Distances(positions, math.Inf(1), out)
	}))
	kept = cloner.Clone(kept, spare)
	assert.Equal(t, kept, cloner.Clone(kept, objects[1]), "a clone reuses its spare")
	assert.Equal(t, m.Distance(objects[5], objects[4]), out[1])
}

func TestObjectStoresFindAxesOnlyIfTheTypedOnesDo(t *testing.T) {
	t.Parallel()
	for _, m := range []metric.Metric[[]float64]{metric.L1[float64](), metric.L2[float64]()} {
		_, want := metric.NewStore(m).(metric.AxisFinder[[]float64])
		_, got := metric.NewStore(NewData("", m, nil).Domain().Metric()).Select(nil).(metric.AxisFinder[Object])
		assert.Equal(t, want, got, metric.Name(m))
	}
}

func TestAnObjectOfAnotherTypeIsRefused(t *testing.T) {
	t.Parallel()
	words := NewData("words", metric.Levenshtein(), []string{"a", "b"})
	ix := indexBySpec(t, words.Domain().Metric(), words.Slice(), "seqfile")
	for _, stranger := range []Object{{}, wrapAll([]int{1})[0]} {
		_, err := ix.KNN(t.Context(), stranger, 1)
		require.ErrorContains(t, err, "the object is no string")
		_, err = mam.NewSpace(words.Domain().Metric(), []Object{stranger})
		require.ErrorContains(t, err, "the object is no string")
		assert.True(t, math.IsNaN(words.Domain().Metric().Distance(stranger, words.At(0))))
	}
}

func BenchmarkObjectAgainstTyped(b *testing.B) {
	points, m := randomPoints(1000, 1), metric.L2[float64]()
	b.Run("typed", func(b *testing.B) { benchmarkKNN(b, m, points) })
	data := NewData("points", m, points)
	b.Run("object", func(b *testing.B) { benchmarkKNN(b, data.Domain().Metric(), data.Slice()) })
}

func benchmarkKNN[T any](b *testing.B, m metric.Metric[T], objects []T) {
	ix := indexBySpec(b, m, objects, "seqfile")
	b.ReportAllocs()
	for b.Loop() {
		if _, err := ix.KNN(b.Context(), objects[7], 1); err != nil {
			b.Fatal(err)
		}
	}
}
