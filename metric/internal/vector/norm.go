package vector

import (
	"math"

	"github.com/mamushi/mamushi/internal/kernel"
)

// Norm is a distance that a kernel computes in one pass. The kernel returns a fold, such as
// a sum of squares, and the norm turns that into the distance.
type Norm int

// The norms. Directional and Squared rely on their order.
const (
	L1 Norm = iota
	Max
	L2
	Chord
	Angle
)

func (n Norm) fold() kernel.Fold {
	switch n {
	case L1:
		return kernel.SumAbs
	case Max:
		return kernel.MaxAbs
	case L2:
		return kernel.SumSquares
	default:
		return kernel.ScaledSquares
	}
}

// Directional reports whether vectors are scaled to length 1.
func (n Norm) Directional() bool { return n >= Chord }

// Squared reports whether the fold is a sum of squares.
func (n Norm) Squared() bool { return n >= L2 }

// TinySquares is a sum below which squares that underflowed may matter.
const TinySquares = 0x1p-900

// Bound returns a fold above which the distance is surely above limit.
func (n Norm) Bound(limit float64) float64 {
	switch {
	case !n.Squared():
		return limit
	case n == Angle && limit >= 3, n == Chord && limit >= 2:
		return math.Inf(1)
	case n == Angle:
		// The series for 2·sin(limit/2), cut where it is too high. The margin covers the other
		// formula, which obtuse angles take.
		square := limit * limit
		limit *= (1 - square*(1.0/24-square*(1.0/1920))) * (1 + 16*RelativeError)
	}
	// Many sums have the same rounded root, and all must pass.
	return max(limit*limit*(1+0x1p-50), TinySquares)
}

// radius returns a Euclidean distance between two points, as a squared norm sees them,
// above which their distance is surely above limit.
func (n Norm) radius(limit float64) float64 {
	if n != L2 {
		limit = math.Sqrt(n.Bound(limit))
	}
	return limit*(1+4*RelativeError) + 2*math.SmallestNonzeroFloat64
}

// finishDistance turns the fold with a row, taken under the bound of limit, into a distance.
func finishDistance[Q, R Number](n Norm, c *kernel.Comparison[Q, R], row int, fold, limit float64) float64 {
	switch {
	case !n.Squared():
		return fold
	case n == Angle:
		return finishAngle(c, row, fold, limit)
	case n == Chord:
		return min(math.Sqrt(fold), 2)
	case fold >= TinySquares && fold <= math.MaxFloat64, typeOfNumber[Q]() != doubleType:
		return math.Sqrt(fold)
	default:
		return rescaledL2(c.Query, c.Rows[row*len(c.Query):], fold)
	}
}

// finishAngle takes an acute angle from its chord, and an obtuse one from the chord
// to the opposite vector. The arc sine is well conditioned for both.
func finishAngle[Q, R Number](c *kernel.Comparison[Q, R], row int, squaredChord, limit float64) float64 {
	if squaredChord <= 2 {
		return 2 * kernel.ArcSine(math.Sqrt(squaredChord)/2)
	}
	if limit < 1.5 {
		return math.Pi / 2
	}
	opposite := *c
	opposite.QueryScale = -c.QueryScale
	return math.Pi - 2*kernel.ArcSine(math.Sqrt(opposite.One(row, math.Inf(1)))/2)
}

// rescaledL2 is the Euclidean distance where the sum of squares overflowed or
// underflowed. It scales by a power of two, which is exact. b may be nil, for the origin.
func rescaledL2[Q, R Number](a []Q, b []R, failedSum float64) float64 {
	scale := 0x1p600
	if failedSum > 1 {
		scale = 0x1p-600
	}
	var sum, lost float64
	for i, x := range a {
		d := float64(x)
		if b != nil {
			d -= float64(b[i])
		}
		d *= scale
		// Kahan's summation keeps one running sum within RelativeError.
		term := float64(d*d) - lost
		next := sum + term
		sum, lost = next, (next-sum)-term
	}
	return math.Sqrt(sum) / scale
}

// zeroScale turns any row into the origin.
var zeroScale = []float64{0}

// Length returns the Euclidean length of a vector that is not empty.
func Length[E Number](v []E) float64 {
	c := kernel.Comparison[E, E]{Fold: kernel.ScaledSquares, Query: v, Rows: v, QueryScale: 1, Scales: zeroScale}
	sum := c.One(0, math.Inf(1))
	if sum >= TinySquares && sum <= math.MaxFloat64 {
		return math.Sqrt(sum)
	}
	return rescaledL2[E, E](v, nil, sum)
}
