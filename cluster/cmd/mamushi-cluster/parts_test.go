package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	localfs "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local"
	"github.com/mamushi/mamushi/cli/shell"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// flaky shows the current folder as flaky://. The first attempt at each part breaks off half way, and the
// second writes all of it but reports a failure. No attempt works on a part whose name holds $BROKEN.
type flaky struct{ disk filesystem.Interface }

var attempts struct {
	sync.Mutex
	at map[string]int
}

func init() {
	attempts.at = map[string]int{}
	filesystem.Register("flaky", func(ctx context.Context) filesystem.Interface { return flaky{localfs.New(ctx)} })
}

func onDisk(path string) string { return strings.TrimPrefix(path, "flaky://") }

func (flaky) Close() error                                { return nil }
func (flaky) Remove(_ context.Context, path string) error { return os.Remove(onDisk(path)) }

func (f flaky) Size(ctx context.Context, path string) (int64, error) {
	return f.disk.Size(ctx, onDisk(path))
}

func (f flaky) OpenRead(ctx context.Context, path string) (io.ReadCloser, error) {
	return f.disk.OpenRead(ctx, onDisk(path))
}

func (f flaky) List(ctx context.Context, pattern string) ([]string, error) {
	paths, err := f.disk.List(ctx, onDisk(pattern))
	for i := range paths {
		paths[i] = "flaky://" + paths[i]
	}
	return paths, err
}

func (f flaky) OpenWrite(ctx context.Context, path string) (io.WriteCloser, error) {
	file, err := f.disk.OpenWrite(ctx, onDisk(path))
	if err != nil || !strings.Contains(path, "part-") {
		return file, err
	}
	attempts.Lock()
	defer attempts.Unlock()
	if broken := os.Getenv("BROKEN"); broken != "" && strings.Contains(path, broken) {
		return flakyFile{file, 1}, nil
	}
	attempts.at[path]++
	return flakyFile{file, attempts.at[path]}, os.WriteFile(fmt.Sprint("attempt", attempts.at[path]), nil, 0o600)
}

type flakyFile struct {
	io.WriteCloser
	attempt int
}

var errInjected = errors.New("an injected failure")

func (f flakyFile) Write(p []byte) (int, error) {
	if f.attempt == 1 {
		n, _ := f.WriteCloser.Write(p[:len(p)/2])
		return n, errInjected
	}
	return f.WriteCloser.Write(p)
}

func (f flakyFile) Close() error {
	if err := f.WriteCloser.Close(); f.attempt != 2 {
		return err
	}
	return errInjected
}

// joined puts the parts of a folder together, under one header.
func joined(t *testing.T, folder string) (text string) {
	paths, err := filepath.Glob(filepath.Join(folder, "part-*"))
	require.NoError(t, err)
	for i, path := range paths {
		header, rows, _ := strings.Cut(read(t, "", path), "\n")
		if i == 0 {
			text = header + "\n"
		}
		assert.True(t, strings.HasPrefix(text, header+"\n"), "each part has the header")
		assert.Contains(t, read(t, folder, "_SUCCESS"), filepath.Base(path))
		text += rows
	}
	return text
}

func TestPartsEqualTheLocalOutputThoughWritersFail(t *testing.T) {
	t.Parallel()
	folder := line(t)
	out := filepath.Join(folder, "out")
	var queries strings.Builder
	for i := range 33000 {
		fmt.Fprintf(&queries, "%d.25\n", i%100)
	}
	write(t, folder, "queries.csv", queries.String())
	const search = " --queries queries.csv -k 2 --index seqfile"
	succeed(t, folder, "search part*.csv --shards 2 -o flaky://out/"+search)
	assert.FileExists(t, filepath.Join(folder, "attempt3"))
	assert.Len(t, filesIn(t, out), 4, "three parts and _SUCCESS")
	want := local(t, folder, "search whole.csv"+search)
	assert.True(t, want == joined(t, out), "the parts differ")

	write(t, folder, "bad.csv", "1.5\nInf\n")
	assertFailure(t, "bad.csv, line 2", start(t, folder, "search part*.csv --queries bad.csv -o out/"))
	assert.True(t, want == joined(t, out), "a failed search leaves the old parts")

	succeed(t, folder, "join part*.csv -k 2 --format csv -o out/")
	assert.Len(t, filesIn(t, out), 2, "no earlier part stays")
	assert.Equal(t, local(t, folder, "join whole.csv -k 2 --format csv"), joined(t, out))

	status, printed := run(t, folder, "join out/part-* -o out/")
	assert.Equal(t, shell.ExitUsage, status)
	assert.Contains(t, printed, "one of the inputs")

	assertFailure(t, "part-000000.*an injected failure", start(t, folder, "join part*.csv -k 2 -o flaky://out/", "BROKEN=part-000000"))
	assert.NoFileExists(t, filepath.Join(out, "_SUCCESS"))

	write(t, out, "part-00000.csv", "mine")
	assertFailure(t, "part-00000.csv: it would be taken for a part", start(t, folder, "join part*.csv -o out/"))
	assert.Equal(t, "mine", read(t, out, "part-00000.csv"))
}
