package atomicfile

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestUpdatesUnderTheLockLoseNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "tally")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	var group sync.WaitGroup
	for range 6 {
		group.Go(func() {
			ctx, unlock, err := Lock(t.Context(), path, func(string) {})
			if !assert.NoError(t, err) {
				return
			}
			defer unlock()
			old, err := os.ReadFile(path)
			assert.NoError(t, err)
			assert.NoError(t, Write(ctx, path, func(w io.Writer) error {
				_, err := w.Write(append(old, '|'))
				return err
			}))
		})
	}
	group.Wait()
	tally, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "||||||", string(tally))
}

func TestTheWaitForALockEndsWithItsContext(t *testing.T) {
	path := filepath.Join(t.TempDir(), "held")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	_, unlock, err := Lock(t.Context(), path, nil)
	require.NoError(t, err)
	defer unlock()
	ctx, cancel := context.WithCancel(t.Context())
	_, _, err = Lock(ctx, path, func(string) { cancel() })
	assert.ErrorIs(t, err, context.Canceled)
}
