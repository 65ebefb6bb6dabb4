package pending

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestABlockKeepsToItsMemoryAndLosesNoHitBeforeItsEnd(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		const from, ids = 10, 8
		queries := rapid.SampledFrom([]int{1, 30, 3000}).Draw(t, "queries")
		limit := rapid.IntRange(ids, 4*queries+ids).Draw(t, "hits that fit")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		memory := NewMemory(limit * HitBytes)
		b := NewBlock(from, from+queries, memory)
		b.ExpectRepeats()
		want := make([][]hit, queries)
		for range 5 * queries {
			query, id := random.IntN(queries), random.IntN(ids)
			found := hit{id, float64(id % 3)}
			b.Add([]Entry{{from + query, found.ID, found.Distance}}, nil)
			if memory.records > limit {
				t.Fatalf("%d hits are held", memory.records)
			}
			if !slices.Contains(want[query], found) {
				want[query] = append(want[query], found)
			}
		}
		var answers Answers[hit]
		require.False(t, Take(b, &answers), "all queries are open")
		b.CloseAll()
		next := from
		for Take(b, &answers) {
			require.Equal(t, next, answers.First)
			for _, hits := range answers.Hits {
				slices.SortFunc(want[next-from], compare)
				require.True(t, slices.Equal(want[next-from], hits))
				next++
			}
		}
		require.Equal(t, b.End(), next)
		require.Greater(t, next, from)
		require.Zero(t, memory.records)
	})
}

func TestAQueryWaitsForThoseBeforeIt(t *testing.T) {
	t.Parallel()
	b := NewBlock(0, 3, NewMemory(1000))
	var answers Answers[hit]
	b.Add(nil, []Outcome{{1, Unproven}})
	assert.False(t, Take(b, &answers))
	assert.Equal(t, []uint32{2, 0}, b.KeepOpen([]uint32{2, 1, 0}))
	b.Add(nil, []Outcome{{0, Exact}})
	for _, want := range []Status{Exact, Unproven} {
		require.True(t, Take(b, &answers))
		assert.Equal(t, []Status{want}, answers.Statuses)
	}
	b.Abandon()
	assert.Equal(t, 2, b.End())
}
