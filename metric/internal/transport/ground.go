// Package transport solves the transportation problem behind the earth mover's distance.
//
// Masses and costs are rounded once, to integers of 48 bits or more, and all that
// follows is exact. So the least cost is one number, whichever optimal plan is found,
// whichever histogram comes first, and on any processor.
package transport

import (
	"math"
	"math/bits"
	"slices"
)

// MaxBins is the most bins that a Ground may have. Work and memory grow with its square.
const MaxBins = 4096

// Ground holds the cost of moving mass between any two bins. It never changes.
type Ground struct {
	// The cost from bin i to bin j is table[from[i]+to[j]], so that a grid needs only
	// one entry for each offset between cells.
	table    []int64
	from, to []int32
	shape    []int // of a grid, less any sides of 1; otherwise empty

	costExponent int  // a cost of 1 in the table stands for 2 to this power
	spareBits    uint // below each mass, for the perturbation: see simplex.perturb
}

// NewMatrix returns the Ground of a square matrix of finite costs, none negative.
func NewMatrix(costs [][]float64) *Ground {
	n := len(costs)
	g := &Ground{from: make([]int32, n), to: make([]int32, n)}
	for i := range int32(n) {
		g.from[i], g.to[i] = i*int32(n), i
	}
	g.setTable(slices.Concat(costs...))
	return g
}

// NewGrid returns the Ground of Euclidean distances between the cells of a grid, which
// are one apart and listed with the last axis running fastest.
func NewGrid(shape []int) *Ground {
	shape = slices.DeleteFunc(slices.Clone(shape), func(side int) bool { return side == 1 })
	places, squares := []int32{0}, []float64{0}
	for _, side := range shape {
		var finer []int32
		for _, place := range places {
			for x := range side {
				finer = append(finer, place*int32(2*side-1)+int32(x))
			}
		}
		var sums []float64
		for _, square := range squares {
			for offset := 1 - side; offset < side; offset++ {
				sums = append(sums, square+float64(offset*offset))
			}
		}
		places, squares = finer, sums
	}
	g := &Ground{to: places, shape: shape}
	for _, place := range places {
		g.from = append(g.from, int32(len(squares)/2)-place)
	}
	for i, square := range squares {
		squares[i] = math.Sqrt(square)
	}
	g.setTable(squares)
	return g
}

// setTable scales the costs by a power of two, so that a sum of one for each bin fits in 62 bits.
func (g *Ground) setTable(costs []float64) {
	binBits := bits.Len(uint(g.Bins()))
	_, exponent := math.Frexp(slices.Max(costs))
	g.costExponent, g.spareBits = exponent+binBits-62, uint(binBits)+1
	g.table = make([]int64, len(costs))
	for i, cost := range costs {
		g.table[i] = int64(math.Ceil(math.Ldexp(cost, -g.costExponent)))
	}
}

// Bins returns the number of bins.
func (g *Ground) Bins() int { return len(g.to) }

// Resolution returns the most that rounding has added to a cost.
func (g *Ground) Resolution() float64 { return math.Ldexp(1, g.costExponent) }

// massBits is the logarithm of the total mass of a histogram.
func (g *Ground) massBits() int { return 62 - int(g.spareBits) }

// Scale sets masses to histogram in whole units, of which every histogram has equally
// many. It reports whether histogram is one: a finite number for each bin, none negative
// and some positive.
func Scale[E uint8 | float32 | float64](g *Ground, masses []int64, histogram []E) bool {
	sum, fullest, most := 0.0, 0, E(0)
	for i, x := range histogram {
		if x < 0 {
			return false
		}
		sum += float64(x)
		if x > most {
			fullest, most = i, x
		}
	}
	if len(histogram) != g.Bins() || !(sum > 0 && sum <= math.MaxFloat64) {
		return false
	}
	left := int64(1) << g.massBits()
	total := float64(left)
	for i, x := range histogram {
		masses[i] = int64(float64(float64(x)/sum*total) + 0.5)
		left -= masses[i]
	}
	masses[fullest] += left
	return true
}
