package records

import (
	"encoding/binary"
	"io"

	"github.com/zeebo/xxh3"
)

// Writer writes a file, and stops at its first error.
type Writer struct {
	w      io.Writer
	number uint64
	err    error
}

// NewWriter writes the header.
func NewWriter(w io.Writer, version uint64) *Writer {
	out := &Writer{w: w}
	out.write(binary.LittleEndian.AppendUint64([]byte(magic), version))
	return out
}

// Record writes one record. Its length has a checksum of its own, which is how a reader
// tells an altered length from a truncated file.
func (w *Writer) Record(data []byte) {
	w.write(binary.LittleEndian.AppendUint64(nil, uint64(len(data))))
	w.write(data)
}

// Err returns the first error.
func (w *Writer) Err() error { return w.err }

// write writes data and its checksum. Seeding each checksum with its number
// catches records that were swapped or left out.
func (w *Writer) write(data []byte) {
	if w.err == nil {
		_, w.err = w.w.Write(data)
	}
	if w.err == nil {
		_, w.err = w.w.Write(binary.LittleEndian.AppendUint64(nil, xxh3.HashSeed(data, w.number)))
	}
	w.number++
}
