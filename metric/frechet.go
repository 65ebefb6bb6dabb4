package metric

import (
	"fmt"
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

// Frechet returns the discrete Fréchet distance between curves: the shortest leash,
// under [L2], that lets two walkers step along them from first point to last, neither
// going back. An object is laid out as for [Hausdorff], and curves may differ in length.
// Time is O(len(a)·len(b)/dim).
func Frechet[E Number](dim int) (Metric[[]E], error) {
	if err := checkPointSize("frechet", dim); err != nil {
		return nil, err
	}
	m := &frechet[E]{pointList[E]{dim: dim}}
	m.prepareWith(m)
	return m, nil
}

type frechet[E Number] struct{ pointList[E] }

func (m *frechet[E]) String() string { return fmt.Sprintf("frechet:dim=%d", m.dim) }

func (m *frechet[E]) NewPrepared() Prepared[[]E] { return &alignedQuery[E]{aligner: m.newAligner()} }

func (m *frechet[E]) NewStore() Store[[]E] { return newAlignedStore[E](m) }

func (m *frechet[E]) newAligner() aligner[E] {
	dim := m.dim
	return &frechetQuery[E]{squares: kernel.Frechet{Dim: dim}, roots: kernel.Frechet{Dim: dim, Between: pointDistance}}
}

// Under a limit, the ends of most curves rule them out. See BenchmarkElastic.
func (m *frechet[E]) costAt(length float64) Cost {
	points := length / float64(m.dim)
	return Cost{Full: 100 + 10*length + points*(points+length)/2, Cut: 20 + length/2 + points*length/150}
}

type frechetQuery[E Number] struct {
	// A table holds squares, unless a coordinate of either curve is too extreme to square.
	squares, roots kernel.Frechet
	extremeQuery   bool
	table          kernel.Alignment
}

func pointDistance(a, b []float64) float64 { return vector.Distance(vector.L2, a, b, math.Inf(1)) }

func hasExtremeCoordinate[E Number](points []E) bool {
	for _, x := range points {
		size := math.Abs(float64(x))
		if size > 0x1p490 || size < 0x1p-390 && size != 0 {
			return true
		}
	}
	return false
}

func (q *frechetQuery[E]) Prepare(query []E) {
	points := grow.Resize(q.squares.Points, len(query))
	vector.Convert(points, query)
	q.squares.Points, q.roots.Points = points, points
	q.extremeQuery = hasExtremeCoordinate(query)
}

// The walkers start together and end together. Coordinates are compared singly, which cannot overflow.
func (q *frechetQuery[E]) floor(object []E) float64 {
	query, dim := q.squares.Points, q.squares.Dim
	if len(query) == 0 || len(object) == 0 || len(query)%dim != 0 || len(object)%dim != 0 {
		return math.NaN()
	}
	queryEnd, objectEnd, widest := query[len(query)-dim:], object[len(object)-dim:], 0.0
	for i := range dim {
		widest = max(widest, math.Abs(query[i]-float64(object[i])), math.Abs(queryEnd[i]-float64(objectEnd[i])))
	}
	return widest * (1 - runningSumError)
}

func (q *frechetQuery[E]) align(objects [][]E, limits, out []float64) {
	switch {
	case !q.extremeQuery && !slices.ContainsFunc(objects, hasExtremeCoordinate[E]):
		q.alignSquares(objects, limits, out)
	case len(objects) == 1:
		kernel.Align(&q.table, &q.roots, objects, limits, out)
	default:
		// The two kinds of table round differently, so a pair's kind must not depend on its neighbours.
		for i := range objects {
			q.align(objects[i:i+1], limits[i:i+1], out[i:i+1])
		}
	}
}

func (q *frechetQuery[E]) alignSquares(objects [][]E, limits, out []float64) {
	var bounds [kernel.AlignLanes]float64
	for i, limit := range limits {
		bounds[i] = vector.L2.Bound(limit)
	}
	kernel.Align(&q.table, &q.squares, objects, bounds[:len(limits)], out)
	for i, square := range out {
		out[i] = math.Sqrt(square)
	}
}
