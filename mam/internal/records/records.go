// Package records reads and writes the frame of a saved index: a header, and then records
// with checksums, as docs/file-format.md describes. It does not know what they hold.
package records

import (
	"errors"
	"fmt"
)

const (
	magic = "\x89MAM\r\n\x1a\n"

	// FirstVersion has the index alone.
	FirstVersion = 1
	// CacheVersion has past queries after it.
	CacheVersion = 2

	// UsualBytes is the size at which a writer should end a record, if it has the choice.
	UsualBytes = 1 << 20
)

// The faults of a file. Package mam documents them.
var (
	ErrNotIndex     = errors.New("not a saved index")
	ErrTruncated    = errors.New("the saved index is truncated")
	ErrCorrupt      = errors.New("the saved index is altered or damaged")
	ErrNewerVersion = errors.New("the saved index has a newer format")
)

// Corrupt wraps a cause in ErrCorrupt, unless it is nil.
func Corrupt(cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrCorrupt, cause)
}
