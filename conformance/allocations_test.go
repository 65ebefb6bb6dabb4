package conformance

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/race"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

func allocatedBy(work func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func TestAWarmSearcherAllocatesOnlyItsAnswers(t *testing.T) {
	race.SkipAllocationTest(t)
	forEach(t, defaultMethods, func(s setup) {
		countAllocations(s, l2, cube(1, 200, 4), 0.3)
		countAllocations(s, metric.Func[[]float64](l2.Distance), cube(1, 200, 4), 0.3)
		countAllocations(s, metric.Levenshtein(), words(1, 200), 2)
	})
}

// Each query is a stored object, so that each answer takes one allocation.
func countAllocations[T any](s setup, m metric.Metric[T], objects []T, radius float64) {
	const queries = 4
	r, ctx := open(s, m, objects), s.Context()
	knn, ball := nearest(5), within(radius)
	filtered := mam.Query{K: 5, Filter: func(id int) bool { return id%2 == 0 }}
	var errs [4]error
	round := func() {
		for i := range queries {
			_, errs[0] = r.searcher.Search(ctx, objects[i], knn)
			_, errs[1] = r.searcher.Search(ctx, objects[i], ball)
			_, errs[2] = r.searcher.Search(ctx, objects[i], filtered)
			_, errs[3] = r.searcher.Count(ctx, objects[i], ball)
		}
	}
	for range 20 { // until a cache has filled its places for past queries
		round()
	}
	require.Zero(s, errs)
	allocations := testing.AllocsPerRun(5, round)
	if s.cache.Definition().Sharing == (mam.Sharing{}) {
		assert.EqualValues(s, 3*queries, allocations, metric.Name(m))
		return
	}
	const forARow = 16 // which each search leaves in a shared cache
	assert.LessOrEqual(s, allocations, float64(3*queries+4*queries*forARow), metric.Name(m))
}
