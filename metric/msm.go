package metric

import (
	"fmt"
	"math"

	"github.com/mamushi/mamushi/internal/kernel"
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

func (m *msm[E]) NewPrepared() Prepared[[]E] { return &alignedQuery[E]{aligner: m.newAligner()} }

func (m *msm[E]) NewStore() Store[[]E] { return newAlignedStore[E](m) }

func (m *msm[E]) newAligner() aligner[E] { return &msmQuery[E]{cost: m.cost} }

// Under a limit, the lanes are shared and about a fifth of a table is filled. See BenchmarkElastic.
func (m *msm[E]) costAt(length float64) Cost {
	cells := length * length
	return Cost{Full: 100 + 10*length + 2*cells, Cut: 40 + 4*length + cells/10}
}

type msmQuery[E Number] struct {
	cost   float64
	length int
	query  kernel.MSM
	table  kernel.Alignment
}

func (q *msmQuery[E]) Prepare(query []E) {
	q.length = len(query)
	kernel.SetMSM(&q.query, query, q.cost)
}

// Each value that one series has more than the other takes a split or a merge.
func (q *msmQuery[E]) floor(object []E) float64 {
	if q.length == 0 || len(object) == 0 {
		return math.NaN()
	}
	return math.Abs(float64(q.length-len(object))) * q.cost * (1 - runningSumError)
}

func (q *msmQuery[E]) align(objects [][]E, limits, out []float64) {
	kernel.Align(&q.table, &q.query, objects, limits, out)
}
