package mam_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

type empty struct{ scripted }

func (empty) Build(*mam.Builder) (mam.Structure, error) { return nil, nil }

func TestBadBuildsAreRefused(t *testing.T) {
	space := spaceOf(t, gap, []float64{0, 1, 2, 3, math.NaN()})
	_, err := space.Index(t.Context(), nil, mam.BuildOptions{})
	requireOptionError(t, "the method", err)
	_, err = space.Index(t.Context(), file, mam.BuildOptions{Workers: -1})
	requireOptionError(t, "BuildOptions.Workers", err)
	_, err = space.Index(t.Context(), empty{}, mam.BuildOptions{})
	assert.ErrorContains(t, err, "built no structure")
	_, err = space.Index(t.Context(), tree, mam.BuildOptions{})
	assert.ErrorIs(t, err, mam.ErrBadDistance)
}

func TestParallelRepeatsOnAnyNumberOfWorkers(t *testing.T) {
	const tasks = 50
	draw := func(options mam.BuildOptions) (numbers [tasks]uint64) {
		var reports []int
		options.Progress = func(done, _ int) { reports = append(reports, done) }
		ix, err := spaceOf(t, gap, upTo(tasks+1)).Index(t.Context(), scripted{build: func(b *mam.Builder) {
			b.Parallel(tasks, func(b *mam.Builder, i int) {
				numbers[i] = b.Rand().Uint64()
				assert.EqualValues(t, i+1, b.Between(0, mam.Slot(i+1)))
			})
		}}, options)
		require.NoError(t, err)
		assert.EqualValues(t, tasks, ix.BuildStats().Distances)
		assert.Len(t, reports, tasks)
		assert.IsIncreasing(t, reports)
		return numbers
	}
	assert.Equal(t, draw(mam.BuildOptions{Workers: 1}), draw(mam.BuildOptions{Workers: 4}))
	assert.NotEqual(t, draw(mam.BuildOptions{Seed: 1}), draw(mam.BuildOptions{Seed: 2}))
}

func TestCancellingOrPanickingInAWorkerEndsTheBuild(t *testing.T) {
	space := spaceOf(t, gap, upTo(2))
	endless := func(trouble func()) mam.Method {
		return scripted{build: func(b *mam.Builder) {
			b.Parallel(math.MaxInt, func(_ *mam.Builder, i int) {
				if i == 5 {
					trouble()
				}
			})
		}}
	}
	ctx, cancel := context.WithCancel(t.Context())
	_, err := space.Index(ctx, endless(cancel), mam.BuildOptions{Workers: 3})
	assert.ErrorIs(t, err, context.Canceled)
	assert.PanicsWithValue(t, "broken", func() {
		_, _ = space.Index(t.Context(), endless(func() { panic("broken") }), mam.BuildOptions{Workers: 3})
	})
	assert.NoError(t, space.Rebuild(t.Context()), "neither build holds the space or is attached to it")
}

func TestDistanceTableEqualsBetween(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	// Bytes go through a matrix product. One fraction, in the objects or in a reference, rules that out.
	for _, c := range []struct{ inObject, inReference float64 }{{255, 0}, {0.5, 0}, {0, 0.5}} {
		objects := make([][]float64, 200)
		for i := range objects {
			for range 67 {
				objects[i] = append(objects[i], float64(random.IntN(256)))
			}
		}
		objects[0][0], objects[1][0] = c.inReference, c.inObject
		space, err := mam.NewSpace(metric.L2[float64](), objects[1:])
		require.NoError(t, err)
		require.NoError(t, space.AddReferences(objects[0]))
		var from, slots []mam.Slot
		for _, slot := range random.Perm(space.Len())[:131] {
			slots = append(slots, mam.Slot(slot))
		}
		var got, want []float64
		ix, err := space.Index(t.Context(), scripted{build: func(b *mam.Builder) {
			from = append(b.References(), slots[:18]...)
			got = make([]float64, len(from)*len(slots))
			b.DistanceTable(from, slots, got)
			for _, slot := range slots {
				for _, x := range from {
					want = append(want, b.Between(x, slot))
				}
			}
		}}, mam.BuildOptions{})
		require.NoError(t, err)
		assert.Equal(t, want, got)
		assert.EqualValues(t, 2*len(got)-18, ix.BuildStats().Distances, "Between spares only a slot with itself")
	}
}
