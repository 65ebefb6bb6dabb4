package metric

import (
	"fmt"
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

// Hausdorff returns the Hausdorff distance between sets of points: the furthest
// that a point of either lies, under [L2], from the nearest point of the other. An
// object is the coordinates of one or more points of dim coordinates each, one
// point after another. Sets may differ in size.
func Hausdorff[E Number](dim int) (Metric[[]E], error) {
	if err := checkPointSize("hausdorff", dim); err != nil {
		return nil, err
	}
	m := &hausdorff[E]{pointList[E]{dim: dim}}
	m.prepareWith(m)
	return m, nil
}

type hausdorff[E Number] struct{ pointList[E] }

func (m *hausdorff[E]) String() string { return fmt.Sprintf("hausdorff:dim=%d", m.dim) }

func (m *hausdorff[E]) NewPrepared() Prepared[[]E] { return &hausdorffQuery[E]{dim: m.dim} }

type hausdorffQuery[E Number] struct {
	dim                       int
	query, object             []float64
	queryBlocks, objectBlocks kernel.PointBlocks
}

func (h *hausdorffQuery[E]) isPointSet(length int) bool { return length > 0 && length%h.dim == 0 }

func (h *hausdorffQuery[E]) Prepare(query []E) {
	h.query = grow.Resize(h.query, len(query))
	vector.Convert(h.query, query)
	if h.isPointSet(len(query)) {
		h.queryBlocks.Set(h.query, h.dim)
	}
}

func (h *hausdorffQuery[E]) DistanceWithin(object []E, limit float64) float64 {
	if !h.isPointSet(len(h.query)) || !h.isPointSet(len(object)) {
		return math.NaN()
	}
	points, ok := any(object).([]float64)
	if !ok {
		h.object = grow.Resize(h.object, len(object))
		vector.Convert(h.object, object)
		points = h.object
	}
	// Most objects are rejected in this direction, before they are transposed.
	bound := vector.L2.Bound(limit)
	square := h.queryBlocks.Furthest(points, 0, bound)
	if square <= bound {
		h.objectBlocks.Set(points, h.dim)
		square = h.objectBlocks.Furthest(h.query, square, bound)
	}
	if math.IsInf(square, 1) || square < vector.TinySquares && (hasTinyCoordinate(points) || hasTinyCoordinate(h.query)) {
		return max(directedHausdorff(points, h.query, h.dim), directedHausdorff(h.query, points, h.dim))
	}
	return math.Sqrt(square)
}

// hasTinyCoordinate reports whether a difference could be too small to square.
func hasTinyCoordinate(points []float64) bool {
	return slices.ContainsFunc(points, func(x float64) bool { return x != 0 && math.Abs(x) < 0x1p-390 })
}

// directedHausdorff is the slow way, for squares outside the range of float64.
func directedHausdorff(from, to []float64, dim int) (furthest float64) {
	for a := range slices.Chunk(from, dim) {
		nearest := math.Inf(1)
		for b := range slices.Chunk(to, dim) {
			nearest = min(nearest, vector.Distance(vector.L2, a, b, nearest))
			if nearest <= furthest {
				break
			}
		}
		furthest = max(furthest, nearest)
	}
	return furthest
}
