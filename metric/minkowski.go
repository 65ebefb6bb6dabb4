package metric

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"

	"github.com/mamushi/mamushi/internal/portable"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

// Minkowski returns the Lp distance: the p-th root of the sum of the p-th powers of
// the absolute differences. It is a metric only if p is at least 1. At 1, 2 and +Inf
// it is [L1], [L2] and [Chebyshev] under another name.
func Minkowski[E Number](p float64) (Metric[[]E], error) {
	name := "minkowski:p=" + strconv.FormatFloat(p, 'g', -1, 64)
	switch {
	case !(p >= 1):
		return nil, fmt.Errorf("minkowski: p is %v, but must be at least 1 for the triangle inequality to hold", p)
	case p == 1:
		return &vectorMetric[E]{name: name, norm: vector.L1}, nil
	case p == 2:
		return &vectorMetric[E]{name: name, norm: vector.L2}, nil
	case math.IsInf(p, 1):
		return &vectorMetric[E]{name: name, norm: vector.Max}, nil
	}
	m := &minkowski[E]{name: name, p: p}
	if halves := 2 * p; halves == math.Trunc(halves) && halves < 1<<16 {
		m.halves = uint(halves)
	}
	return m, nil
}

// runningSumError covers a single running sum over the longest vector, twice over.
const runningSumError = 0x1p-28

// widestPower is the largest exponent of two, either way, that the largest term may have.
const widestPower = 900

type minkowski[E Number] struct {
	vector.Codec[E]
	name   string
	p      float64
	halves uint // 2p, if that is a small whole number
}

func (m *minkowski[E]) String() string { return m.name }

func (m *minkowski[E]) Validate(object, like []E) error { return validateVector(object, like) }

func (m *minkowski[E]) Traits() Traits {
	return Traits{RelativeError: runningSumError, AbsoluteError: math.SmallestNonzeroFloat64}
}

func (m *minkowski[E]) NewStore() Store[[]E] { return newUnpackingStore(m) }

func (m *minkowski[E]) Distance(a, b []E) float64 { return m.DistanceWithin(a, b, math.Inf(1)) }

func (m *minkowski[E]) DistanceWithin(a, b []E, limit float64) float64 {
	largest := vector.Distance(vector.Max, a, b, limit)
	if !(largest > 0 && largest <= limit) {
		return largest
	}
	// Differences are scaled only if their powers could leave the range of float64,
	// and by a power of two if that will do, since it rounds nothing.
	unit := 1.0
	if _, exponent := math.Frexp(largest); m.p > widestPower {
		unit = largest
	} else if m.p*(math.Abs(float64(exponent))+1) > widestPower {
		unit = math.Ldexp(0.5, exponent)
	}
	// The floor keeps the margin from being lost on a subnormal limit.
	beyond, enough := max(limit, 0x1p-1000)*(1+runningSumError), math.Inf(1)
	if beyond < enough {
		enough = m.power(beyond / unit).Hi
		if m.halves > 0 && m.roughlyExceeds(a, b, unit, enough) {
			return beyond
		}
	}
	var sum portable.Wide
	for i, x := range a {
		if gap := math.Abs(float64(x)-float64(b[i])) / unit; gap > 0 {
			sum = sum.Add(m.power(gap))
			if sum.Hi > enough {
				return beyond
			}
		}
	}
	// The root is within 2⁻⁶⁴ of the true one, so it rounds to that if it can.
	return max(largest, unit*sum.Log().Div(m.p).Exp().Hi)
}

// roughlyExceeds sums the powers in plain float64, which is enough to rule most objects out.
func (m *minkowski[E]) roughlyExceeds(a, b []E, unit, enough float64) bool {
	var sum float64
	for i, x := range a {
		gap, power := math.Abs(float64(x)-float64(b[i]))/unit, 1.0
		if m.halves%2 == 1 {
			power = math.Sqrt(gap)
		}
		for n := m.halves / 2; n > 0; n, gap = n/2, gap*gap {
			if n%2 == 1 {
				power *= gap
			}
		}
		sum += power
		if sum > enough {
			return true
		}
	}
	return false
}

// power returns a positive x to the p, by squaring where it can.
func (m *minkowski[E]) power(x float64) portable.Wide {
	base := portable.Wide{Hi: x}
	if m.halves == 0 {
		return base.Log().Mul(portable.Wide{Hi: m.p}).Exp()
	}
	result, whole := base, m.halves/2
	for bit := bits.Len(whole) - 2; bit >= 0; bit-- {
		result = result.Mul(result)
		if whole>>bit&1 == 1 {
			result = result.Mul(base)
		}
	}
	if m.halves%2 == 1 {
		result = result.Mul(base.Sqrt())
	}
	return result
}
