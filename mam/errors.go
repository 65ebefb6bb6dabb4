package mam

import (
	"errors"
	"fmt"
	"math"

	"github.com/mamushi/mamushi/mam/internal/records"
)

// Errors that callers can tell apart with [errors.Is].
var (
	// ErrNotFound is an id that was never given out, or has been deleted.
	ErrNotFound = errors.New("no such object")
	// ErrBadDistance is a metric's returning NaN, infinity or a negative number.
	ErrBadDistance = errors.New("the metric returned an impossible distance")
	// ErrClosed is the use of an Index after Close.
	ErrClosed = errors.New("the index is closed")

	// ErrNotIndex is a file that is not a saved index.
	ErrNotIndex = records.ErrNotIndex
	// ErrTruncated is a saved index that ends early.
	ErrTruncated = records.ErrTruncated
	// ErrCorrupt is a saved index whose bytes have been altered.
	ErrCorrupt = records.ErrCorrupt
	// ErrNewerVersion is a saved index from a later release.
	ErrNewerVersion = records.ErrNewerVersion
	// ErrWrongMetric is a saved index opened under another metric than its own.
	ErrWrongMetric = errors.New("the saved index has another metric")
)

// OptionError is a field of an options struct or a Query with an unusable value.
type OptionError struct {
	Field  string // such as "mtree.Options.Capacity"
	Reason string // such as "is 1, and must be at least 2"
}

// Error returns the field and then the reason.
func (e *OptionError) Error() string { return e.Field + " " + e.Reason }

// ObjectError is an object that the metric refused.
type ObjectError struct {
	Position int // among the objects or queries of the call, from 0
	Err      error
}

// Error returns the position and the metric's reason.
func (e *ObjectError) Error() string { return fmt.Sprintf("object %d: %v", e.Position, e.Err) }

// Unwrap returns the metric's reason.
func (e *ObjectError) Unwrap() error { return e.Err }

func possible(distance float64) bool { return distance >= 0 && distance <= math.MaxFloat64 }

func badDistance(distance float64) error {
	return fmt.Errorf("%w: %v, where it must be finite and not negative", ErrBadDistance, distance)
}

// PanicError is a panic of the metric or the method in a rebuild in the background.
type PanicError struct {
	Value any
	Stack []byte
}

// Error returns the panic's value as text.
func (e *PanicError) Error() string { return fmt.Sprintf("panic: %v", e.Value) }
