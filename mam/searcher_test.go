package mam_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/snake"
)

func TestBadQueriesNameTheirField(t *testing.T) {
	ix := lineOf(t, 3, file)
	for _, c := range []struct {
		field string
		q     mam.Query
	}{
		{"Query.K", mam.Query{}}, {"Query.K", mam.Query{K: -1, Radius: new(1.0)}},
		{"Query.Radius", mam.Query{Radius: new(-1.0)}}, {"Query.Radius", mam.Query{Radius: new(math.NaN())}},
		{"Query.Budget", mam.Query{K: 1, Budget: -1}},
	} {
		_, err := searcherOf(t, ix, nil).Search(t.Context(), 0, c.q)
		requireOptionError(t, c.field, err)
		_, err = ix.Join(t.Context(), c.q, mam.BatchOptions{})
		requireOptionError(t, c.field, err)
	}
	_, err := ix.Search(t.Context(), 0, mam.Query{K: 1, Budget: 5})
	requireOptionError(t, "Query.Budget", err)
	_, err = searcherOf(t, ix, nil).SearchID(t.Context(), 3, mam.Query{K: 1})
	assert.ErrorIs(t, err, mam.ErrNotFound)
}

func TestAFilterIsAskedBeforeTheDistance(t *testing.T) {
	s := searcherOf(t, lineOf(t, 100, file), nil)
	_, err := s.Search(t.Context(), 99, mam.Query{K: 1, Filter: func(id int) bool { return id%10 == 0 }})
	require.NoError(t, err)
	assert.EqualValues(t, 10, s.Stats().Distances)
}

func TestACountAcceptsByUpperBound(t *testing.T) {
	ix := lineOf(t, 1000, tree)
	s, q := searcherOf(t, ix, nil), mam.Query{Radius: new(400.0)}
	hits, err := ix.Range(t.Context(), 500, 400)
	require.NoError(t, err)
	_, err = s.Search(t.Context(), 500, q)
	require.NoError(t, err)
	listing := s.Stats().Distances
	count, err := s.Count(t.Context(), 500, q)
	require.NoError(t, err)
	assert.Len(t, hits, count)
	assert.Less(t, s.Stats().Distances, listing*2/3)
}

func TestABudgetGoesFurtherWithACache(t *testing.T) {
	s := searcherOf(t, lineOf(t, 100, file), snake.New(snake.Options{}))
	ask := func(query float64, budget int) []mam.Hit {
		hits, err := s.Search(t.Context(), query, mam.Query{K: 1, Budget: budget})
		require.NoError(t, err)
		return hits
	}
	assert.Equal(t, []mam.Hit{{ID: 9, Distance: 90}}, ask(99, 10))
	assert.False(t, s.Exact())
	ask(99, 0)
	assert.Equal(t, []mam.Hit{{ID: 98}}, ask(98, 10))
	assert.True(t, s.Exact())
}

func TestNeighboursAreLazyAndMeasureNothingTwice(t *testing.T) {
	measured := map[float64]int{}
	s := searcherOf(t, indexOf(t, spaceOf(t, metric.Func[float64](func(a, b float64) float64 {
		if a == -1 {
			measured[b]++
		}
		return gap(a, b)
	}), upTo(1000)), tree), nil)
	next := 0
	for hit, err := range s.Neighbours(t.Context(), -1, mam.Query{}) {
		require.NoError(t, err)
		require.Equal(t, next, hit.ID)
		next++
		if next == 10 {
			assert.Less(t, len(measured), 60)
		}
	}
	assert.Equal(t, 1000, next)
	assert.EqualValues(t, 1000, s.Stats().Distances)
	for x, times := range measured {
		require.Equal(t, 1, times, x)
	}
}

func TestACancelledSearchStopsAtOnce(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	s := searcherOf(t, indexOf(t, spaceOf(t, metric.Func[float64](func(a, b float64) float64 {
		calls++
		if calls == 5 {
			cancel()
		}
		return gap(a, b)
	}), upTo(100)), file), nil)
	hits, err := s.Search(ctx, 0, mam.Query{K: 1})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Nil(t, hits)
	assert.False(t, s.Exact())
	assert.Equal(t, 5, calls)
}

func TestACacheServesOneSpaceAndOneGoroutine(t *testing.T) {
	cache, ix := snake.New(snake.Options{}), lineOf(t, 1, file)
	s := searcherOf(t, ix, cache)
	searcherOf(t, indexOf(t, ix.Space(), tree), cache)

	other := lineOf(t, 3, file)
	_, err := other.NewSearcher(cache)
	assert.ErrorContains(t, err, "another space")
	_, err = other.Space().Index(t.Context(), tree, mam.BuildOptions{Cache: cache})
	assert.ErrorContains(t, err, "another space")
	searcherOf(t, other, cache.Fresh())

	var meanwhile error
	_, err = s.Search(t.Context(), 0, mam.Query{K: 1, Filter: func(int) bool {
		_, meanwhile = ix.NewSearcher(cache)
		return true
	}})
	require.NoError(t, err)
	assert.ErrorContains(t, meanwhile, "in use")

	_, err = ix.NewSearcher(mam.NewCache(mam.CacheDefinition{}))
	requireOptionError(t, "CacheDefinition.Open", err)
}
