package vector

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mamushi/mamushi/internal/kernel"
)

// PrincipalPoints is metric.AxisFinder for a store under a squared norm. The points are of
// the stored type, so that adding them does not widen the store.
func PrincipalPoints[E Number](s *Store[E], sample []uint32, n int) [][]E {
	if len(sample) == 0 || n < 1 {
		return nil
	}
	origin, spread, centred := s.centredSample(s.withoutOutliers(thinnedSample(sample, s.dimension, n)))
	longest := spread
	if s.norm.Directional() {
		// The norm projects points onto the sphere, so short steps keep them near its tangent plane.
		if Length(origin) < 1e-9 {
			origin = s.point(origin, int(sample[0]))
		}
		floats.Scale(192/floats.Norm(origin, math.Inf(1)), origin)
		longest = Length(origin) / 8
	} else if s.stored == byteType {
		longest = 255 * math.Sqrt(float64(s.dimension))
	}
	for i, x := range origin {
		origin[i] = s.stored.nearest(x)
	}
	points := [][]float64{origin}
	if n > 1 && spread > 0 {
		for _, axis := range principalAxes(centred, n-1) {
			if point := s.stored.stepAlong(origin, axis, longest); point != nil {
				points = append(points, point)
			}
		}
	}
	objects := make([][]E, len(points))
	for i, point := range points {
		objects[i] = make([]E, len(point))
		Convert(objects[i], point)
	}
	return objects
}

// thinnedSample bounds the cost of finding n axes, but leaves several rows for each.
func thinnedSample(sample []uint32, dimension, n int) []uint32 {
	const productBudget = 100e6 // multiplications in one product of matrices
	width := min(n, dimension) + spareAxes
	return thinned(sample, max(3*width, int(productBudget/float64(dimension)/float64(width))))
}

// thinned returns at most keep of the positions, evenly spaced.
func thinned(sample []uint32, keep int) []uint32 {
	if len(sample) <= keep {
		return sample
	}
	kept := make([]uint32, keep)
	for i := range kept {
		kept[i] = sample[int64(i)*int64(len(sample))/int64(keep)]
	}
	return kept
}

// withoutOutliers leaves out the few rows that lie many times as far out as the rest. One of those
// would decide the mean, an axis and the length of every step.
func (s *Store[E]) withoutOutliers(sample []uint32) []uint32 {
	const medianSample, outlierFactor = 31, 8
	var point []float64
	columns := make([][]float64, s.dimension)
	for _, position := range thinned(sample, medianSample) {
		point = s.point(point, int(position))
		for j, x := range point {
			columns[j] = append(columns[j], x)
		}
	}
	middle, distances := make([]float64, s.dimension), make([]float64, len(sample))
	for j, column := range columns {
		slices.Sort(column)
		middle[j] = column[len(column)/2]
	}
	for i, position := range sample {
		point = s.point(point, int(position))
		distances[i] = Distance(L2, point, middle, math.Inf(1))
	}
	usual := slices.Sorted(slices.Values(distances))[len(sample)-1-len(sample)/10]
	bulk := make([]uint32, 0, len(sample))
	for i, position := range sample {
		if usual == 0 || distances[i] <= outlierFactor*usual {
			bulk = append(bulk, position)
		}
	}
	return bulk
}

// centredSample returns the mean, the largest distance from it, and the rows less
// the mean in units of that distance.
func (s *Store[E]) centredSample(sample []uint32) (mean []float64, spread float64, centred kernel.Dense) {
	var point []float64
	mean = make([]float64, s.dimension)
	for _, position := range sample {
		point = s.point(point, int(position))
		floats.AddScaled(mean, 1/float64(len(sample)), point)
	}
	for _, position := range sample {
		point = s.point(point, int(position))
		spread = max(spread, Distance(L2, point, mean, math.Inf(1)))
	}
	centred = kernel.NewDense(len(sample), s.dimension)
	for i, position := range sample {
		point = s.point(point, int(position))
		row := centred.Row(i)
		for j, x := range point {
			// Subnormal numbers would slow the products down.
			if y := (x - mean[j]) / spread; math.Abs(y) > 1e-12 {
				row[j] = float32(y)
			}
		}
	}
	return mean, spread, centred
}

