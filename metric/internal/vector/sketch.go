package vector

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/internal/lazy"
	"github.com/mamushi/mamushi/metric/internal/scan"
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
	guard    lazy.Guard
	frame    kernel.Frame // its scale is a power of two, which brings most rows to a length near 1
	fittedAt int
	spare    []float32
}

// suitsSketch reports whether the store is one that gains from a sketch.
func (s *Store[E]) suitsSketch() bool {
	return s.norm.Squared() && s.stored != byteType && s.count >= minSketchRows &&
		s.dimension >= kernel.MinSketchLength && s.dimension <= kernel.MaxSketchLength
}

// screens reports whether a scan of so many rows should start with the sketch, and builds that
// if it is due. Without SIMD, bytes are no quicker than the rows themselves.
func (s *Store[E]) screens(rows int, sinks []scan.Sink) bool {
	if !s.suitsSketch() || rows < minSketchRows || kernel.Active() == kernel.Go {
		return false
	}
	wanted := func() bool {
		return slices.ContainsFunc(sinks, func(sink scan.Sink) bool { return sink.Limit() >= 0 })
	}
	return s.sketch.guard.Ready(int64(rows)*int64(len(sinks)), s.count, wanted, s.extendSketch)
}

// extendSketch adds some rows to the sketch, and reports whether it has them all.
func (s *Store[E]) extendSketch() bool {
	k := &s.sketch
	if s.count/sketchRefitGrowth >= k.fittedAt {
		s.fitSketch()
	}
	k.Plan = grow.Plan{Objects: s.count, Sure: true}
	if s.plan.Objects > s.count {
		k.Plan = s.plan
	}
	for range min(s.count-k.Len(), scanStep/s.dimension) {
		scale, start := 1.0, k.Len()*s.dimension
		if s.norm.Directional() {
			scale = s.scales[k.Len()]
		}
		if s.stored == singleType {
			k.spare = kernel.ToFrame(k.spare, &k.frame, s.singles[start:][:s.dimension], scale)
		} else {
			k.spare = kernel.ToFrame(k.spare, &k.frame, s.doubles[start:][:s.dimension], scale)
		}
		k.Append(k.spare)
	}
	return k.Len() == s.count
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
	centre := make([]float64, s.dimension)
	for j := range centre {
		for i, point := range sample {
			values[i] = point[j]
		}
		centre[j] = median()
	}
	for i, point := range sample {
		values[i] = Distance(Max, point, centre, math.Inf(1))
	}
	_, exponent := math.Frexp(median())
	k := &s.sketch
	k.Truncate(0)
	k.frame = kernel.Frame{Centre: centre, Scale: math.Ldexp(1, min(-exponent, 1000))}
	k.fittedAt = s.count
}
