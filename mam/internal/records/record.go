package records

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Record is a place in one record's bytes. After its first fault it returns zero values.
type Record struct {
	data   []byte // the next bytes
	unread int    // the rest, which come from source
	source *Reader
	err    error
}

// Left returns how many bytes have not been read.
func (r *Record) Left() int { return len(r.data) + r.unread }

// Err returns the first fault.
func (r *Record) Err() error { return r.err }

// Fail notes a fault, and drops the rest of the record.
func (r *Record) Fail(err error) {
	if r.err == nil {
		r.err = err
	}
	r.data, r.unread = nil, 0
}

var errEndsEarly = errors.New("a record ends early")

// has reports whether the record has n more bytes, and if so brings them into r.data.
func (r *Record) has(n int) bool {
	if n > r.Left() {
		r.Fail(errEndsEarly)
	} else if n > len(r.data) {
		r.source.refill(r, n)
	}
	return r.err == nil
}

// Word reads a little-endian number of up to 8 bytes.
func (r *Record) Word(size int) uint64 {
	if len(r.data) < size && !r.has(size) {
		return 0
	}
	var word [8]byte
	copy(word[:size], r.data)
	r.data = r.data[size:]
	return binary.LittleEndian.Uint64(word[:])
}

// View returns the next n bytes, which last until the next call.
func (r *Record) View(n int) []byte {
	if !r.has(n) {
		return nil
	}
	values := r.data[:n]
	r.data = r.data[n:]
	return values
}

// Fill copies out the next len(into) bytes, a window at a time.
func (r *Record) Fill(into []byte) {
	for len(into) > 0 && r.has(1) {
		n := copy(into, r.data)
		into, r.data = into[n:], r.data[n:]
	}
	clear(into)
}

// Skip passes over the rest.
func (r *Record) Skip() {
	for r.Left() > 0 && r.has(1) {
		r.data = nil
	}
}

// End returns the first fault as the file's, counting bytes left over as one.
func (r *Record) End() error {
	if r.Left() > 0 {
		r.Fail(fmt.Errorf("a record has %d bytes too many", r.Left()))
	}
	if r.source != nil && r.source.err != nil {
		return r.source.err
	}
	return Corrupt(r.err)
}
