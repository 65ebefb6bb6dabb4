package auto

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/seqfile"
)

func TestFewDimensionsGetBoxesWithNoTrial(t *testing.T) {
	t.Parallel()
	for _, m := range []metric.Metric[[]float64]{metric.L2[float64](), metric.L1[float64](), metric.Haversine()} {
		space, err := mam.NewSpace(m, uniformPoints(1, 1000, 2))
		require.NoError(t, err)
		for count, want := range map[int]string{0: "boxtree", 1000: "boxtree", 1: "seqfile"} {
			ix, err := Index(t.Context(), space, Workload[[]float64]{Count: count, Batch: true}, mam.BuildOptions{})
			require.NoError(t, err)
			assert.Equal(t, want, family(ix), "%v, %d queries", m, count)
		}
	}
}

func TestTrialsTakeUnderAFifthOfTheJob(t *testing.T) {
	t.Parallel()
	for _, dimension := range []int{2, 6, 64} {
		for _, count := range []int{1, 35, 60, 200, 1000} {
			w := Workload[[]float64]{Queries: uniformPoints(2, count, dimension), Count: count, Batch: true}
			trial, m := meteredTrial(t, uniformPoints(1, 4000, dimension), w)
			ix, err := trial.chooseIndex(mam.BuildOptions{})
			require.NoError(t, err)
			_, err = trial.chooseCache(ix)
			require.NoError(t, err)
			trials := m.calls.Load() - ix.BuildStats().Distances
			batch, err := ix.SearchBatch(t.Context(), w.Queries[:min(count, 20)], mam.Query{K: 10}, mam.BatchOptions{})
			require.NoError(t, err)
			job := ix.BuildStats().Distances + batch.Stats.Distances*int64(count)/int64(len(batch.Results))
			assert.Less(t, trials, job/5, "%d queries in %d dimensions, for %v", count, dimension, ix)
		}
	}
}

// priced is metered with the cost of a built-in metric on vectors.
type priced struct{ metered }

func (*priced) Cost() metric.Cost { return metric.Cost{Full: 200} }

func TestAnUnseenStreamGetsACacheOnlyIfTheObjectsWereOne(t *testing.T) {
	t.Parallel()
	for want, objects := range map[string][][]float64{"none": uniformPoints(1, 2000, 6), "snake": testset.Walk(1, 2000, 6, 0.01)} {
		m := new(priced)
		space, err := mam.NewSpace(m, objects)
		require.NoError(t, err)
		trial, err := newTrial(t.Context(), space, Workload[[]float64]{}, m.now)
		require.NoError(t, err)
		ix, err := space.Index(t.Context(), seqfile.New(seqfile.Options{}), mam.BuildOptions{})
		require.NoError(t, err)
		cache, err := trial.chooseCache(ix)
		require.NoError(t, err)
		assert.Contains(t, cache.String(), want)
	}
}
