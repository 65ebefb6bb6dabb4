package gnat

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
)

func TestExact(t *testing.T) {
	t.Parallel()
	for seed, options := range []Options{{}, {Degree: 2, Leaf: 1}, {Degree: 4, Leaf: 3}} {
		t.Run(New(options).String(), func(t *testing.T) {
			t.Parallel()
			proptest.Method(t, New(options), proptest.Options{Seed: uint64(seed), Effort: 0.7})
		})
	}
}

// MethodCosts counts allocations, so this test cannot be parallel.
func TestCosts(t *testing.T) {
	proptest.MethodCosts(t, New(Options{}), proptest.Options{})
}

func TestBadOptionsAreNamed(t *testing.T) {
	t.Parallel()
	space, err := mam.NewSpace(metric.Levenshtein(), nil)
	require.NoError(t, err)
	for want, options := range map[string]Options{"Degree is 1": {Degree: 1}, "Degree is 201": {Degree: 201}, "Leaf is -1": {Leaf: -1}} {
		_, err := space.Index(t.Context(), New(options), mam.BuildOptions{})
		assert.ErrorContains(t, err, "gnat.Options."+want)
	}
}

func TestADistanceRulesOutOtherSplitPoints(t *testing.T) {
	t.Parallel()
	points := testset.Cube(250, 2, 1)
	ix := proptest.Build(t, New(Options{Degree: 200}), metric.L2[float64](), points[50:]) // one node
	assert.Less(t, proptest.Cost(t, ix, nil, points[:50], mam.Query{K: 1}).Distances, int64(50*6))
}

func TestPrunes(t *testing.T) {
	t.Parallel()
	points := testset.Cube(5050, 6, 1)
	ix := proptest.Build(t, New(Options{}), metric.L2[float64](), points[50:])
	assert.Less(t, proptest.Cost(t, ix, nil, points[:50], mam.Query{K: 5}).Distances, int64(50*5000/10))
}

// forge writes a tree whose root has these domains, and one range for them all.
func forge(all filters.Interval, domains ...domain) func(*mam.Encoder) {
	return (&node{domains, slices.Repeat([]filters.Interval{all}, len(domains)*len(domains))}).encode
}

func over(point mam.Slot, child *node) *node {
	return &node{[]domain{{point: point, child: child}}, []filters.Interval{filters.Unknown()}}
}

func TestDecodeRefusesBadTrees(t *testing.T) {
	t.Parallel()
	for want, write := range map[string]func(*mam.Encoder){
		"twice":                over(0, over(0, nil)).encode,
		"not in the structure": over(0, over(1, nil)).encode,
		"beside its child":     forge(filters.Unknown(), domain{0, treekit.Bucket{{Slot: 1, Distance: 1}}, over(2, nil)}),
	} {
		_, err := proptest.LoadForged(t, New(Options{}), 3, write)
		assert.ErrorContains(t, err, want)
	}
	var chain *node
	for slot := range mam.Slot(maxDepth + 1) {
		chain = over(slot, chain)
	}
	_, err := proptest.LoadForged(t, New(Options{}), maxDepth+1, chain.encode)
	assert.ErrorContains(t, err, "too deep")
}

func TestCheckFindsANarrowRange(t *testing.T) {
	t.Parallel()
	ix, err := proptest.LoadForged(t, New(Options{}), 3, forge(filters.Interval{Hi: 1}, domain{point: 0}, domain{point: 1, child: over(2, nil)}))
	require.NoError(t, err)
	assert.ErrorContains(t, ix.Check(t.Context()), "slot 2 is 2 from slot 0, outside its range")
}
