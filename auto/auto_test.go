package auto

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/seqfile"
)

// metered is L1 with a clock on which only distances take time, so that choices repeat.
type metered struct{ calls atomic.Int64 }

func (m *metered) Distance(a, b []float64) (sum float64) {
	m.calls.Add(1)
	for i := range a {
		sum += math.Abs(a[i] - b[i])
	}
	return sum
}

func (m *metered) now() time.Time { return time.Unix(0, 1000*m.calls.Load()) }

// uniformPoints fill the unit cube.
func uniformPoints(seed uint64, n, dimension int) [][]float64 {
	random, points := rand.New(rand.NewPCG(seed, 0)), make([][]float64, n)
	for i := range points {
		for range dimension {
			points[i] = append(points[i], random.Float64())
		}
	}
	return points
}

func meteredTrial(t *testing.T, objects [][]float64, w Workload[[]float64]) (*trial[[]float64], *metered) {
	m := new(metered)
	space, err := mam.NewSpace(m, objects)
	require.NoError(t, err)
	trial, err := newTrial(t.Context(), space, w, m.now)
	require.NoError(t, err)
	return trial, m
}

func family(ix *mam.Index[[]float64]) string {
	name, _, _ := strings.Cut(ix.String(), ":")
	return name
}

func TestAutoChoosesByTheWorkload(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		objects, dimension int
		workload           Workload[[]float64]
		want               string
	}{
		"pivots prune":            {2000, 6, Workload[[]float64]{}, "pivottable"},
		"many queries repay them": {2000, 6, Workload[[]float64]{Count: 200}, "pivottable"},
		"few do not":              {2000, 6, Workload[[]float64]{Count: 18}, "seqfile"},
		"nothing prunes":          {1000, 64, Workload[[]float64]{}, "seqfile"},
		"a budget":                {1000, 64, Workload[[]float64]{Query: mam.Query{K: 1, Budget: 50}}, "pivottable"},
		"a space that may grow":   {0, 6, Workload[[]float64]{}, "pivottable"},
	} {
		t.Run(name, func(t *testing.T) {
			trial, _ := meteredTrial(t, uniformPoints(1, c.objects, c.dimension), c.workload)
			ix, err := trial.chooseIndex(mam.BuildOptions{})
			require.NoError(t, err)
			require.Equal(t, c.want, family(ix))
		})
	}
}

func TestAutoDropsPivotsThatCostMoreThanTheySave(t *testing.T) {
	t.Parallel()
	trial, _ := meteredTrial(t, uniformPoints(1, 2000, 1), Workload[[]float64]{Query: mam.Query{K: 1}})
	ix, err := trial.chooseIndex(mam.BuildOptions{})
	require.NoError(t, err)
	p, err := trial.time(ix)
	require.NoError(t, err)
	require.Less(t, p.distances, 32.0)
}

func TestAutoSpendsLittleWhereNothingPrunes(t *testing.T) {
	t.Parallel()
	const objects, queries = 4000, 200
	trial, m := meteredTrial(t, uniformPoints(1, objects, 64), Workload[[]float64]{Count: queries})
	ix, err := trial.chooseIndex(mam.BuildOptions{})
	require.NoError(t, err)
	require.Equal(t, "seqfile", family(ix))
	require.Less(t, m.calls.Load(), int64(objects*queries/10))
}

func TestAutoCacheIsForQueriesThatSnake(t *testing.T) {
	t.Parallel()
	unrelated := uniformPoints(2, 200, 6)
	walk := slices.Clone(unrelated)
	for i := 1; i < len(walk); i++ {
		walk[i] = slices.Clone(walk[i-1])
		walk[i][i%6] += (unrelated[i][0] - 0.5) / 20
	}
	for name, c := range map[string]struct {
		queries [][]float64
		want    string
	}{"a walk": {walk, "snake"}, "unrelated": {unrelated, "none"}, "unseen": {nil, "snake"}} {
		t.Run(name, func(t *testing.T) {
			trial, _ := meteredTrial(t, uniformPoints(1, 1000, 6), Workload[[]float64]{Queries: c.queries, Count: len(c.queries)})
			ix, err := trial.space.Index(t.Context(), seqfile.New(seqfile.Options{}), mam.BuildOptions{})
			require.NoError(t, err)
			cache, err := trial.chooseCache(ix)
			require.NoError(t, err)
			require.Contains(t, cache.String(), c.want)
		})
	}
}

func TestAutoReportsBadInput(t *testing.T) {
	t.Parallel()
	space, err := mam.NewSpace(metric.L2[float64](), uniformPoints(1, 300, 4))
	require.NoError(t, err)
	auto := func(ctx context.Context, w Workload[[]float64]) error {
		_, err := Index(ctx, space, w, mam.BuildOptions{})
		return err
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, auto(cancelled, Workload[[]float64]{}), context.Canceled)
	require.ErrorContains(t, auto(t.Context(), Workload[[]float64]{Count: -1}), "Workload.Count")
	require.ErrorContains(t, auto(t.Context(), Workload[[]float64]{Query: mam.Query{K: -1}}), "Query.K")
	require.ErrorContains(t, auto(t.Context(), Workload[[]float64]{Queries: uniformPoints(2, 9, 5)}), "dimension")
}
