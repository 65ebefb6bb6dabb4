package records

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/zeebo/xxh3"
)

// Reader reads a file, and hands out no byte before its checksum has matched.
type Reader struct {
	version uint64
	r       io.Reader
	seeker  io.Seeker // r, if it can
	size    int64
	number  uint64
	buffer  bytes.Buffer
	window  []byte // on a long record
	err     error  // in moving the window
}

const (
	// longRecord is the size above which a record is not held whole, if the file can seek.
	longRecord  = UsualBytes + UsualBytes/4
	windowBytes = 1 << 16
)

var errChecksum = Corrupt(errors.New("a checksum does not match"))

// NewReader reads the header.
func NewReader(r io.Reader) (*Reader, error) {
	in := &Reader{r: r}
	if err := in.findSize(); err != nil {
		return nil, err
	}
	return in, in.header()
}

// findSize sets seeker and size, unless the file is a stream such as a pipe.
func (r *Reader) findSize() error {
	seeker, ok := r.r.(io.Seeker)
	if !ok {
		return nil
	}
	start, err := seeker.Seek(0, io.SeekCurrent)
	if err == nil {
		r.size, err = seeker.Seek(0, io.SeekEnd)
	}
	if err == nil {
		r.seeker = seeker
		_, err = seeker.Seek(start, io.SeekStart)
		return err
	}
	return nil
}

func (r *Reader) header() error {
	data, err := r.read(uint64(len(magic)) + 8)
	start := r.buffer.Bytes()[:min(len(magic), r.buffer.Len())]
	startsRight := len(start) > 0 && string(start) == magic[:len(start)]
	readable := err == nil || errors.Is(err, ErrTruncated) || errors.Is(err, ErrCorrupt)
	if readable && !startsRight {
		return ErrNotIndex
	}
	if err != nil {
		return err
	}
	r.version = binary.LittleEndian.Uint64(data[len(magic):])
	switch {
	case r.version > CacheVersion:
		return fmt.Errorf("%w: version %d, where this release reads up to %d; upgrade mamushi", ErrNewerVersion, r.version, CacheVersion)
	case r.version == 0:
		return Corrupt(errors.New("there is no version 0"))
	}
	return nil
}

// Version returns that of the file's format.
func (r *Reader) Version() uint64 { return r.version }

// Next returns the next record, which lasts until the next call.
func (r *Reader) Next() (Record, error) {
	data, err := r.read(8)
	if err != nil {
		return Record{}, err
	}
	n := binary.LittleEndian.Uint64(data)
	if left, ok := r.BytesLeft(); ok && n > longRecord {
		if n > uint64(left) || n > math.MaxInt-8 {
			return Record{}, ErrTruncated
		}
		return Record{unread: int(n), source: r}, r.checkAhead(int64(n))
	}
	data, err = r.read(n)
	return Record{data: data}, err
}

// BytesLeft returns the size of the rest of the file, or false for a stream.
func (r *Reader) BytesLeft() (int64, bool) {
	if r.seeker == nil {
		return 0, false
	}
	at, err := r.seeker.Seek(0, io.SeekCurrent)
	return r.size - at, err == nil && at <= r.size
}

// End returns an error unless the file ends here.
func (r *Reader) End() error {
	_, err := io.ReadFull(r.r, make([]byte, 1))
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case err == nil:
		return Corrupt(errors.New("there are bytes after its end"))
	}
	return err
}

// read returns the next n bytes, checked, until the next call. The buffer grows
// as bytes arrive, so a length that the file cannot hold allocates little.
func (r *Reader) read(n uint64) ([]byte, error) {
	if n > math.MaxInt-8 {
		return nil, ErrTruncated
	}
	r.buffer.Reset()
	r.buffer.Grow(int(min(n, longRecord)) + 8 + bytes.MinRead)
	if _, err := io.CopyN(&r.buffer, r.r, int64(n)+8); err != nil {
		return nil, truncated(err)
	}
	data, sum := r.buffer.Bytes()[:n], r.buffer.Bytes()[n:]
	if binary.LittleEndian.Uint64(sum) != xxh3.HashSeed(data, r.number) {
		return nil, errChecksum
	}
	r.number++
	return data, nil
}

// checkAhead reads the next n bytes for their checksum alone, and goes back. So a method
// decodes them straight into its own layout, and still never sees a damaged byte.
func (r *Reader) checkAhead(n int64) error {
	r.window = slices.Grow(r.window[:0], windowBytes)[:windowBytes]
	hash, sum := xxh3.NewSeed(r.number), make([]byte, 8)
	if _, err := io.CopyBuffer(hash, io.LimitReader(r.r, n), r.window); err != nil {
		return err
	}
	if _, err := io.ReadFull(r.r, sum); err != nil {
		return truncated(err)
	}
	if binary.LittleEndian.Uint64(sum) != hash.Sum64() {
		return errChecksum
	}
	r.number++
	_, err := r.seeker.Seek(-n-8, io.SeekCurrent)
	return err
}

// refill moves the window on a long record, until that holds at least n bytes.
func (r *Reader) refill(record *Record, n int) {
	kept, size := len(record.data), min(max(n, windowBytes), record.Left())
	r.window = slices.Grow(r.window[:0], size+8)[:size+8]
	copy(r.window, record.data)
	record.data = r.window[:size]
	record.unread -= size - kept
	end := size
	if record.unread == 0 {
		end += 8 // the checksum
	}
	if _, err := io.ReadFull(r.r, r.window[kept:end]); err != nil {
		r.err = truncated(err)
		record.Fail(err)
	}
}

func truncated(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrTruncated
	}
	return err
}
