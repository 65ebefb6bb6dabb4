package checkpoint_test

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/aesa"
	"github.com/mamushi/mamushi/checkpoint"
	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/mtree"
	"github.com/mamushi/mamushi/seqfile"
)

var l1 = metric.L1[float64]()

// fragile is scaled L1, which counts its calls and can end its job after some.
type fragile struct {
	metric.Codec[[]float64]
	scale  float64
	calls  atomic.Int64
	stopAt int64
	stop   context.CancelFunc
}

func newFragile(stopAt int64) *fragile {
	return &fragile{Codec: l1.(metric.Codec[[]float64]), scale: 1, stopAt: stopAt}
}

func (m *fragile) Distance(a, b []float64) float64 {
	if m.calls.Add(1) == m.stopAt {
		m.stop()
	}
	return m.scale * l1.Distance(a, b)
}

func join(t *testing.T, path string, m *fragile, method mam.Method, objects [][]float64, identity string) ([]mam.Result, error) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m.stop = cancel
	space, err := mam.NewSpace(m, objects)
	require.NoError(t, err)
	file, err := checkpoint.Open(ctx, path, space, identity)
	if err != nil {
		return nil, err
	}
	defer func() { require.NoError(t, file.Close()) }()
	ix, err := space.Index(file.Context(), method, mam.BuildOptions{Workers: 2})
	if err != nil {
		return nil, err
	}
	batch, err := ix.Join(file.Context(), mam.Query{K: 3}, mam.BatchOptions{Workers: 2})
	return batch.Results, err
}

var (
	points = testset.Cube(150, 5, 1)
	lazy   = aesa.New(aesa.Options{Lazy: true})
)

// mostChecks is what it may cost to resume from some distances.
func mostChecks(distances int64) int64 { return distances/32 + 4 }

func TestAJoinThatIsStoppedPaysOnce(t *testing.T) {
	for _, method := range []mam.Method{lazy, mtree.New(mtree.Options{Capacity: 8}), seqfile.New(seqfile.Options{})} {
		whole, path := newFragile(0), filepath.Join(t.TempDir(), "join.ckpt")
		want, err := join(t, path+"-whole", whole, method, points, "")
		require.NoError(t, err)
		var paid int64
		for range 3 {
			m := newFragile(whole.calls.Load() / 8)
			_, err := join(t, path, m, method, points, "")
			require.ErrorIs(t, err, context.Canceled)
			paid += m.calls.Load()
		}
		last := newFragile(0)
		got, err := join(t, path, last, method, points, "")
		require.NoError(t, err)
		assert.Equal(t, want, got, method)
		assert.LessOrEqual(t, paid+last.calls.Load(), whole.calls.Load()+3*mostChecks(whole.calls.Load()), method)
	}
}

func TestADamagedEndCostsOnlyItsDistances(t *testing.T) {
	path := filepath.Join(t.TempDir(), "join.ckpt")
	_, err := join(t, path, newFragile(1000), lazy, points, "")
	require.ErrorIs(t, err, context.Canceled)
	want, err := join(t, path, newFragile(0), lazy, points, "")
	require.NoError(t, err)
	whole, err := os.ReadFile(path)
	require.NoError(t, err)
	flipped := slices.Clone(whole)
	flipped[len(flipped)-2] ^= 1
	for _, damaged := range [][]byte{whole[:len(whole)-5], flipped, append(slices.Clone(whole), slices.Repeat([]byte{0xff}, 20)...), nil} {
		require.NoError(t, os.WriteFile(path, damaged, 0o600))
		for run := range 2 {
			m := newFragile(0)
			got, err := join(t, path, m, lazy, points, "")
			require.NoError(t, err)
			assert.Equal(t, want, got)
			assert.True(t, run == 0 || m.calls.Load() <= mostChecks(int64(len(whole)/10)), "the second run only checks")
		}
	}
}

func TestAForeignFileIsRefusedAndLeftAlone(t *testing.T) {
	path, notes := filepath.Join(t.TempDir(), "join.ckpt"), filepath.Join(t.TempDir(), "notes.txt")
	_, err := join(t, path, newFragile(0), lazy, points, "")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(notes, []byte("my notes"), 0o600))
	doubled := newFragile(0)
	doubled.scale = 2
	for name, c := range map[string]struct {
		path, identity string
		m              *fragile
		objects        [][]float64
	}{
		"other data": {path, "", newFragile(0), points[:149]}, "another identity": {path, "other.py", newFragile(0), points},
		"a changed function": {path, "", doubled, points}, "no checkpoint": {notes, "", newFragile(0), points},
	} {
		before, err := os.ReadFile(c.path)
		require.NoError(t, err)
		_, err = join(t, c.path, c.m, lazy, c.objects, c.identity)
		assert.ErrorIs(t, err, checkpoint.ErrForeign, name)
		after, err := os.ReadFile(c.path)
		require.NoError(t, err)
		assert.Equal(t, before, after, name)
	}
}
