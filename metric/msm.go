package metric

import (
	"fmt"
	"math"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

// MSM returns the Move-Split-Merge distance between time series, which may differ in
// length: the cheapest way to turn one into the other, where moving a value costs its
// change, and splitting a value in two or merging two equal neighbours costs cost. It
// aligns as dynamic time warping does, but is a metric. Time is O(len(a)·len(b)).
//
// See Stefan, Athitsos and Das, "The Move-Split-Merge metric for time series", 2013.
func MSM[E Number](cost float64) (Metric[[]E], error) {
	if !(cost >= 0 && cost <= vector.MaxCoordinate) {
		return nil, fmt.Errorf("msm: cost is %v, but must be from 0 to 1e300", cost)
	}
	m := &msm[E]{cost: math.Abs(cost)}
	m.prepareWith(m)
	return m, nil
}

type msm[E Number] struct {
	vector.Codec[E]
	byPreparing[[]E]
	cost float64
}

func (m *msm[E]) String() string { return fmt.Sprintf("msm:cost=%v", m.cost) }

func (m *msm[E]) Validate(object, _ []E) error { return validateCoordinates(object) }

func (m *msm[E]) Traits() Traits {
	return Traits{RelativeError: runningSumError, AbsoluteError: math.SmallestNonzeroFloat64}
}

func (m *msm[E]) NewPrepared() Prepared[[]E] { return &msmQuery[E]{cost: m.cost} }

type msmQuery[E Number] struct {
	cost  float64
	query []float64 // after a copy of its first value, so that column j is query[j]
	table alignment
}

func (q *msmQuery[E]) Prepare(query []E) {
	q.query = grow.Resize(q.query, len(query)+1)
	vector.Convert(q.query[1:], query)
	q.query[0] = q.query[min(1, len(query))]
}

func (q *msmQuery[E]) DistanceWithin(object []E, limit float64) float64 {
	columns, t := len(q.query)-1, &q.table
	if columns == 0 || len(object) == 0 {
		return math.NaN()
	}
	// Each value that one series has more than the other takes a split or a merge.
	if math.Abs(float64(columns-len(object)))*q.cost*(1-runningSumError) > limit {
		return beyond(limit)
	}
	t.begin(columns)
	for i, x := range object {
		if !t.advance(q.fill(float64(x), float64(object[max(i-1, 0)]), limit), limit) {
			return beyond(limit)
		}
	}
	if t.to < columns {
		return beyond(limit)
	}
	return t.above[columns]
}

// fill computes the row of the value x, and returns its last column.
func (q *msmQuery[E]) fill(x, previous, limit float64) int {
	ys, t, cost := q.query, &q.table, q.cost
	above, row := t.above[:len(ys)], t.row[:len(ys)]
	j, left := t.first(), math.Inf(1)
	for end := min(t.to+2, len(ys)); j < end; j++ {
		y := ys[j]
		move, merge := above[j-1]+math.Abs(x-y), above[j]+(cost+outside(x, previous, y))
		left = lesser(lesser(move, merge), left+(cost+outside(y, ys[j-1], x)))
		row[j] = left
	}
	for ; j < len(ys) && left <= limit; j++ {
		left += cost + outside(ys[j], ys[j-1], x)
		row[j] = left
	}
	return j - 1
}

// outside returns how far x is from the interval between a and b.
func outside(x, a, b float64) float64 {
	toA, toB := math.Float64bits(x-a), math.Float64bits(x-b)
	sameSide := uint64(int64(^(toA ^ toB)) >> 63)
	return math.Float64frombits(min(toA<<1, toB<<1) >> 1 & sameSide)
}
