// Package bulk passes objects from a file to a store without making a value of each.
package bulk

import (
	"encoding/binary"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
)

// These interfaces are for metrics whose stores, of type S, can be filled in bulk. They take only objects
// that the metric finds valid. A caller that is refused goes on one object at a time, which names the fault.

// Adopter is a metric that can make a store of a Matrix.
type Adopter[S any] interface {
	// Adopt returns a store of all the rows, which may own their memory, or false.
	Adopt(rows Matrix) (S, bool)
}

// Loader is a metric that can add objects to a store straight from its own encoding.
type Loader[S any] interface {
	// EncodedAppender returns a function that adds an object to store, and reports whether it did.
	// It declines the first, which all others must be like.
	EncodedAppender(store S) func(data []byte) bool
}

// Decline is the EncodedAppender of a metric that has none.
func Decline([]byte) bool { return false }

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
