package pivottable_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/pivottable"
	"github.com/mamushi/mamushi/proptest"
)

func TestAnglesPruneAsWellAsChords(t *testing.T) {
	t.Parallel()
	points := sheet(3050, 40, 10, 0.02)
	distances := func(m metric.Metric[[]float64], bound pivottable.Bound) int64 {
		space, err := mam.NewSpace(m, points[50:])
		require.NoError(t, err)
		ix := build(t, space, pivottable.New(pivottable.Options{Pivots: 16, Bound: bound}))
		return proptest.Cost(t, ix, nil, points[:50], mam.Query{K: 10}).Distances
	}
	angles := distances(metric.Angular[float64](), pivottable.AutoBound)
	require.InEpsilon(t, distances(metric.Chord[float64](), pivottable.AutoBound), angles, 0.05)
	require.Less(t, 5*angles, distances(metric.Angular[float64](), pivottable.Triangle))
}
