// Package lend lets a loader pass objects from a file to a store without allocating each one.
package lend

import "unsafe"

// Lender is a metric that can decode an object for its own store, which copies it.
type Lender[T any] interface {
	// LendObject is DecodeObject, but the result may share memory with spare, which is an
	// earlier result or the zero value, and with data.
	LendObject(spare T, data []byte) (T, error)
}

// Viewer is a store that can show how it holds an object. Objects with the same bytes are identical.
type Viewer interface {
	// View returns bytes that must not be changed, or false if the store cannot show any.
	View(position uint32) ([]byte, bool)
}

// Bytes returns the memory of some numbers.
func Bytes[N uint32 | uint64](numbers []N) []byte {
	var one N
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), len(numbers)*int(unsafe.Sizeof(one)))
}
