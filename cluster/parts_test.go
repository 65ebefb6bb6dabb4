package cluster

import (
	"os"
	"testing"
	"testing/synctest"

	"github.com/mamushi/mamushi/cluster/internal/storage"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Prism never retries a bundle, so this calls the steps as a runner that does might.
func TestPartsSurviveRetriesAndStragglers(t *testing.T) {
	t.Parallel()
	synctest.Test(t, writePartsAndRetry)
}

func writePartsAndRetry(t *testing.T) {
	folder := t.TempDir() + "/"
	earlier, now := runFolder{folder, "aaaaaaaaaaaa"}, runFolder{folder, "bbbbbbbbbbbb"}
	write := func(p runFolder, page int, queries ...int) (written []outputFile) {
		var answers []Answer
		for _, query := range queries {
			answers = append(answers, Answer{Query: query, Hits: []Hit{{ID: 1, Distance: 0.5}}})
		}
		require.NoError(t, (&writePartFn{p, "csv"}).ProcessElement(t.Context(), page, feed(answers), []int{3}, into(&written)))
		return written
	}
	commit := func(p runFolder, answers int, parts []outputFile) error {
		return (&commitPartsFn{p}).ProcessElement(t.Context(), answers, parts)
	}
	assertFiles := func(want ...string) {
		t.Helper()
		names, err := storage.Names(t.Context(), folder, "")
		require.NoError(t, err)
		assert.Equal(t, want, names)
	}
	clearOld := func() {
		_, err := (&clearPartsFn{now}).ProcessElement(t.Context(), 3)
		require.NoError(t, err)
	}
	const first, second = "part-000000-bbbbbbbbbbbb.csv", "part-000006-bbbbbbbbbbbb.csv"
	require.NoError(t, os.WriteFile(folder+"notes", nil, 0o600))
	require.NoError(t, commit(earlier, 1, write(earlier, 9, 150000)))
	clearOld()
	assertFiles("notes")

	parts := append(write(now, 0, 0, 1), write(now, 0, 1, 0)...)
	clearOld()
	require.ErrorContains(t, commit(now, 3, parts), errIncomplete.Error())
	assertFiles("notes", first)

	parts = append(parts, write(now, 6, 99999)...)
	require.NoError(t, os.Remove(folder+second))
	require.ErrorContains(t, commit(now, 3, parts), "is not there")
	assertFiles("notes", first)

	write(now, 6, 99999)
	write(earlier, 0, 5)
	for range 2 {
		require.NoError(t, commit(now, 3, parts))
		assertFiles(successName, "notes", first, second)
	}
	text, err := os.ReadFile(folder + first)
	require.NoError(t, err)
	assert.Equal(t, "query,rank,id,distance,query_label,label\n0,1,1,0.5,,\n1,1,1,0.5,,\n", string(text))
}
