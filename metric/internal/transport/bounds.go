package transport

import (
	"math"
	"slices"
)

// shrink keeps a bound that is summed in floating point below the exact cost.
const shrink = 1 - 0x1p-32

// alongAxis returns the distance between the histograms' marginals on one axis of a grid,
// whose cells are stride bins apart. On a line, that is the mass that crosses each gap.
func (s *Solver) alongAxis(side, stride int) float64 {
	shadow := s.sums[:side]
	clear(shadow)
	for rest := s.excess; len(rest) > 0; {
		for x := range shadow {
			for _, excess := range rest[:stride] {
				shadow[x] += excess
			}
			rest = rest[stride:]
		}
	}
	var crossing, work int64
	for _, excess := range shadow {
		crossing += excess
		work += max(crossing, -crossing)
	}
	return math.Ldexp(float64(work), -s.ground.massBits())
}

// axesBound costs O(bins). Any plan moves at least alongAxis along each axis, and the
// lengths of its moves add up to no less than the length of that vector.
func (s *Solver) axesBound() float64 {
	squares, stride := 0.0, s.ground.Bins()
	for _, side := range s.ground.shape {
		stride /= side
		along := s.alongAxis(side, stride)
		squares += float64(along * along)
	}
	return math.Sqrt(squares) * shrink
}

// nearestBound costs one pass over the cost matrix. It is a solution of the dual: each
// source pays the way to its nearest sink, and each sink the least that is then left to pay.
func (s *Solver) nearestBound() float64 {
	left := s.sums[:s.sinks]
	for j := range left {
		left[j] = math.MaxInt64
	}
	work := 0.0
	for i := range s.sources {
		row := s.row(i)
		nearest := slices.Min(row)
		for j, cost := range row {
			left[j] = min(left[j], cost-nearest)
		}
		work += float64(float64(s.mass[i]) * float64(nearest))
	}
	for j, cost := range left {
		work += float64(float64(s.mass[s.sources+j]) * float64(cost))
	}
	return s.ground.distance(work * shrink)
}
