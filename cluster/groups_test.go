package cluster

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mamushi/mamushi/mam"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestAPopularShardGetsItsQueriesInBoundedGroups(t *testing.T) {
	const limit = 8 << 10
	lines := generate(800, func(i int, _ *rand.Rand) string { return fmt.Sprint(i, ".5") })
	for _, n := range []int{250, 2500} {
		queries := generate(n, func(_ int, random *rand.Rand) string { return fmt.Sprint(random.Float64()) })
		costs := trial{lines: lines, files: 2, queries: queries, query: mam.Query{K: 1}, options: Options{ShardBytes: limit, Index: "seqfile"}}.check(t)
		t.Log(n, "queries:", costs["largest_group_bytes"], "bytes in the largest group")
		assert.Greater(t, costs["shards"], int64(3))
		assert.Greater(t, costs["largest_group_bytes"], int64(limit/2))
		assert.LessOrEqual(t, costs["largest_group_bytes"], int64(limit))
	}
}

func TestGroupsFitAndIgnoreOrder(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		limit := rapid.Int64Range(100, 3000).Draw(t, "limit")
		var requests []request
		for query, size := range rapid.SliceOfN(rapid.IntRange(0, 60), 1, 300).Draw(t, "sizes") {
			requests = append(requests, request{Query: query, Object: make([]byte, size)})
		}
		batches := slices.Collect(pack(requests, limit))
		group := func() map[string][]int {
			var summaries, starts []batchSummary
			for _, p := range rapid.Permutation(batches).Draw(t, "batches") {
				_, summary := summariseBatch(p)
				summaries = append(summaries, summary)
			}
			(&cutGroupsFn{limit}).ProcessElement(0, feed(summaries), into(&starts))
			starts = rapid.Permutation(starts).Draw(t, "starts")
			queries, bytes := map[string][]int{}, map[string]int64{}
			for _, p := range batches {
				require.NoError(t, new(groupBatchFn).ProcessElement(t.Context(), p, starts, func(key string, p requestBatch) {
					bytes[key] += bytesOf(p.Requests)
					require.LessOrEqual(t, bytes[key], limit)
					for _, r := range p.Requests {
						queries[key] = append(queries[key], r.Query)
					}
				}))
			}
			var copies []string
			for shard := range 2 { // nobody asks the second
				l := layout{Pieces: []piece{{Shard: shard}}}
				require.NoError(t, new(copyFragmentFn).ProcessElement(t.Context(), fragment{Items: []item{{}}}, []layout{l}, starts,
					func(key string, _ fragment) { copies = append(copies, key) }))
			}
			require.ElementsMatch(t, slices.Collect(maps.Keys(queries)), copies)
			require.LessOrEqual(t, int64(len(copies)), 2*bytesOf(requests)/limit+1)
			return queries
		}
		groups := group()
		require.Equal(t, groups, group())
		require.ElementsMatch(t, upTo(len(requests)), slices.Concat(slices.Collect(maps.Values(groups))...))
	})
}
