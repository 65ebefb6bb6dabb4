package vptree

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
)

func TestExact(t *testing.T) {
	t.Parallel()
	for seed, options := range []Options{
		{}, {Leaf: 2}, {Leaf: 2, Ancestors: 1, Vantage: Farthest}, {Leaf: 5, Ancestors: 3, Vantage: Random},
	} {
		t.Run(New(options).String(), func(t *testing.T) {
			t.Parallel()
			proptest.Method(t, New(options), proptest.Options{Seed: uint64(seed)})
		})
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	t.Parallel()
	space, err := mam.NewSpace(metric.Levenshtein(), nil)
	require.NoError(t, err)
	for want, options := range map[string]Options{
		"Leaf is 1": {Leaf: 1}, "Ancestors is -1": {Ancestors: -1}, "Ancestors is 65": {Ancestors: 65}, "Vantage is 3": {Vantage: 3},
	} {
		_, err := space.Index(t.Context(), New(options), mam.BuildOptions{})
		assert.ErrorContains(t, err, "vptree.Options."+want)
	}
	assert.Equal(t, "Vantage(3)", Vantage(3).String())
}

func TestAncestorsPrune(t *testing.T) {
	t.Parallel()
	points := testset.Cube(5050, 6, 1)
	one := float64(proptest.Cost(t, onCube(t, Options{Ancestors: 1}, points[50:]), nil, points[:50], mam.Query{K: 5}).Distances)
	all := float64(proptest.Cost(t, onCube(t, Options{}, points[50:]), nil, points[:50], mam.Query{K: 5}).Distances)
	assert.Less(t, all, 50*5000.0/15)
	assert.Less(t, all, one*2/3)
}

// MethodCosts counts allocations, so this test cannot be parallel.
func TestCosts(t *testing.T) {
	proptest.MethodCosts(t, New(Options{}), proptest.Options{})
}

func TestInsertsOneByOneStayCheap(t *testing.T) {
	t.Parallel()
	const n = 10_000
	for name, at := range map[string]func(int) int{
		"sorted": func(i int) int { return i }, "equal": func(int) int { return 7 }, "scattered": func(i int) int { return i * 7919 % n },
	} {
		ix := onCube(t, Options{}, nil)
		for i := range n {
			_, err := ix.Space().Insert(t.Context(), []float64{float64(at(i))})
			require.NoError(t, err)
		}
		most := map[string]int{"sorted": 250, "equal": 20, "scattered": 20}[name]
		assert.Less(t, ix.BuildStats().Distances, int64(most*n), name)
		assert.Less(t, ix.Bytes(), 150*n, name)
		assert.Less(t, float64(proptest.Cost(t, ix, nil, [][]float64{{-5}}, mam.Query{Radius: new(1.0)}).Distances), n/15.0, name)
	}
}

func leaf(e *mam.Encoder, slots []mam.Slot, paths ...float64) {
	e.Int(0)
	e.Slots(slots)
	e.Floats(paths)
}

func shellAt(e *mam.Encoder, lo, hi float64) {
	e.Float(lo)
	e.Float(hi)
}

// fork writes a tree of three objects, with the far one as it is told.
func fork(slot mam.Slot, ring, path float64) func(*mam.Encoder) {
	return func(e *mam.Encoder) {
		e.Int(1)
		e.Slot(0)
		shellAt(e, 1, 1)
		leaf(e, []mam.Slot{1}, 1)
		shellAt(e, ring, ring)
		leaf(e, []mam.Slot{slot}, path)
	}
}

func TestDecodeRefusesBadTrees(t *testing.T) {
	t.Parallel()
	options := Options{Leaf: 2, Ancestors: 1}
	for want, write := range map[string]func(*mam.Encoder){
		"in the structure twice":    fork(1, 2, 2),
		"slot 3 does not exist":     fork(3, 2, 2),
		"not in the structure":      func(e *mam.Encoder) { leaf(e, []mam.Slot{0, 1}, 0, 0) },
		"2 objects and 1 distances": func(e *mam.Encoder) { leaf(e, []mam.Slot{0, 1}, 0) },
		"3 objects":                 func(e *mam.Encoder) { leaf(e, []mam.Slot{0, 1, 2}, 0, 0, 0) },
		"ends early":                func(e *mam.Encoder) { e.Int(1) },
	} {
		_, err := proptest.LoadForged(t, New(options), 3, write)
		assert.ErrorIs(t, err, mam.ErrCorrupt)
		assert.ErrorContains(t, err, want)
	}
	_, err := proptest.LoadForged(t, New(options), 2*deepest, func(e *mam.Encoder) {
		for slot := range mam.Slot(2 * deepest) {
			e.Int(1)
			e.Slot(slot)
			shellAt(e, 0, 1)
		}
	})
	assert.ErrorContains(t, err, "too deep")
}

func TestCheckFindsWrongDistances(t *testing.T) {
	t.Parallel()
	check := func(write func(*mam.Encoder)) error {
		ix, err := proptest.LoadForged(t, New(Options{Leaf: 2, Ancestors: 1}), 3, write)
		require.NoError(t, err)
		return ix.Check(t.Context())
	}
	assert.NoError(t, check(fork(2, 2, 2)))
	assert.ErrorContains(t, check(fork(2, 3, 2)), "outside its ring")
	assert.ErrorContains(t, check(fork(2, 2, 3)), "keeps 3")
}

func onCube(t testing.TB, options Options, points [][]float64) *mam.Index[[]float64] {
	return proptest.Build(t, New(options), metric.L2[float64](), points)
}

func BenchmarkSearch(b *testing.B) {
	points := testset.Cube(20_100, 8, 1)
	s, err := onCube(b, Options{}, points[100:]).NewSearcher(nil)
	require.NoError(b, err)
	for i := 0; b.Loop(); i++ {
		_, err = s.Search(b.Context(), points[i%100], mam.Query{K: 10})
	}
	require.NoError(b, err)
}
