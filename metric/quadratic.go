package metric

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/portable"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

// Quadratic returns the quadratic form distance √((a−b)ᵀ·matrix·(a−b)). With the
// inverse of a covariance matrix, that is the Mahalanobis distance. The matrix
// must be symmetric and positive semi-definite, and is not kept.
//
// The matrix is factored as L·Lᵀ, and the distance is [L2] between Lᵀa and Lᵀb.
// Stores keep those images, so a search pays O(d) a distance, and Distance O(d²).
// Images are rounded to float64: vectors 10ⁿ times further from the origin than
// from each other lose about n of their distance's 16 digits.
func Quadratic[E Number](matrix [][]float64) (Metric[[]E], error) {
	if err := checkSymmetric(matrix); err != nil {
		return nil, fmt.Errorf("quadratic: %w", err)
	}
	factor, ok := factorSemiDefinite(matrix)
	if !ok {
		return nil, errors.New("quadratic: the matrix is not positive semi-definite, so some squared distances would be negative")
	}
	m, checksum := &quadratic[E]{factor: factor}, sha256.New()
	var encoded []byte
	for i, row := range matrix {
		encoded = encoded[:0]
		for _, x := range row {
			encoded = binary.LittleEndian.AppendUint64(encoded, math.Float64bits(x+0)) // −0 becomes 0
		}
		checksum.Write(encoded)
		m.gain += floats.Norm(factor[i], math.Inf(1))
	}
	m.name = fmt.Sprintf("quadratic:checksum=%x", checksum.Sum(nil)[:8])
	return m, nil
}

// matrixTolerance forgives the rounding in a computed matrix, relative to its diagonal.
const matrixTolerance = 1e-8

func checkSymmetric(matrix [][]float64) error {
	if len(matrix) == 0 {
		return errors.New("the matrix is empty")
	}
	for i, row := range matrix {
		if len(row) != len(matrix) {
			return fmt.Errorf("the matrix must be square, but has %d rows, and row %d has length %d", len(matrix), i+1, len(row))
		}
		if err := validateCoordinates(row); err != nil {
			return fmt.Errorf("row %d of the matrix: %w", i+1, err)
		}
		for j, x := range row[:i] {
			if math.Abs(x-matrix[j][i]) > 100*matrixTolerance*math.Sqrt(math.Abs(row[i]))*math.Sqrt(math.Abs(matrix[j][j])) {
				return fmt.Errorf("the matrix is not symmetric: row %d, column %d is %v, but row %d, column %d is %v",
					i+1, j+1, x, j+1, i+1, matrix[j][i])
			}
		}
	}
	return nil
}

// factorSemiDefinite returns the rows of L, with as many columns as the matrix has
// rank, by Cholesky's method with pivoting. Everything is judged relative to the
// diagonal, so coordinates may be in very different units.
func factorSemiDefinite(matrix [][]float64) (factor [][]float64, ok bool) {
	n := len(matrix)
	factor = make([][]float64, n)
	left, roots := make([]int, n), make([]float64, n)
	for i := range left {
		left[i], roots[i] = i, math.Sqrt(matrix[i][i])
	}
	residual := func(i, j int) float64 {
		return float64((matrix[i][j]+matrix[j][i])/2) - portable.Dot(factor[i], factor[j])
	}
	for {
		pivot, share := -1, float64(n)*0x1p-50
		for _, i := range left {
			if s := residual(i, i) / matrix[i][i]; s > share && matrix[i][i] > 0 {
				pivot, share = i, s
			}
		}
		if pivot < 0 {
			break
		}
		root := math.Sqrt(residual(pivot, pivot))
		left = slices.DeleteFunc(left, func(i int) bool { return i == pivot })
		for _, i := range left {
			factor[i] = append(factor[i], residual(i, pivot)/root)
		}
		factor[pivot] = append(factor[pivot], root)
	}
	for _, i := range left {
		for _, j := range left {
			if !(math.Abs(residual(i, j)) <= matrixTolerance*roots[i]*roots[j]) {
				return nil, false
			}
		}
	}
	return factor, true
}

type quadratic[E Number] struct {
	vector.Codec[E]
	name   string
	factor [][]float64 // rows of L, less their trailing zeros
	gain   float64     // bounds the largest coordinate of an image over that of its vector
}

func (m *quadratic[E]) String() string { return m.name }

// Traits are those of L2, on the images as they were rounded. Before revision 1, that
// rounding depended on the processor.
func (m *quadratic[E]) Traits() Traits {
	traits := TraitsOf(L2[float64]())
	traits.Revision = 1
	return traits
}

func (m *quadratic[E]) Validate(object, _ []E) error {
	if len(object) != len(m.factor) {
		return fmt.Errorf("the vector has dimension %d, but the matrix has %d", len(object), len(m.factor))
	}
	if err := validateCoordinates(object); err != nil {
		return err
	}
	for i, x := range object {
		if math.Abs(float64(x))*m.gain > vector.MaxCoordinate {
			return fmt.Errorf("coordinate %d of %d is %v, which is too large for this matrix", i+1, len(object), x)
		}
	}
	return nil
}

// image returns Lᵀv.
func (m *quadratic[E]) image(spare []float64, v []E) []float64 {
	image := grow.Resize(spare, len(v))
	clear(image)
	rank := 1
	for i, row := range m.factor {
		rank = max(rank, len(row))
		if v[i] != 0 {
			portable.AddScaled(image[:len(row)], float64(v[i]), row)
		}
	}
	return image[:rank]
}

func (m *quadratic[E]) Distance(a, b []E) float64 { return m.DistanceWithin(a, b, math.Inf(1)) }

func (m *quadratic[E]) DistanceWithin(a, b []E, limit float64) float64 {
	if len(a) != len(m.factor) || len(b) != len(m.factor) {
		return math.NaN()
	}
	return vector.Distance(vector.L2, m.image(nil, a), m.image(nil, b), limit)
}
