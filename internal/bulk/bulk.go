// Package bulk passes objects from a file to a store without making a value of each.
package bulk

import (
	"encoding/binary"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
)

// Packer is a metric that can fill its own stores, of type S, in bulk. It takes only objects
// that it would find valid. A caller that is refused goes on one object at a time, which names the fault.
type Packer[S any] interface {
	// Adopt returns a store of all the rows, which may own their memory, or false.
	Adopt(rows Matrix) (S, bool)
	// EncodedAppender returns a function that adds an object to a store, from the metric's own
	// encoding, and reports whether it did. The store's first object is the one to be like.
	EncodedAppender(store S) func(data []byte) bool
}

// FromLittleEndian fills to with numbers from the start of data.
func FromLittleEndian[E kernel.Coordinate](to []E, data []byte) {
	memory := kernel.AsBytes(to)
	copy(memory, data[:len(memory)])
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 && len(to) > 0 {
		for number := range slices.Chunk(memory, len(memory)/len(to)) {
			slices.Reverse(number)
		}
	}
}
