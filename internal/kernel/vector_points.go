package kernel

import (
	"math"
	"slices"
)

// blockPoints is how many points a block of PointBlocks holds.
const blockPoints = 16

// PointBlocks is a set of points, transposed in blocks so that each lane has one.
// The last point fills up the last block.
type PointBlocks struct {
	dim         int
	coordinates []float64
}

// Set copies one or more points of dim coordinates each.
func (p *PointBlocks) Set(points []float64, dim int) {
	count := (len(points)/dim + blockPoints - 1) &^ (blockPoints - 1)
	p.dim, p.coordinates = dim, slices.Grow(p.coordinates[:0], count*dim)[:count*dim]
	for first := 0; first < len(points); first += blockPoints * dim {
		for c := range dim {
			lanes, last := (*[blockPoints]float64)(p.coordinates[first+c*blockPoints:]), len(points)-dim+c
			for lane := range lanes {
				lanes[lane] = points[min(first+lane*dim+c, last)]
			}
		}
	}
}

// Furthest returns the largest squared distance from one of the points to its
// nearest in p, or floor if that is more. It may stop at any that is above bound.
//
// A point is left as soon as it has a neighbour within the largest so far (Taha and
// Hanbury, "An efficient algorithm for calculating the exact Hausdorff distance",
// 2015). The next starts in the same block, since outlines come in order.
func (p *PointBlocks) Furthest(points []float64, floor, bound float64) float64 {
	_, _ = points[p.dim-1], p.coordinates[0]
	return p.furthest(points, floor, bound)
}

func (p *PointBlocks) furthestGo(points []float64, furthest, bound float64) float64 {
	block, size := 0, blockPoints*p.dim
	for ; len(points) >= p.dim && furthest <= bound; points = points[p.dim:] {
		nearest := math.Inf(1)
		for left := len(p.coordinates); left > 0; left -= size {
			for lane := 0; lane < blockPoints && nearest > furthest; lane++ {
				var square float64
				for c, x := range points[:p.dim] {
					d := x - p.coordinates[block+c*blockPoints+lane]
					square += float64(d * d)
				}
				nearest = min(nearest, square)
			}
			if nearest <= furthest {
				break
			}
			block += size
			if block == len(p.coordinates) {
				block = 0
			}
		}
		furthest = max(furthest, nearest)
	}
	return furthest
}
