package mam_test

import (
	"context"
	"math"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

func TestRebuildsCostAConstantForEachUpdate(t *testing.T) {
	const n = 5000
	built := 0
	ix := lineOf(t, 0, scripted{build: func(b *mam.Builder) { built += b.Len() }})
	for _, x := range upTo(n) {
		_, err := ix.Space().Insert(t.Context(), x)
		require.NoError(t, err)
	}
	assert.InDelta(t, 16*n, built, 2*n)

	built, full := 0, ix.Space().Bytes()
	for id := range n - 10 {
		require.NoError(t, ix.Space().Delete(t.Context(), id))
	}
	assert.InDelta(t, 3*n, built, n)
	assert.Less(t, ix.Space().Bytes(), full/100)
}

func TestSearchesGoOnAndUpdatesCanGiveUpDuringARebuild(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		resume := make(chan struct{})
		builds := 0
		ix := lineOf(t, 10, scripted{build: func(*mam.Builder) {
			builds++
			if builds == 2 {
				<-resume
			}
		}})
		go func() {
			_, err := ix.Space().Insert(t.Context(), upTo(300)...)
			assert.NoError(t, err)
		}()
		synctest.Wait()
		assert.Equal(t, []int{9}, nearestIDs(t, ix, 200, 1))

		impatient, cancel := context.WithTimeout(t.Context(), 1)
		defer cancel()
		assert.ErrorIs(t, ix.Space().Delete(impatient, 0), context.DeadlineExceeded)

		close(resume)
		synctest.Wait()
		assert.Equal(t, []int{210}, nearestIDs(t, ix, 200, 1))
	})
}

func TestUpdatesGetInThoughEveryRebuildIsCancelled(t *testing.T) {
	cancel := func() {}
	ix := lineOf(t, 100, scripted{build: func(*mam.Builder) { cancel() }})
	for _, x := range upTo(100) {
		var ctx context.Context
		ctx, cancel = context.WithCancel(t.Context())
		if _, err := ix.Space().Insert(ctx, x); err != nil {
			require.ErrorIs(t, err, context.Canceled)
		}
		cancel()
	}
	assert.InDelta(t, 193, ix.Space().Len(), 5)
}

func TestAnInsertCancelledHalfwayUsesNoID(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ix := indexOf(t, spaceOf(t, metric.Func[float64](func(a, b float64) float64 {
		if a == 200 && b != 200 {
			cancel()
		}
		return gap(a, b)
	}), upTo(100)), tree)
	_, err := ix.Space().Insert(ctx, 100, 200, 300)
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, []int{99}, nearestIDs(t, ix, 300, 1))

	id, err := ix.Space().Insert(t.Context(), 400)
	require.NoError(t, err)
	assert.Equal(t, 100, id)
	for _, ix := range []*mam.Index[float64]{ix, reloaded(t, ix, tree)} {
		object, err := ix.Space().Object(id)
		require.NoError(t, err)
		assert.Equal(t, 400.0, object)
		assert.Equal(t, []int{100, 99}, nearestIDs(t, ix, 300, 2))
	}
}

func TestAnObjectThatAPlainFunctionCannotMeasureStaysOut(t *testing.T) {
	s := searcherOf(t, lineOf(t, 3, file), nil)
	_, err := s.Insert(t.Context(), 1, math.NaN())
	assert.ErrorIs(t, err, mam.ErrBadDistance)
	assert.ErrorContains(t, err, "object 1: ")
	assert.EqualValues(t, 2, s.Stats().Distances)
}

func TestAnIndexRegainsTheStructureThatAFailedInsertCostIt(t *testing.T) {
	ix := indexOf(t, spaceOf(t, metric.Func[float64](func(a, b float64) float64 {
		switch {
		case a != b && a == -1:
			return math.NaN()
		case a != b && a == -2:
			panic("broken")
		}
		return gap(a, b)
	}), upTo(1000)), tree)
	s := searcherOf(t, ix, nil)
	cost := func() int {
		hits, err := s.Search(t.Context(), 7, mam.Query{K: 1})
		require.NoError(t, err)
		require.Equal(t, []mam.Hit{{ID: 7}}, hits)
		return int(s.Stats().Distances)
	}
	_, err := s.Insert(t.Context(), -1)
	require.ErrorIs(t, err, mam.ErrBadDistance)
	assert.Less(t, cost(), 50, "at once after an error")

	require.PanicsWithValue(t, "broken", func() { _, _ = s.Insert(t.Context(), -2) })
	assert.Equal(t, 1000, cost())
	require.NoError(t, ix.Space().Delete(t.Context(), 500))
	assert.Less(t, cost(), 50, "at the next update after a panic")
}
