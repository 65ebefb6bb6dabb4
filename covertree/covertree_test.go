package covertree

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
)

func TestExact(t *testing.T) {
	t.Parallel()
	for seed, options := range []Options{{}, {Leaf: 1}, {Base: 2, Leaf: 2, Children: 3}} {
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
	for want, options := range map[string]Options{
		"Base is 1,": {Base: 1}, "Base is NaN": {Base: math.NaN()}, "Leaf is -1": {Leaf: -1}, "Children is 1": {Children: 1},
	} {
		_, err := space.Index(t.Context(), New(options), mam.BuildOptions{})
		assert.ErrorContains(t, err, "covertree.Options."+want)
	}
}

func TestScales(t *testing.T) {
	t.Parallel()
	for distance, want := range map[float64]float64{8: 4, 8.5: 8, 1: 0.5, math.MaxFloat64: 0x1p1023, 0x1p-1074: 0} {
		assert.Equal(t, want, Options{Base: 2}.scaleBelow(distance), distance)
	}
	assert.Greater(t, float64(maxDepth), (1024+1074)/math.Log2(minBase)+2)
}

// Each of these numbers needs a level of its own, which gives the deepest tree there is.
func TestEveryScaleAtOnce(t *testing.T) {
	t.Parallel()
	var numbers []float64
	for exponent := -1074; exponent < 1023; exponent += 2 {
		numbers = append(numbers, math.Ldexp(1, exponent))
	}
	ix := proptest.Build(t, New(Options{Leaf: 1}), testset.Line{}, numbers)
	hits, err := ix.KNN(t.Context(), 0, 1)
	require.NoError(t, err)
	assert.Equal(t, []mam.Hit{{ID: 0, Distance: numbers[0]}}, hits)
}

func TestPrunes(t *testing.T) {
	t.Parallel()
	points := testset.Cube(5050, 6, 1)
	ix := proptest.Build(t, New(Options{}), metric.L2[float64](), points[50:])
	assert.Less(t, proptest.Cost(t, ix, nil, points[:50], mam.Query{K: 5}).Distances, int64(50*5000/8))
}

// forge writes a tree over 0, 1 and 2, in which 0 and 2 are the root's children.
func forge(change func(root *node)) func(*mam.Encoder) {
	root := &node{radius: 2, scale: 1, children: []node{
		{radius: 1, bucket: treekit.Bucket{{Slot: 1, Distance: 1}}}, {centre: 2, toParent: 2},
	}}
	change(root)
	return root.encode
}

func TestDecodeRefusesBadTrees(t *testing.T) {
	t.Parallel()
	for want, change := range map[string]func(*node){
		"twice":                func(n *node) { n.children[1].centre = 1 },
		"not in the structure": func(n *node) { n.children = n.children[:1] },
		"nesting":              func(n *node) { n.centre = 2 },
		"impossible radius":    func(n *node) { n.children[0].radius = 0 },
		"too deep": func(n *node) {
			for range maxDepth {
				n.children = []node{*n}
			}
		},
	} {
		_, err := proptest.LoadForged(t, New(Options{}), 3, forge(change))
		assert.ErrorContains(t, err, want)
	}
}

func TestCheckFindsBrokenInvariants(t *testing.T) {
	t.Parallel()
	check := func(change func(*node)) error {
		ix, err := proptest.LoadForged(t, New(Options{}), 3, forge(change))
		require.NoError(t, err)
		return ix.Check(t.Context())
	}
	assert.NoError(t, check(func(*node) {}))
	assert.ErrorContains(t, check(func(n *node) { n.scale = 0.5 }), "covering")
	assert.ErrorContains(t, check(func(n *node) { n.scale = 2 }), "separation")
	assert.ErrorContains(t, check(func(n *node) { n.radius = 1 }), "outside its radius")
	assert.ErrorContains(t, check(func(n *node) { n.children[1].toParent = 3 }), "keeps 3")
}
