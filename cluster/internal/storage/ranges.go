package storage

import (
	"cmp"
	"context"
	"io"
	"os"

	"github.com/mamushi/mamushi/internal/escape"
)

// chunkBytes is how much of a file is fetched at a time.
const chunkBytes = 1 << 20

// Fetch fills p from an offset in a file.
type Fetch func(p []byte, offset int64) error

// Fetchers has, by scheme, the ways to read from the middle of an object, which Beam's file systems lack.
// Only init functions may add to it.
var Fetchers = map[string]func(ctx context.Context, bucket, key string) (fetch Fetch, release func(), err error){}

// ReadAt is Read with random access, for one goroutine. Of a remote file it fetches only
// the chunks that are read, and holds them until it returns.
func ReadAt(ctx context.Context, path string, read func(file *io.SectionReader) error) error {
	size, err := Size(ctx, path)
	if err != nil {
		return err
	}
	if IsLocal(path) {
		file, err := os.Open(path)
		if err != nil {
			return escape.InFile(path, err)
		}
		defer file.Close()
		return read(io.NewSectionReader(file, 0, size))
	}
	file := &chunked{size: size, held: map[int64][]byte{}, fetch: func(p []byte, offset int64) error {
		return Read(ctx, path, func(r io.Reader) error {
			_, skipErr := io.CopyN(io.Discard, r, offset)
			_, err := io.ReadFull(r, p)
			return cmp.Or(skipErr, err)
		})
	}}
	if scheme, bucket, key := split(path); Fetchers[scheme] != nil {
		var release func()
		file.fetch, release, err = Fetchers[scheme](ctx, bucket, key)
		if err != nil {
			return escape.InFile(path, err)
		}
		defer release()
	}
	err = read(io.NewSectionReader(file, 0, size))
	return cmp.Or(escape.InFile(path, file.err), err) // a reader would blame the file
}

type chunked struct {
	size  int64
	fetch Fetch
	held  map[int64][]byte // by offset
	err   error            // of the fetch that failed
}

// ReadAt relies on an io.SectionReader to stay within the file.
func (c *chunked) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) && c.err == nil {
		at := offset + int64(n)
		start := at - at%chunkBytes
		if c.held[start] == nil {
			c.held[start] = make([]byte, min(chunkBytes, c.size-start))
			c.err = c.fetch(c.held[start], start)
		}
		if c.err == nil {
			n += copy(p[n:], c.held[start][at-start:])
		}
	}
	return n, c.err
}
