package auto

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
)

func TestACostlyMetricGetsNoTrial(t *testing.T) {
	t.Parallel()
	for want, w := range map[string]Workload[[]float64]{
		"aesa:pivots=0,links=0,lazy=true":     {Count: 500, Batch: true, Join: true},
		"seqfile":                             {Count: 1},
		"aesa:pivots=20,links=0,lazy=true":    {Count: 100},
		"aesa:pivots=32,links=32,lazy=false,": {},
	} {
		m := new(metered)
		space, err := mam.NewSpace(m, testset.Cube(500, 4, 1))
		require.NoError(t, err)
		trial, err := newTrial(t.Context(), space, w, func() time.Time { return time.UnixMilli(m.calls.Load()) })
		require.NoError(t, err)
		ix, err := trial.chooseIndex(mam.BuildOptions{})
		require.NoError(t, err)
		_, err = trial.chooseCache(ix)
		require.NoError(t, err)
		assert.Contains(t, ix.String(), want)
		assert.EqualValues(t, 8, m.calls.Load()-ix.BuildStats().Distances)
	}
}
