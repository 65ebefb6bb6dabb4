package atomicfile

import (
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// windowsWithReader is a file system on which a reader has the target open for a while.
func windowsWithReader(open time.Duration, files map[string]string) fileSystem {
	closed := time.Now().Add(open)
	return fileSystem{inUse: inUseOnWindows, rename: func(from, to string) error {
		switch {
		case files[from] == "":
			return fs.ErrNotExist
		case time.Now().Before(closed):
			return &os.LinkError{Op: "rename", Old: from, New: to, Err: syscall.Errno(5)}
		}
		files[to] = files[from]
		return nil
	}}
}

func TestReplacingWaitsAWhileForAReader(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		files := map[string]string{"index": "old", "temporary": "new"}
		start := time.Now()
		require.ErrorIs(t, windowsWithReader(time.Hour, files).replace(t.Context(), "absent", "index"), fs.ErrNotExist)
		require.ErrorContains(t, windowsWithReader(time.Hour, files).replace(t.Context(), "temporary", "index"), "another program has kept it open")
		assert.Equal(t, renamePatience, time.Since(start))
		assert.Equal(t, "old", files["index"])
		require.NoError(t, windowsWithReader(time.Second, files).replace(t.Context(), "temporary", "index"))
		assert.Equal(t, "new", files["index"])
	})
}

func TestEveryWriteRespectsTheLockAndTheMode(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "index")
	write := func(ctx context.Context, text string) error {
		return Write(ctx, path, func(w io.Writer) error { _, err := io.WriteString(w, text); return err })
	}
	require.NoError(t, write(t.Context(), "first"))
	locked, unlock, err := Lock(t.Context(), path, nil)
	require.NoError(t, err)
	brief, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	require.ErrorIs(t, write(brief, "another's"), context.DeadlineExceeded)
	require.NoError(t, write(locked, "the holder's"))
	unlock()

	require.NoError(t, os.Chmod(path, 0o444))
	require.ErrorIs(t, Check(path), fs.ErrPermission)
	require.ErrorIs(t, write(t.Context(), "last"), fs.ErrPermission)
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "the holder's", string(content))
}
