package auto

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/boxtree"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
)

func TestAJoinOfBoxesGetsNoCache(t *testing.T) {
	t.Parallel()
	// Points along a line are a stream of close queries, and so few get a cache untried.
	var points [][]float64
	for i := range 300 {
		points = append(points, []float64{float64(i), 0})
	}
	ix := proptest.Build(t, boxtree.New(boxtree.Options{}), metric.L2[float64](), points)
	for _, join := range []bool{false, true} {
		cache, err := Cache(t.Context(), ix, Workload[[]float64]{Query: mam.Query{K: 3}, Queries: points, Count: len(points), Join: join})
		require.NoError(t, err)
		require.Equal(t, join, cache == nil)
	}
}
