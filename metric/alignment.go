package metric

import (
	"math"

	"github.com/mamushi/mamushi/internal/kernel"
)

// This file is what the elastic distances, MSM and Frechet, share: measuring several objects
// at once, each in a SIMD lane.

// aligner is a query under an elastic distance.
type aligner[E Number] interface {
	Prepare(query []E)
	// floor returns a lower bound on the distance to object that takes no table, or NaN if
	// there is no distance.
	floor(object []E) float64
	// align is DistanceWithin for each of up to kernel.AlignLanes objects that have a distance.
	align(objects [][]E, limits, out []float64)
}

// alignedQuery is the Prepared of an elastic distance. It holds the objects that wait for their tables.
type alignedQuery[E Number] struct {
	aligner[E]
	waiting   int
	objects   [kernel.AlignLanes][]E
	limits    [kernel.AlignLanes]float64
	distances [kernel.AlignLanes]float64
	labels    [kernel.AlignLanes]uint32
}

// add gives object the next lane, unless its floor is result enough. flush returns the label.
func (q *alignedQuery[E]) add(object []E, limit float64, label uint32) (distance float64, added bool) {
	floor := q.floor(object)
	if floor > limit || math.IsNaN(floor) {
		return floor, false
	}
	q.objects[q.waiting], q.limits[q.waiting], q.labels[q.waiting] = object, limit, label
	q.waiting++
	return 0, true
}

// flush measures the waiting objects, and returns their labels and distances.
func (q *alignedQuery[E]) flush() ([]uint32, []float64) {
	n := q.waiting
	q.waiting = 0
	q.align(q.objects[:n], q.limits[:n], q.distances[:n])
	clear(q.objects[:n])
	for lane, limit := range q.limits[:n] {
		if q.distances[lane] > limit {
			q.distances[lane] = beyond(limit)
		}
	}
	return q.labels[:n], q.distances[:n]
}

func (q *alignedQuery[E]) DistanceWithin(object []E, limit float64) float64 {
	if distance, added := q.add(object, limit, 0); !added {
		return distance
	}
	_, distances := q.flush()
	return distances[0]
}

// beyond returns the least distance that is above limit, as the result of one cut short.
func beyond(limit float64) float64 { return max(math.Nextafter(limit, math.Inf(1)), 0) }
