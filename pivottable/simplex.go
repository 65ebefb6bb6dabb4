package pivottable

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// simplex is the projection of Connor, Vadicamo and Rabitti (2017). With the first
// pivot as the origin, an object's distances to p pivots give it p−1 coordinates in
// their span and a height above it. The L2 distance between two such points is a
// lower bound on that between the objects, and so is any part of its sum.
//
// All lengths here are in units of about the pivots' spread, so squares stay in range.
type simplex struct {
	traits  metric.Traits
	unit    float64
	lengths []float64 // from the origin to each other pivot
	// basis turns inner products with the pivots into coordinates. It is the inverse
	// Cholesky factor of their Gram matrix, so row i has i+1 entries.
	basis [][]float64
	gain  float64 // the Frobenius norm of basis: how much it can magnify an error
	skew  float64 // how far the basis may be from orthonormal, as a matrix norm
}

// maxDrift is the error, in units, at which a pivot is dropped. That happens to one
// that is nearly dependent on the others, or remote from all the data.
const maxDrift = 0.1

// newSimplex returns the projection, and those of the pivots that it keeps.
func newSimplex(b *mam.Builder, pivots []mam.Slot) (*simplex, []mam.Slot) {
	fromOrigin := make([]float64, len(pivots))
	b.Distances(pivots[0], pivots, fromOrigin)
	typical := slices.Sorted(slices.Values(fromOrigin))[len(pivots)/2]
	_, exponent := math.Frexp(typical)
	s := &simplex{traits: chordTraits(b.Traits()), unit: max(math.Ldexp(0.5, exponent), finestStep)}

	kept := []mam.Slot{pivots[0]}
	var gram [][]float64
	var residual float64
	for _, pivot := range pivots[1:] {
		distances := make([]float64, len(kept))
		b.Distances(pivot, kept, distances)
		s.toChords(distances)
		length := distances[0] / s.unit
		products := append(s.innerProducts(distances, make([]float64, len(kept)-1)), length*length)
		row, rowResidual := s.nextRow(append(gram, products))

		grown := *s
		grown.lengths = append(grown.lengths, length)
		grown.basis = append(grown.basis, row)
		grown.gain = math.Hypot(s.gain, floats.Norm(row, 2))
		grownResidual := math.Hypot(residual, math.Sqrt2*rowResidual)
		grown.skew = grownResidual + grown.gain*grown.gain*float64(len(kept))*grown.productError(slices.Max(grown.lengths))
		if grown.drift(s.unit, 0) <= maxDrift {
			*s, residual = grown, grownResidual
			kept, gram = append(kept, pivot), append(gram, products)
		}
	}
	return s, kept
}

// nextRow takes one step of Gram-Schmidt for the last pivot of a Gram matrix, given
// as its lower triangle. It also measures how far the result is from orthonormal.
func (s *simplex) nextRow(gram [][]float64) (row []float64, residual float64) {
	last := len(s.basis)
	row = make([]float64, last+1)
	row[last] = 1
	squaredHeight := gram[last][last]
	for i, earlier := range s.basis {
		along := floats.Dot(earlier, gram[last][:i+1])
		floats.AddScaled(row[:i+1], -along, earlier)
		squaredHeight -= along * along
	}
	floats.Scale(1/math.Sqrt(squaredHeight), row)

	image := make([]float64, last+1)
	for i, products := range gram {
		image[i] += floats.Dot(products, row[:i+1])
		floats.AddScaled(image[:i], row[i], products[:i])
	}
	residual = floats.Dot(row, image) - 1
	for i, earlier := range s.basis {
		residual = math.Hypot(residual, floats.Dot(earlier, image[:i+1]))
	}
	return row, math.Abs(residual)
}

// innerProducts applies the law of cosines to an object's distances to the pivots.
func (s *simplex) innerProducts(distances, out []float64) []float64 {
	perUnit := 1 / s.unit
	reach := distances[0] * perUnit
	for i, length := range s.lengths {
		distance := distances[i+1] * perUnit
		out[i] = (reach*reach + length*length - distance*distance) / 2
	}
	return out
}

// project replaces an object's distances to the pivots by its coordinates and height.
func (s *simplex) project(point []float64) {
	s.toChords(point)
	reach := point[0] / s.unit
	s.innerProducts(point, point)
	squaredHeight := reach * reach
	for i := len(s.basis) - 1; i >= 0; i-- {
		point[i] = floats.Dot(s.basis[i], point[:i+1])
		squaredHeight -= point[i] * point[i]
	}
	point[len(s.basis)] = math.Sqrt(max(squaredHeight, 0))
}

// productError bounds the error in one inner product of an object within reach of
// the origin: that of the three distances, and of the arithmetic done on them.
func (s *simplex) productError(reach float64) float64 {
	longest := 0.0
	for _, length := range s.lengths {
		if length > longest {
			longest = length
		}
	}
	squareError := func(length float64) float64 {
		e := 1.25 * (s.traits.RelativeError*length + s.traits.AbsoluteError/s.unit)
		return e * (2*length + e)
	}
	farthest := 1.25*(reach+longest) + 4*s.traits.AbsoluteError/s.unit
	rounding := float64(len(s.lengths)+8) * 0x1p-52 * farthest * farthest
	return (squareError(reach)+squareError(longest)+squareError(farthest))/2 + rounding + finestStep
}

// drift bounds how far the computed point of an object within reach of the origin
// can be from where exact distances would put it, once heights are raised to floor.
// Near zero a square root turns an error of e into one of √e, so a floor helps a lot.
func (s *simplex) drift(reach, floor float64) float64 {
	reach /= s.unit
	product := s.productError(reach)
	coordinates := s.gain * math.Sqrt(float64(len(s.basis))) * product
	reach = 1.25 * (reach + s.traits.AbsoluteError/s.unit)
	squaredHeight := 2*product + s.skew*reach*reach + coordinates*(2*reach+coordinates)
	return coordinates + min(math.Sqrt(squaredHeight), squaredHeight/(2*floor))
}
