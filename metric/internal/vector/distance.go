// Package vector computes distances between dense vectors, and stores and scans vectors under them.
//
// A [Store] is one matrix of the narrowest type that loses nothing. A scan under a Euclidean
// norm first rules out rows by a cheap lower bound, from a one-byte sketch of each coordinate
// or from a grid of integers, and bound the rest exactly.
package vector

import (
	"math"

	"github.com/mamushi/mamushi/internal/kernel"
)

// These limits keep every sum finite and bound its rounding error.
const (
	// MaxCoordinate is the largest magnitude of a coordinate.
	MaxCoordinate = 1e300
	// MaxDimension is the most coordinates in a vector.
	MaxDimension = 1 << 20
	// RelativeError covers sixteen partial sums of 2¹⁶ terms each, twice over.
	RelativeError = 0x1p-36
)

// Distance returns the distance under norm, or a number above limit if it is.
// It is NaN if the lengths differ.
func Distance[E Number](norm Norm, a, b []E, limit float64) float64 {
	if len(a) != len(b) {
		return math.NaN()
	}
	if len(a) == 0 {
		return 0
	}
	c := kernel.Comparison[E, E]{Fold: norm.fold(), Query: a, Rows: b}
	if norm.Directional() {
		c.QueryScale, c.Scales = 1/Length(a), []float64{1 / Length(b)}
	}
	return finishDistance(norm, &c, 0, c.One(0, norm.Bound(limit)), limit)
}
