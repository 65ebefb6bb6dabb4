package group_test

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/aesa"
	"github.com/mamushi/mamushi/group"
	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/mtree"
	"github.com/mamushi/mamushi/pigeonhole"
	"github.com/mamushi/mamushi/seqfile"
	"github.com/mamushi/mamushi/snake"
)

func ExampleFind() {
	space, err := mam.NewSpace(metric.Levenshtein(), []string{"colour", "flavour", "color", "colors", "flavor", "odour"})
	if err != nil {
		log.Fatal(err)
	}
	found, err := group.Find(context.Background(), space, group.Options[string]{Radius: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(found.Members)
	// Output: [{0 0 3} {1 1 2} {2 0 3} {3 0 3} {4 1 2} {5 5 1}]
}

func under[T any](method mam.Method) mam.Chooser[T] {
	if method == nil {
		return nil
	}
	return func(ctx context.Context, space *mam.Space[T], options mam.BuildOptions) (*mam.Index[T], error) {
		return space.Index(ctx, method, options)
	}
}

// plainGroups follows the definitions of the linkages.
func plainGroups(ids []int, near func(a, b int) bool, linkage group.Linkage, weights []float64) []group.Member {
	ranked := slices.Clone(ids)
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })
	groupOf, sizes := map[int]int{}, map[int]int{}
	for _, first := range ranked {
		if _, taken := groupOf[first]; taken {
			continue
		}
		for open := []int{first}; len(open) > 0; open = open[1:] {
			for _, id := range ids {
				if _, taken := groupOf[id]; !taken && near(open[0], id) {
					groupOf[id] = first
					sizes[first]++
					if linkage == group.Single {
						open = append(open, id)
					}
				}
			}
		}
	}
	members := []group.Member{}
	for _, id := range ids {
		members = append(members, group.Member{ID: id, Group: groupOf[id], Size: sizes[groupOf[id]]})
	}
	return members
}

func TestBothLinkagesEqualAPlainLoop(t *testing.T) {
	t.Parallel()
	edit := metric.Levenshtein()
	methods := []mam.Method{
		nil, seqfile.New(seqfile.Options{}), mtree.New(mtree.Options{Capacity: 3}),
		aesa.New(aesa.Options{Pivots: 2, Lazy: true}), pigeonhole.New(pigeonhole.Options{Lazy: true}),
	}
	rapid.Check(t, func(r *rapid.T) {
		n := rapid.SampledFrom([]int{0, 1, 10, 40, 40, 40, 300}).Draw(r, "n")
		words := rapid.SliceOfN(rapid.StringMatching("[abc]{0,7}"), n, n).Draw(r, "words")
		m := rapid.SampledFrom([]metric.Metric[string]{edit, metric.Func[string](edit.Distance)}).Draw(r, "metric")
		space, err := mam.NewSpace(m, words)
		require.NoError(r, err)
		if n > 5 {
			require.NoError(r, space.Delete(t.Context(), 0, 4))
		}
		o := group.Options[string]{
			Radius:  float64(rapid.IntRange(0, 2).Draw(r, "radius")),
			Linkage: rapid.SampledFrom([]group.Linkage{group.Single, group.Centre}).Draw(r, "linkage"),
			Index:   under[string](rapid.SampledFrom(methods).Draw(r, "method")),
			Workers: rapid.IntRange(1, 3).Draw(r, "workers"),
		}
		weights := make([]float64, n)
		if rapid.Bool().Draw(r, "weighted") {
			weights = rapid.SliceOfN(rapid.SampledFrom([]float64{-1, 0, 2.5, math.Inf(1)}), n, n).Draw(r, "weights")
			o.Weight = func(id int) float64 { return weights[id] }
		}
		if rapid.IntRange(0, 4).Draw(r, "cached") == 4 {
			o.Cache = snake.New(snake.Options{Mode: mam.PaperMode})
		}
		found, err := group.Find(t.Context(), space, o)
		require.NoError(r, err)
		near := func(a, b int) bool { return edit.Distance(words[a], words[b]) <= o.Radius }
		require.Equal(r, plainGroups(space.IDs(), near, o.Linkage, weights), found.Members)
	})
}

func costOf(t *testing.T, numbers []float64, o group.Options[float64]) int64 {
	space, err := mam.NewSpace(testset.Line{}, numbers)
	require.NoError(t, err)
	o.Index, o.Workers = under[float64](seqfile.New(seqfile.Options{})), 1
	found, err := group.Find(t.Context(), space, o)
	require.NoError(t, err)
	return found.Stats.Distances
}

func TestIdenticalObjectsAreJoinedOnce(t *testing.T) {
	t.Parallel()
	assert.EqualValues(t, 1, costOf(t, testset.Numbers(10_000, 2), group.Options[float64]{}))
}

func TestACostlyMetricIsSparedThePairsWithinAGroup(t *testing.T) {
	t.Parallel()
	const n = 500
	for _, linkage := range []group.Linkage{group.Single, group.Centre} {
		assert.EqualValues(t, n-1, costOf(t, testset.Numbers(n, n), group.Options[float64]{Radius: n, Linkage: linkage}))
	}
}

func TestBadOptionsNameTheField(t *testing.T) {
	t.Parallel()
	space, err := mam.NewSpace(testset.Line{}, []float64{1})
	require.NoError(t, err)
	for field, o := range map[string]group.Options[float64]{
		"Radius": {Radius: math.NaN()}, "Linkage": {Linkage: 2}, "Weight": {Weight: func(int) float64 { return math.NaN() }},
	} {
		_, err := group.Find(t.Context(), space, o)
		assert.ErrorContains(t, err, "group.Options."+field)
	}
}
