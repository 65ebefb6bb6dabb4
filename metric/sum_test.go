package metric_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/metric"
)

func ExampleSum() {
	type shop struct {
		name  string
		place []float64
	}
	m, err := metric.Sum(
		metric.NewPart(func(s shop) string { return s.name }, metric.Levenshtein(), 0.7, 10),
		metric.NewPart(func(s shop) []float64 { return s.place }, metric.Haversine(), 0.3, 1000),
	)
	if err != nil {
		panic(err)
	}
	fmt.Println(m)
	fmt.Printf("%.3f\n", m.Distance(shop{"bakery", []float64{50, 14}}, shop{"baker", []float64{51, 14}}))
	// Output:
	// sum(0.7*levenshtein/10+0.3*haversine/1000)
	// 0.103
}

func rowPart(from, to int, m metric.Metric[[]float64], weight, scale float64) metric.Part[[]float64] {
	return metric.NewPart(func(row []float64) []float64 { return row[from:to] }, m, weight, scale)
}

func TestSumKeepsItsContracts(t *testing.T) {
	first := metric.Func[[]float64](func(a, b []float64) float64 { return math.Abs(a[0] - b[0]) })
	m, err := metric.Sum(rowPart(0, 2, metric.Haversine(), 0.1, 3), rowPart(2, 4, metric.L2[float64](), 7, 0.3),
		rowPart(0, 4, metric.L1[float64](), 0, 1), rowPart(3, 4, first, 1, 0.5))
	require.NoError(t, err)
	checkRandomObjects(t, m, 20, func(random *rand.Rand, size int) []float64 {
		return append(drawPlace(random, size), float64(random.IntN(3))/10, float64(random.IntN(3))/10)
	})
	assert.InEpsilon(t, 1e-5, metric.TraitsOf(m).RelativeError, 1e-6)
	assert.Greater(t, metric.TraitsOf(m).AbsoluteError, 2e-7)
	assert.ErrorContains(t, metric.Validate(m, []float64{0, 0, math.NaN(), 0}, make([]float64, 4)), "part 2")
}

func TestSumStopsEarlyAndShowsBrokenParts(t *testing.T) {
	t.Parallel()
	calls := 0
	broken := metric.Func[[]float64](func(_, _ []float64) float64 { calls++; return -1 })
	m, err := metric.Sum(rowPart(0, 1, metric.L1[float64](), 1, 1), rowPart(0, 1, broken, 1, 1))
	require.NoError(t, err)
	assert.Greater(t, m.(metric.Limiter[[]float64]).DistanceWithin([]float64{0}, []float64{5}, 4), 4.0)
	assert.Zero(t, calls)
	assert.Negative(t, m.Distance([]float64{0}, []float64{5}))
}

func TestSumRefusesBadParts(t *testing.T) {
	t.Parallel()
	l1 := metric.L1[float64]()
	for reason, part := range map[string]metric.Part[[]float64]{
		"needs an extract": {},
		"weight must":      rowPart(0, 1, l1, math.NaN(), 1),
		"scale must":       rowPart(0, 1, l1, 1, 0),
		"weight/scale":     rowPart(0, 1, l1, 1e200, 1e-200),
		"positive weight":  rowPart(0, 1, l1, 0, 1),
	} {
		_, err := metric.Sum(part)
		assert.ErrorContains(t, err, reason)
	}
}
