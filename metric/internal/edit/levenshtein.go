// Package edit computes edit distances, and stores and scans strings under them.
//
// A scan rules out most strings by a lower bound from their letters, and measures the rest
// with the bit-parallel kernels of package kernel. Which bound and kernel it takes depends
// on the lengths: see [Scanner.Scan].
package edit

import (
	"sync"
	"unicode/utf8"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

var patterns = sync.Pool{New: func() any { return new(kernel.EditPattern) }}

// Levenshtein returns the edit distance, or a number above limit if it is.
func Levenshtein(a, b string, limit float64) float64 {
	a, b = trim(a, b)
	// The time is len(b) steps for every 64 symbols of a, so choose the cheaper order.
	if len(a) < len(b) && len(b) <= 64 || len(a) > len(b) && len(a) > 64 {
		a, b = b, a
	}
	pattern := patterns.Get().(*kernel.EditPattern)
	pattern.Set(a)
	distance := pattern.Distance(b, scan.WholeLimit(limit))
	patterns.Put(pattern)
	return float64(distance)
}

// Query measures Levenshtein distances from one string to others, one by one.
type Query struct{ pattern kernel.EditPattern }

// Prepare sets the query.
func (p *Query) Prepare(query string) { p.pattern.Set(query) }

// DistanceWithin returns the distance to object, or a number above limit if it is.
func (p *Query) DistanceWithin(object string, limit float64) float64 {
	return float64(p.pattern.Distance(object, scan.WholeLimit(limit)))
}

// trim drops the ASCII that a and b both start or end with, which changes no
// edit distance. Any other byte might be part of a longer symbol.
func trim(a, b string) (string, string) {
	for a != "" && b != "" && a[0] == b[0] && a[0] < utf8.RuneSelf {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] && a[len(a)-1] < utf8.RuneSelf {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return a, b
}
