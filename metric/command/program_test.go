package command_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/metric/command"
	"github.com/mamushi/mamushi/pivottable"
	"github.com/mamushi/mamushi/proptest"
	"github.com/mamushi/mamushi/seqfile"
)

func pointsFrom(first, n int) (points [][]float64) {
	for i := range n {
		points = append(points, []float64{float64(first + i), float64(i * i % 7)})
	}
	return points
}

func TestACommandIsAMetric(t *testing.T) {
	t.Parallel()
	program, _ := newProgram(t.Context(), t, "", command.Options{})
	proptest.Metric(t, command.Metric[[]float64](program), rapid.SliceOfN(rapid.Float64Range(-9, 9), 2, 2), proptest.Options{Effort: 0.1})
	require.NoError(t, program.Close())
}

func TestEveryCallIsACountedDistance(t *testing.T) {
	t.Parallel()
	points := pointsFrom(20, 100)
	plain := proptest.Build(t, seqfile.New(seqfile.Options{}), metric.Func[[]float64](manhattan), points)
	want, err := plain.Join(t.Context(), mam.Query{K: 3}, mam.BatchOptions{})
	require.NoError(t, err)
	for _, method := range []mam.Method{seqfile.New(seqfile.Options{}), pivottable.New(pivottable.Options{})} {
		program, stderr := newProgram(t.Context(), t, "", command.Options{})
		space, err := mam.NewSpace(command.Metric[[]float64](program), points)
		require.NoError(t, err)
		ix, err := space.Index(t.Context(), method, mam.BuildOptions{Workers: 1})
		require.NoError(t, err)
		got, err := ix.Join(t.Context(), mam.Query{K: 3}, mam.BatchOptions{Workers: 1})
		require.NoError(t, err)
		require.NoError(t, program.Close())
		for i, result := range got.Results {
			assert.Equal(t, want.Results[i].Hits, result.Hits)
		}
		assert.Equal(t, []int{int(ix.BuildStats().Distances + got.Stats.Distances)}, stderr.numbers(), "one child, under %v", method)
	}
}

func TestAFailureNamesThePairAndTheCause(t *testing.T) {
	t.Parallel()
	for mode, want := range map[string]string{
		"die": "ended without answering (exit status 3)", "far": `wrote "far", which is not a number`, "": `wrote "", which`,
		"nan": "wrote nan, but", "-1": "wrote -1, but", "inf": "wrote inf, but", "1e999": "wrote 1e999, but",
	} {
		program, _ := newProgram(t.Context(), t, mode, command.Options{})
		m := command.Metric[[]float64](program)
		searcher, err := proptest.Build(t, seqfile.New(seqfile.Options{}), m, pointsFrom(0, 20)).NewSearcher(nil)
		require.NoError(t, err)
		_, err = searcher.Search(t.Context(), []float64{0.5, 0}, mam.Query{K: 1})
		require.ErrorIs(t, err, mam.ErrBadDistance)
		assert.Error(t, program.Context().Err())
		assert.True(t, math.IsNaN(m.Distance([]float64{1}, []float64{2})), "a failure lasts")
		var failure *command.Failure
		require.ErrorAs(t, program.Close(), &failure)
		assert.ErrorContains(t, failure, "measuring [0.5,0] and [13,1]: the command "+want)
	}
}

func TestFaultsOutsideAnAnswerAreReported(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		mode   string
		object []float64
		want   string
	}{
		{"1\n1", []float64{13}, "more lines than it was sent"},
		{"farewell", []float64{1}, "more lines than it was sent"},
		{"bad end", []float64{1}, "failed after its last answer (exit status 4)"},
		{"echo", make([]float64, 1<<18), "which is not a number"},
	} {
		program, _ := newProgram(t.Context(), t, c.mode, command.Options{})
		command.Metric[[]float64](program).Distance(c.object, c.object)
		assert.ErrorContains(t, program.Close(), c.want, c.mode)
	}
}

func TestACommandThatCannotStart(t *testing.T) {
	t.Parallel()
	_, err := command.New(t.Context(), nil, command.Options{})
	require.ErrorContains(t, err, "empty")
	program, err := command.New(t.Context(), []string{t.TempDir() + "/absent"}, command.Options{})
	require.NoError(t, err)
	assert.True(t, math.IsNaN(command.Metric[string](program).Distance("a", "b")))
	assert.ErrorContains(t, program.Close(), `measuring "a" and "b": the command cannot start`)
}

func TestObjectsMayBeLargerThanAPipe(t *testing.T) {
	t.Parallel()
	program, _ := newProgram(t.Context(), t, "", command.Options{})
	const n = 100_000
	assert.Equal(t, float64(n), command.Metric[[]uint8](program).Distance(make([]uint8, n), slices.Repeat([]uint8{1}, n)))
	require.NoError(t, program.Close())
	assert.True(t, math.IsNaN(command.Metric[[]uint8](program).Distance([]uint8{1}, []uint8{1})), "once closed")
	assert.NoError(t, program.Close())
}

func TestWaitingGetsANote(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		mode   string
		object float64
		want   string
	}{{"hang", 13, "flush"}, {"linger", 1, "its input has ended"}} {
		ctx, cancel := context.WithCancel(t.Context())
		notes := make(chan string, 2)
		program, _ := newProgram(ctx, t, c.mode, command.Options{Patience: time.Millisecond, Note: func(message string) { notes <- message }})
		closed := make(chan error)
		go func() {
			command.Metric[[]float64](program).Distance([]float64{0}, []float64{c.object})
			closed <- program.Close()
		}()
		for note := range notes { // a child that is slow to start gets the first note too
			if strings.Contains(note, c.want) {
				break
			}
		}
		cancel()
		assert.ErrorIs(t, <-closed, context.Canceled)
	}
}

// interrupt ends the context of three callers that are each stuck in a distance, and returns the stuck processes.
func interrupt(t *testing.T, mode string) (pids []int) {
	ctx, cancel := context.WithCancel(t.Context())
	program, stderr := newProgram(ctx, t, mode, command.Options{})
	var callers sync.WaitGroup
	for range 3 {
		callers.Go(func() {
			assert.True(t, math.IsNaN(command.Metric[[]float64](program).Distance([]float64{0}, []float64{13})))
		})
		<-stderr.written
	}
	cancel()
	callers.Wait()
	require.ErrorIs(t, program.Close(), context.Canceled)
	return stderr.numbers()
}

func TestEachConcurrentCallerHasAChild(t *testing.T) {
	t.Parallel()
	assert.Len(t, slices.Compact(interrupt(t, "hang")), 3)
}
