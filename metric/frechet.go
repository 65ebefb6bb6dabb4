package metric

import (
	"fmt"
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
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

func (m *frechet[E]) NewPrepared() Prepared[[]E] { return &frechetQuery[E]{dim: m.dim} }

type frechetQuery[E Number] struct {
	dim           int
	query, object []float64
	extremeQuery  bool
	// The table holds squares, unless a coordinate of either curve is too extreme to square.
	squares bool
	table   alignment
}

func hasExtremeCoordinate(points []float64) bool {
	return slices.ContainsFunc(points, func(x float64) bool { return x != 0 && (math.Abs(x) < 0x1p-390 || math.Abs(x) > 0x1p490) })
}

func (q *frechetQuery[E]) isCurve(length int) bool { return length > 0 && length%q.dim == 0 }

func (q *frechetQuery[E]) Prepare(query []E) {
	q.query = grow.Resize(q.query, len(query))
	vector.Convert(q.query, query)
	q.extremeQuery = hasExtremeCoordinate(q.query)
}

func (q *frechetQuery[E]) DistanceWithin(object []E, limit float64) float64 {
	if !q.isCurve(len(q.query)) || !q.isCurve(len(object)) {
		return math.NaN()
	}
	q.object = grow.Resize(q.object, len(object))
	vector.Convert(q.object, object)
	columns, t, bound := len(q.query)/q.dim, &q.table, limit
	q.squares = !q.extremeQuery && !hasExtremeCoordinate(q.object)
	if q.squares {
		bound = vector.L2.Bound(limit)
	}
	// The walk must end at the two last points, which the table would find out last.
	if q.pointDistance(q.object[len(object)-q.dim:], columns) > bound {
		return beyond(limit)
	}
	t.begin(columns)
	for point := range slices.Chunk(q.object, q.dim) {
		if !t.advance(q.fill(point, columns, bound), bound) {
			return beyond(limit)
		}
	}
	switch {
	case t.to < columns:
		return beyond(limit)
	case q.squares:
		return math.Sqrt(t.above[columns])
	}
	return t.above[columns]
}

// fill computes the row of a point, and returns its last column.
func (q *frechetQuery[E]) fill(point []float64, columns int, bound float64) int {
	t := &q.table
	j, left := t.first(), math.Inf(1)
	for end := min(t.to+1, columns); j <= end; j++ {
		left = greater(q.pointDistance(point, j), lesser(lesser(t.above[j-1], t.above[j]), left))
		t.row[j] = left
	}
	for ; j <= columns && left <= bound; j++ {
		left = greater(q.pointDistance(point, j), left)
		t.row[j] = left
	}
	return j - 1
}

// pointDistance measures from point to the query's point in a column, which count from 1.
func (q *frechetQuery[E]) pointDistance(point []float64, column int) (sum float64) {
	other := q.query[(column-1)*len(point):][:len(point)]
	if !q.squares {
		return vector.Distance(vector.L2, point, other, math.Inf(1))
	}
	for i, x := range point {
		sum += float64((x - other[i]) * (x - other[i]))
	}
	return sum
}
