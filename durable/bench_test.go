package durable

import (
	"context"
	"errors"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi"
	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
)

func putsOf(n int) []change {
	changes := make([]change, n)
	for key, point := range testset.Cube(n, 4, 1) {
		changes[key] = change{Key: key, Object: point}
	}
	return changes
}

// compare runs two things in turns, and reports the time of the first over that of the second.
func compare(b *testing.B, unit string, first, second func()) {
	var spent [2]time.Duration
	for b.Loop() {
		for i, run := range []func(){first, second} {
			start := time.Now()
			run()
			spent[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[0])/float64(spent[1]), unit)
}

func BenchmarkWriters(b *testing.B) {
	c, puts := open(b, b.TempDir(), 0), putsOf(320)
	putBy := func(writers int) func() {
		return func() {
			var group sync.WaitGroup
			for writer := range writers {
				group.Go(func() {
					for i := writer; i < len(puts); i += writers {
						assert.NoError(b, c.Apply(b.Context(), puts[i]))
					}
				})
			}
			group.Wait()
		}
	}
	compare(b, "rate-of-16/rate-of-1", putBy(1), putBy(16))
}

func BenchmarkSearch(b *testing.B) {
	c, puts, queries := open(b, b.TempDir(), 0), putsOf(100_000), testset.Cube(200, 4, 2)
	plain, err := mamushi.NewCollection[int](l2)
	require.NoError(b, err)
	defer plain.Close()
	require.NoError(b, errors.Join(c.Apply(b.Context(), puts...), c.Settle(b.Context()), plain.Apply(b.Context(), puts...), plain.Settle(b.Context())))
	searchBy := func(knn func(context.Context, []float64, int) ([]mamushi.KeyedHit[int], error)) func() {
		return func() {
			for _, query := range queries {
				if _, err := knn(b.Context(), query, 10); err != nil {
					b.Fatal(err)
				}
			}
		}
	}
	compare(b, "durable/plain", searchBy(c.KNN), searchBy(plain.KNN))
}

// BenchmarkOpen opens a million objects, with an empty log and with nearly the longest that
// there is by default, of one record a change. It is against loading the same snapshot.
func BenchmarkOpen(b *testing.B) {
	const n = 1_000_000
	puts, folder := putsOf(n), b.TempDir()
	c := open(b, folder, 2*n)
	require.NoError(b, errors.Join(c.Apply(b.Context(), puts...), c.Settle(b.Context())))
	c.endSnapshot(snapshot{c.log.Last, c.saveSnapshot(b.Context(), c.log.Last)}) // the writer is idle
	require.NoError(b, c.Close())
	reopen := func() {
		opened, err := Open[int](b.Context(), folder, l2, options{})
		require.NoError(b, err)
		require.NoError(b, opened.Close())
	}
	load := func() {
		plain, err := mamushi.LoadCollection[int](b.Context(), c.snapshotPath(c.log.Saved), l2, mam.LoadOptions[[]float64]{})
		require.NoError(b, err)
		plain.Close()
	}
	b.Run("empty log", func(b *testing.B) { compare(b, "Open/LoadCollection", reopen, load) })

	records := make([][]byte, n/objectsPerChange-1)
	for i := range records {
		var err error
		records[i], err = c.encode(puts[i*objectsPerChange:][:1])
		require.NoError(b, err)
	}
	log, err := openLog(filepath.Join(folder, logName))
	require.NoError(b, err)
	require.NoError(b, errors.Join(log.commit(records...), log.commit(), log.db.Close()))
	b.Run("longest log", func(b *testing.B) { compare(b, "Open/LoadCollection", reopen, load) })
}
