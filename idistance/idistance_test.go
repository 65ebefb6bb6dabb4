package idistance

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
	for seed, options := range []Options{{}, {Centres: 1}, {Centres: 3}, {Centres: 40}} {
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
	_, err = space.Index(t.Context(), New(Options{Centres: -1}), mam.BuildOptions{})
	assert.ErrorContains(t, err, "idistance.Options.Centres is -1")
}

func TestCentresPrune(t *testing.T) {
	t.Parallel()
	points := testset.Cube(5050, 4, 1)
	one := float64(proptest.Cost(t, onCube(t, Options{Centres: 1}, points[50:]), nil, points[:50], mam.Query{K: 5}).Distances)
	many := float64(proptest.Cost(t, onCube(t, Options{}, points[50:]), nil, points[:50], mam.Query{K: 5}).Distances)
	assert.Less(t, many, 50*5000.0/10)
	assert.Less(t, many, one/3)
}

func TestAnInsertCostsOneDistanceACentre(t *testing.T) {
	t.Parallel()
	points := testset.Cube(1001, 3, 1)
	s, err := onCube(t, Options{Centres: 10}, points[1:]).NewSearcher(nil)
	require.NoError(t, err)
	_, err = s.Insert(t.Context(), points[0])
	require.NoError(t, err)
	assert.EqualValues(t, 10, s.Stats().Distances)
}

// MethodCosts counts allocations, so this test cannot be parallel.
func TestCosts(t *testing.T) {
	proptest.MethodCosts(t, New(Options{}), proptest.Options{})
}

func TestAnIndexThatStartedEmptyGainsCentres(t *testing.T) {
	t.Parallel()
	points, grown := testset.Cube(3050, 4, 1), onCube(t, Options{}, nil)
	for _, point := range points[50:] {
		_, err := grown.Space().Insert(t.Context(), point)
		require.NoError(t, err)
	}
	fresh := float64(proptest.Cost(t, onCube(t, Options{}, points[50:]), nil, points[:50], mam.Query{K: 5}).Distances)
	assert.Less(t, float64(proptest.Cost(t, grown, nil, points[:50], mam.Query{K: 5}).Distances), fresh*3/2)
}

func keys(centres []mam.Slot, owners []uint32, distances ...float64) func(*mam.Encoder) {
	return func(e *mam.Encoder) {
		e.Int(2)
		e.Slots(centres)
		e.Uint32s(owners)
		e.Floats(distances)
	}
}

func TestDecodeRefusesBadKeys(t *testing.T) {
	t.Parallel()
	for want, write := range map[string]func(*mam.Encoder){
		"1 distances for 2":     keys([]mam.Slot{0}, []uint32{0, 0}, 0),
		"not distinct":          keys([]mam.Slot{0, 0}, []uint32{0, 0}, 0, 1),
		"centre 1 of 1":         keys([]mam.Slot{0}, []uint32{0, 1}, 0, 1),
		"centre 0 of 0":         keys(nil, []uint32{0, 0}, 0, 1),
		"is -1 from":            keys([]mam.Slot{0}, []uint32{0, 0}, 0, -1),
		"slot 2 does not exist": keys([]mam.Slot{2}, []uint32{0, 0}, 0, 1),
	} {
		_, err := proptest.LoadForged(t, New(Options{}), 2, write)
		assert.ErrorIs(t, err, mam.ErrCorrupt)
		assert.ErrorContains(t, err, want)
	}
}

func TestCheckFindsWrongKeys(t *testing.T) {
	t.Parallel()
	check := func(write func(*mam.Encoder)) error {
		ix, err := proptest.LoadForged(t, New(Options{}), 2, write)
		require.NoError(t, err)
		return ix.Check(t.Context())
	}
	assert.NoError(t, check(keys([]mam.Slot{0, 1}, []uint32{0, 1}, 0, 0)))
	assert.ErrorContains(t, check(keys([]mam.Slot{0, 1}, []uint32{0, 0}, 0, 1)), "slot 1 has the key")
	assert.ErrorContains(t, check(keys([]mam.Slot{0}, []uint32{0, 0}, 0, 2)), "slot 1 has the key")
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