// nearest returns the valid coordinate of type t that is nearest to x.
func (t numberType) nearest(x float64) float64 {
	switch t {
	case byteType:
		return math.Round(min(max(x, 0), 255))
	case singleType:
		return float64(float32(min(max(x, -math.MaxFloat32), math.MaxFloat32)))
	default:
		return min(max(x, -MaxCoordinate), MaxCoordinate)
	}
}

// stepAlong returns a point of type t in either direction along a unit axis, or nil.
// Rounding bends short steps and clamping bends long ones, so it tries several,
// and takes a shorter one only if that is clearly straighter.
func (t numberType) stepAlong(origin, axis []float64, longest float64) (best []float64) {
	point, step, leastBend := make([]float64, len(origin)), make([]float64, len(origin)), math.Inf(1)
	// The tries are counted, since a subnormal length stops shrinking. The last is about 1/256 of the first.
	const tries, shrink = 25, 0.8
	for try, length := 0, longest; try < tries && leastBend > 1e-4; try, length = try+1, length*shrink {
		for _, signed := range []float64{length, -length} {
			for i, x := range origin {
				point[i] = t.nearest(x + signed*axis[i])
				step[i] = (point[i] - x) / signed
			}
			// A step that was rounded away gives NaN, which is not taken.
			if bend := 1 - floats.Dot(step, axis)/floats.Norm(step, 2); bend < 0.9*leastBend && floats.Norm(point, 1) > 0 {
				best, leastBend = slices.Clone(point), bend
			}
		}
	}
	return best
}

// spareAxes are found beyond those asked for, which makes the last of those converge.
const spareAxes = 12

// principalAxes returns at most n unit axes of centred rows, longest first, by the
// randomised subspace iteration of Halko, Martinsson and Tropp ("Finding structure
// with randomness", 2011). float32 is enough: no answer depends on the axes.
func principalAxes(centred kernel.Dense, n int) [][]float64 {
	width := min(min(n, centred.Rows)+spareAxes, centred.Columns)
	projected, random := kernel.NewDense(centred.Rows, width), rand.New(rand.NewPCG(1, 1))
	for i := range projected.Rows {
		for j := range width {
			projected.Row(i)[j] = float32(random.NormFloat64())
		}
	}
	var basis kernel.Dense
	transposed := centred.Transposed()
	for range 3 {
		basis = kernel.TransposedProduct(projected, centred)
		orthonormalise(basis)
		projected = kernel.TransposedProduct(transposed, basis.Transposed())
	}

	var scatter mat.SymDense
	var eigen mat.EigenSym
	scatter.SymOuterK(1, widenedMatrix(projected.Transposed()))
	if !eigen.Factorize(&scatter, true) {
		return nil
	}
	var rotation, axes mat.Dense
	eigen.VectorsTo(&rotation)
	axes.Mul(rotation.T(), widenedMatrix(basis))
	var longestFirst [][]float64
	variances := eigen.Values(nil)
	for i := width - 1; i >= max(0, width-n) && variances[i] > 1e-11*variances[width-1]; i-- {
		longestFirst = append(longestFirst, axes.RawRowView(i))
	}
	return longestFirst
}

func widenedMatrix(m kernel.Dense) *mat.Dense {
	wide := mat.NewDense(m.Rows, m.Columns, nil)
	for i := range m.Rows {
		Convert(wide.RawRowView(i), m.Row(i))
	}
	return wide
}

// orthonormalise runs Gram-Schmidt on the rows, twice for accuracy. A row that
// the second pass still shrinks lay in the span of the others, and becomes zero.
func orthonormalise(m kernel.Dense) {
	row := func(i int) blas32.Vector { return blas32.Vector{N: m.Columns, Inc: 1, Data: m.Row(i)} }
	for i := range m.Rows {
		for _, least := range []float32{1e-30, 0.5} {
			for j := range i {
				blas32.Axpy(-blas32.Dot(row(i), row(j)), row(j), row(i))
			}
			if length := blas32.Nrm2(row(i)); length > least {
				blas32.Scal(1/length, row(i))
			} else {
				blas32.Scal(0, row(i))
			}
		}
	}
}
