package vector

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

const (
	// minSketchRows is the number of rows, in a store or in a scan, from which a sketch pays.
	minSketchRows = 256
	// sketchRefitGrowth is the growth after which its centre is chosen again.
	sketchRefitGrowth = 8
)

// sketch is a copy of a store's float rows, centred and quantised to one byte a coordinate.
// A badly chosen centre slows a scan, but loses no hit.
type sketch struct {
	kernel.Sketch
	centre   []float64
	scale    float64 // a power of two, which brings most rows to a length near 1
	fittedAt int
	spare    []float64
}

// toFrame moves a point into the sketch's frame.
func (k *sketch) toFrame(point []float64) []float64 {
	for i, centre := range k.centre[:len(point)] {
		point[i] = (point[i] - centre) * k.scale
	}
	return point
}

// extendSketch brings the sketch up to date, if the store is one that gains from it.
func (s *Store[E]) extendSketch() {
	k := &s.sketch
	if !s.norm.Squared() || s.stored == byteType || s.dimension < kernel.MinSketchLength ||
		s.dimension > kernel.MaxSketchLength || s.count < minSketchRows && k.fittedAt == 0 {
		return
	}
	if s.count/sketchRefitGrowth >= k.fittedAt {
		s.fitSketch()
	}
	for k.Plan = s.plan; k.Len() < s.count; {
		k.spare = s.point(k.spare, k.Len())
		k.Append(k.toFrame(k.spare))
	}
}

// fitSketch empties the sketch and chooses its frame, by medians so that outliers do not move it.
func (s *Store[E]) fitSketch() {
	const size = 63
	var sample [size][]float64
	var values [size]float64
	median := func() float64 {
		slices.Sort(values[:])
		return values[size/2]
	}
	for i := range sample {
		sample[i] = s.point(nil, s.count/size*i)
	}
	k := &s.sketch
	k.Truncate(0)
	k.centre, k.fittedAt = grow.Resize(k.centre, s.dimension), s.count
	for j := range k.centre {
		for i, point := range sample {
			values[i] = point[j]
		}
		k.centre[j] = median()
	}
	for i, point := range sample {
		values[i] = Distance(Max, point, k.centre, math.Inf(1))
	}
	_, exponent := math.Frexp(median())
	k.scale = math.Ldexp(1, min(-exponent, 1000))
}

// screens reports whether a scan of so many rows should start with the sketch. Without
// SIMD, bytes are no quicker than the rows themselves.
func (s *Store[E]) screens(rows int) bool {
	return s.sketch.Len() > 0 && rows >= minSketchRows && kernel.Active() != kernel.Go
}
