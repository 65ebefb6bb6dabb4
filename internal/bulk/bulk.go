// Package bulk holds what the built-in metrics can do for many objects at once, such as taking
// them from a file without making a value of each.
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

// Tabulator is a scanner that can measure many queries against many objects as one matrix product.
type Tabulator[T any] interface {
	// DistanceTable sets out[i*len(queries)+j] to the distance from queries[j] to positions[i],
	// or returns false if it has no quicker way than a query at a time.
	DistanceTable(queries []T, positions []uint32, out []float64) bool
}

// Decline is the EncodedAppender of a metric that has none.
func Decline([]byte) bool { return false }

// FromLittleEndian fills to with numbers from the start of data.
func FromLittleEndian[E kernel.Coordinate](to []E, data []byte) {
	memory := kernel.AsBytes(to)
	copy(memory, data[:len(memory)])
	ToNativeOrder(to)
}

// ToNativeOrder makes numbers of memory that holds their little-endian bytes.
func ToNativeOrder[E kernel.Coordinate | uint16](numbers []E) {
	if binary.NativeEndian.Uint16([]byte{1, 0}) == 1 {
		return
	}
	for i := range numbers {
		slices.Reverse(kernel.AsBytes(numbers[i : i+1]))
	}
}
