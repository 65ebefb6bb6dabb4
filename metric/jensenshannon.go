package metric

import (
	"errors"
	"fmt"
	"math"

	"github.com/mamushi/mamushi/internal/portable"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

// JensenShannon returns the square root of the Jensen-Shannon divergence between
// histograms, each scaled to sum to 1. It uses natural logarithms, as SciPy does,
// and so lies between 0 and √(ln 2). No coordinate may be negative, nor all zero.
func JensenShannon[E Number]() Metric[[]E] { return jensenShannon[E]{} }

type jensenShannon[E Number] struct{ vector.Codec[E] }

func (jensenShannon[E]) String() string { return "jensenshannon" }

func (jensenShannon[E]) Validate(object, like []E) error {
	if err := validateVector(object, like); err != nil {
		return err
	}
	for i, x := range object {
		if x < 0 {
			return fmt.Errorf("coordinate %d of %d is %v, but a histogram cannot be negative", i+1, len(object), x)
		}
	}
	if histogramMass(object) == 0 {
		return errors.New("the histogram is all zero, so it cannot be scaled to sum to 1")
	}
	return nil
}

// Traits claims Euclidean after Fuglede and Topsøe, "Jensen-Shannon divergence and
// Hilbert space embedding", 2004. The absolute error comes from scaling to sum 1.
func (jensenShannon[E]) Traits() Traits {
	return Traits{RelativeError: runningSumError, AbsoluteError: runningSumError, Euclidean: true}
}

func (m jensenShannon[E]) NewStore() Store[[]E] { return newUnpackingStore(m) }

func (m jensenShannon[E]) Distance(a, b []E) float64 { return m.DistanceWithin(a, b, math.Inf(1)) }

func (jensenShannon[E]) DistanceWithin(a, b []E, limit float64) float64 {
	if len(a) != len(b) {
		return math.NaN()
	}
	massA, massB := histogramMass(a), histogramMass(b)
	sum, enough := 0.0, 2*vector.L2.Bound(limit)
	for i := 0; i < len(a) && sum <= enough; i++ {
		sum += entropiesToMean(float64(a[i])/massA, float64(b[i])/massB)
	}
	return math.Sqrt(sum / 2)
}

func histogramMass[E Number](histogram []E) (mass float64) {
	for _, x := range histogram {
		mass += float64(x)
	}
	return mass
}

// entropiesToMean returns p·ln(p/m) + q·ln(q/m), where m is the mean of p and q.
func entropiesToMean(p, q float64) float64 {
	if p < q {
		p, q = q, p
	}
	if q == 0 {
		return float64(p * math.Ln2)
	}
	total := p + q
	if skew := (p - q) / total; skew < 0.25 {
		// Here the two terms nearly cancel. Their sum is m·Σ skew^2k / (k(2k−1)).
		square, series := skew*skew, 0.0
		for _, coefficient := range &entropySeries {
			series = float64((series + coefficient) * square)
		}
		return float64(series * total / 2)
	}
	return float64(p*portable.Log(2*p/total)) + float64(q*portable.Log(2*q/total))
}

// entropySeries is 1 / (k(2k−1)) for k from 12 down to 1.
var entropySeries = [...]float64{
	1. / 276, 1. / 231, 1. / 190, 1. / 153, 1. / 120, 1. / 91, 1. / 66, 1. / 45, 1. / 28, 1. / 15, 1. / 6, 1,
}
