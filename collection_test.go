package mamushi_test

import (
	"cmp"
	"context"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// sku has a String, which must not end up in a file in place of the number.
type sku int16

func (sku) String() string { return "sku" }

type point = []float64

var line = metric.L1[float64]()

func TestACollectionIsAMapThatCanBeSearched(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "c.mam")
	rapid.Check(t, func(t *rapid.T) {
		ctx := t.Context()
		c, err := mamushi.NewCollection[sku](line)
		require.NoError(t, err)
		defer func() { c.Close() }()
		type entry struct{ x, put float64 }
		model, puts := map[sku]entry{}, 0.0
		key := rapid.Map(rapid.IntRange(-30, 30), func(i int) sku { return sku(i) })
		change := rapid.Custom(func(t *rapid.T) mamushi.Change[sku, point] {
			return mamushi.Change[sku, point]{Key: key.Draw(t, "key"), Object: point{float64(rapid.IntRange(0, 9).Draw(t, "x"))}, Delete: rapid.IntRange(0, 3).Draw(t, "delete") == 3}
		})
		t.Repeat(map[string]func(*rapid.T){
			"apply": func(t *rapid.T) {
				changes := rapid.SliceOfN(change, 0, 60).Draw(t, "changes")
				require.NoError(t, c.Apply(ctx, changes...))
				for _, each := range changes {
					if delete(model, each.Key); !each.Delete {
						puts++
						model[each.Key] = entry{each.Object[0], puts}
					}
				}
			},
			"fail": func(t *rapid.T) {
				changes := append(rapid.SliceOf(change).Draw(t, "changes"), mamushi.Change[sku, point]{Key: 99, Object: point{math.NaN()}})
				var bad *mam.ObjectError
				require.ErrorAs(t, c.Apply(ctx, changes...), &bad)
				require.Equal(t, len(changes)-1, bad.Position)
			},
			"reload": func(t *rapid.T) {
				if rapid.IntRange(0, 9).Draw(t, "now") == 9 {
					require.NoError(t, c.Save(ctx, path, mam.SaveOptions[point]{}))
					c.Close()
					c, err = mamushi.LoadCollection[sku](ctx, path, line, mam.LoadOptions[point]{})
					require.NoError(t, err)
				}
			},
			"": func(t *rapid.T) {
				require.Equal(t, slices.Sorted(maps.Keys(model)), slices.Collect(c.Keys()))
				require.Equal(t, len(model), c.Len())
				some := key.Draw(t, "get")
				object, ok := c.Get(some)
				if want, has := model[some]; assert.Equal(t, has, ok) && ok {
					require.Equal(t, point{want.x}, object)
				}
				q := mamushi.KeyedQuery[sku]{K: 7, Filter: func(key sku) bool { return key%3 != 0 }}
				if rapid.Bool().Draw(t, "among") {
					q.Among = rapid.SliceOf(key).Draw(t, "keys")
				}
				want := []mamushi.KeyedHit[sku]{}
				for key, e := range model {
					if q.Filter(key) && (q.Among == nil || slices.Contains(q.Among, key)) {
						want = append(want, mamushi.KeyedHit[sku]{Key: key, Distance: math.Abs(e.x - 4)})
					}
				}
				slices.SortFunc(want, func(a, b mamushi.KeyedHit[sku]) int {
					return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(model[a.Key].put, model[b.Key].put))
				})
				hits, err := c.Search(ctx, point{4}, q)
				require.NoError(t, err)
				require.Equal(t, want[:min(q.K, len(want))], hits)
			},
		})
	})
}

func TestASearchSeesAllOfAChangeOrNone(t *testing.T) {
	t.Parallel()
	c, err := mamushi.NewCollection[string](line)
	require.NoError(t, err)
	defer c.Close()
	move := func(x float64) error {
		return c.Apply(t.Context(), mamushi.Change[string, point]{Key: "a", Object: point{x}}, mamushi.Change[string, point]{Key: "b", Object: point{-x}})
	}
	require.NoError(t, move(0))
	until, stop := context.WithCancel(t.Context())
	var readers, writers sync.WaitGroup
	for _, among := range [][]string{nil, {"b", "a"}} {
		readers.Go(func() {
			for until.Err() == nil {
				hits, err := c.Search(t.Context(), point{0}, mamushi.KeyedQuery[string]{K: 9, Among: among})
				_, found := c.Get("b")
				if !assert.NoError(t, err) || !assert.True(t, found) || !assert.Len(t, hits, 2) ||
					!assert.Equal(t, []mamushi.KeyedHit[string]{{"a", hits[0].Distance}, {"b", hits[0].Distance}}, hits) {
					return
				}
			}
		})
		writers.Go(func() {
			for x := range 1000 {
				assert.NoError(t, move(float64(x)))
			}
		})
	}
	writers.Wait()
	stop()
	readers.Wait()
}

func TestASavedCollectionFollowsItsLiveObjects(t *testing.T) {
	t.Parallel()
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "c.mam")
	c, err := mamushi.NewCollection[string](line)
	require.NoError(t, err)
	for i := range 22_428 {
		require.NoError(t, c.Put(ctx, []string{"", "odd"}[i%2], point{float64(i)}))
	}
	require.NoError(t, c.Save(ctx, path, mam.SaveOptions[point]{}))
	c.Close()
	require.ErrorIs(t, c.Put(ctx, "late", point{0}), mam.ErrClosed)
	_, err = c.KNN(ctx, point{0}, 1)
	require.ErrorIs(t, err, mam.ErrClosed)
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.Less(t, info.Size(), int64(1000))

	c, err = mamushi.LoadCollection[string](ctx, path, line, mam.LoadOptions[point]{})
	require.NoError(t, err)
	defer c.Close()
	assert.Equal(t, []string{"", "odd"}, slices.Collect(c.Keys()))
	_, err = mamushi.LoadCollection[int](ctx, path, line, mam.LoadOptions[point]{})
	assert.ErrorContains(t, err, `the label "" is no key of type int`)
}

func TestOnlyDistinctLabelsAreKeys(t *testing.T) {
	t.Parallel()
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "c.mam")
	ix, err := mamushi.Build(ctx, line, []point{{1}, {2}})
	require.NoError(t, err)
	for want, labels := range map[string][]string{"have no labels": nil, `share the label "7"`: {"7", "7"}, `"07" is no key`: {"7", "07"}, `"300" is no key`: {"7", "300"}} {
		require.NoError(t, mamushi.Save(ctx, ix, path, mam.SaveOptions[point]{Labels: labels}))
		_, err = mamushi.LoadCollection[uint8](ctx, path, line, mam.LoadOptions[point]{})
		assert.ErrorContains(t, err, want)
	}
}

func TestABuiltIndexChoosesAgainAsItGrowsAlsoOnceLoaded(t *testing.T) {
	t.Parallel()
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "empty.mam")
	built, err := mamushi.Build(ctx, metric.Haversine(), nil)
	require.NoError(t, err)
	require.NoError(t, mamushi.Save(ctx, built, path, mam.SaveOptions[point]{}))
	loaded, err := mamushi.Load(ctx, path, metric.Haversine(), mam.LoadOptions[point]{})
	require.NoError(t, err)
	for _, ix := range []*mam.Index[point]{built, loaded} {
		for i := range 3000 {
			_, err := ix.Space().Insert(ctx, point{float64(i % 80), float64(i / 80)})
			require.NoError(t, err)
		}
		require.NoError(t, ix.Space().Settle(ctx))
		assert.Contains(t, ix.String(), "boxtree")
		assert.Less(t, ix.Status().Unindexed, 400)
	}
}
