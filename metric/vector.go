package metric

import (
	"errors"
	"fmt"
	"math"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

// Number is a coordinate of a dense vector. It is the type that callers pass:
// vectors are stored in the narrowest of these types that loses nothing.
//
// A valid vector has from 1 to 2²⁰ coordinates, none above 1e300 in magnitude.
// The distance between vectors of different lengths is NaN.
type Number interface{ uint8 | float32 | float64 }

// L1 returns the Manhattan distance: the sum of the absolute differences.
func L1[E Number]() Metric[[]E] { return &vectorMetric[E]{name: "l1", norm: vector.L1} }

// L2 returns the Euclidean distance.
func L2[E Number]() Metric[[]E] { return &vectorMetric[E]{name: "l2", norm: vector.L2} }

// Chebyshev returns the L∞ distance: the largest absolute difference.
func Chebyshev[E Number]() Metric[[]E] { return &vectorMetric[E]{name: "chebyshev", norm: vector.Max} }

// Chord returns the Euclidean distance between vectors scaled to length 1, from 0
// to 2. It ranks as cosine similarity does. The zero vector is invalid.
func Chord[E Number]() Metric[[]E] { return &vectorMetric[E]{name: "chord", norm: vector.Chord} }

// Angular returns the angle between vectors, in radians. It ranks as cosine
// similarity does, and stays accurate near 0 and π. The zero vector is invalid.
func Angular[E Number]() Metric[[]E] { return &vectorMetric[E]{name: "angular", norm: vector.Angle} }

// vectorMetric is a distance that a kernel computes in one pass.
type vectorMetric[E Number] struct {
	vector.Codec[E]
	name string
	norm vector.Norm
}

func (m *vectorMetric[E]) String() string { return m.name }

func (m *vectorMetric[E]) Distance(a, b []E) float64 { return m.DistanceWithin(a, b, math.Inf(1)) }

func (m *vectorMetric[E]) DistanceWithin(a, b []E, limit float64) float64 {
	return vector.Distance(m.norm, a, b, limit)
}

func (m *vectorMetric[E]) Validate(object, like []E) error {
	if err := validateVector(object, like); err != nil {
		return err
	}
	if m.norm.Directional() && !vector.HasDirection(object) {
		return errors.New("the vector is zero (or shorter than 1e-300), so it has no direction")
	}
	return nil
}

func validateVector[E Number](object, like []E) error {
	if len(object) != len(like) {
		return fmt.Errorf("the vector has dimension %d, but the others have %d", len(object), len(like))
	}
	return validateCoordinates(object)
}

func validateCoordinates[E Number](object []E) error {
	switch {
	case len(object) == 0:
		return errors.New("the vector is empty")
	case len(object) > vector.MaxDimension:
		return fmt.Errorf("the vector has %d coordinates, above the limit of %d", len(object), vector.MaxDimension)
	case kernel.AllWithin(object, vector.MaxCoordinate):
		return nil
	}
	for i, x := range object {
		if !(math.Abs(float64(x)) <= vector.MaxCoordinate) {
			return fmt.Errorf("coordinate %d of %d is %v: it must be a number between -1e300 and 1e300", i+1, len(object), x)
		}
	}
	return nil
}

func (m *vectorMetric[E]) Traits() Traits {
	switch {
	case m.norm.Directional():
		// The rounding of a vector's length moves it off the sphere, however near the other is.
		return Traits{RelativeError: 2 * vector.RelativeError, AbsoluteError: 2 * vector.RelativeError, Euclidean: m.norm == vector.Chord, Angular: m.norm == vector.Angle}
	case m.norm != vector.L2 && vector.IsByte[E]():
		return Traits{Integer: true}
	case m.norm == vector.L2:
		// A square root halves the error of its sum.
		return Traits{RelativeError: vector.RelativeError / 2, AbsoluteError: math.SmallestNonzeroFloat64, Euclidean: true}
	default:
		return Traits{RelativeError: vector.RelativeError, AbsoluteError: math.SmallestNonzeroFloat64}
	}
}
