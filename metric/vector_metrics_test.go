package metric_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/metric"
)

func mustVectorMetric(m metric.Metric[[]float64], err error) metric.Metric[[]float64] {
	if err != nil {
		panic(err)
	}
	return m
}

// halvingMatrix is positive definite, with entries 2^−|i−j|.
func halvingMatrix(n int) [][]float64 {
	matrix := make([][]float64, n)
	for i := range matrix {
		for j := range n {
			matrix[i] = append(matrix[i], math.Ldexp(1, -max(i-j, j-i)))
		}
	}
	return matrix
}

// otherVectorMetrics have no kernel of their own, and take an even dimension.
func otherVectorMetrics(dimension int) []metric.Metric[[]float64] {
	return []metric.Metric[[]float64]{
		mustVectorMetric(metric.Quadratic[float64](halvingMatrix(dimension))),
		mustVectorMetric(metric.Hausdorff[float64](2)),
		metric.JensenShannon[float64](),
		mustVectorMetric(metric.Minkowski[float64](3)),
		mustVectorMetric(metric.Minkowski[float64](1.5)),
		mustVectorMetric(metric.Minkowski[float64](2.7)),
	}
}

func TestVectorMetricsAgreeWithSciPy(t *testing.T) {
	t.Parallel()
	// From SciPy 1.10, with scikit-learn for angular and chord.
	want := map[string]float64{
		"l1": 15.079999999999998, "l2": 8.047260403391952, "chebyshev": 6.1,
		"minkowski:p=3": 6.862171706574281, "minkowski:p=1.5": 9.731589256795647, "minkowski:p=2.7": 7.084676472408287,
		"angular": 1.2616081132635, "chord": 1.1795885346116879, "jensenshannon": 0.6009182669022768,
		"quadratic:checksum=60ffeb4c9bba4a4b": 6.915826053335929, "hausdorff:dim=2": 2.859440504714165,
	}
	a, b := []float64{0.3, 0, 2.5, 1.1, 7, 0.02}, []float64{4.2, 0.6, 2.4, 0, 0.9, 3.3}
	for _, m := range append(kernelMetrics[float64](), otherVectorMetrics(6)...) {
		assert.InEpsilon(t, want[metric.Name(m)], m.Distance(a, b), 1e-13, metric.Name(m))
		assert.True(t, math.IsNaN(m.Distance(a, b[:5])), metric.Name(m))
		assert.Error(t, metric.Validate(m, b[:5], a), metric.Name(m))
		assert.ErrorContains(t, metric.Validate(m, []float64{1, math.NaN(), 1, 1, 1, 1}, a), "coordinate 2 of 6")
		assert.Implements(t, (*metric.Codec[[]float64])(nil), m)
	}
}

func TestOtherVectorStoresEqualDistance(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		dimension := 2 * rapid.IntRange(1, 4).Draw(t, "half the dimension")
		checkVectorStore(t, rapid.SampledFrom(otherVectorMetrics(dimension)).Draw(t, "metric"), len(coordinateKinds), dimension)
	})
}

// A point on the segment between two others makes the triangle inequality tight.
func TestVectorMetricsKeepTheirErrorBounds(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		dimension := 2 * rapid.IntRange(1, 40).Draw(t, "half the dimension")
		kind, share := rapid.IntRange(0, len(coordinateKinds)-1).Draw(t, "kind"), rapid.Float64Range(0, 1).Draw(t, "share")
		for _, m := range append(kernelMetrics[float64](), otherVectorMetrics(dimension)...) {
			ends, between := drawVectors(t, m, 1, kind, 2, dimension), make([]float64, dimension)
			for i := range between {
				between[i] = share*ends[0][i] + (1-share)*ends[1][i]
			}
			if metric.Validate(m, between, between) != nil {
				continue
			}
			long, traits := m.Distance(ends[0], ends[1]), metric.TraitsOf(m)
			detour := m.Distance(ends[0], between) + m.Distance(between, ends[1])
			require.LessOrEqual(t, long, detour*(1+2*traits.RelativeError)+3*traits.AbsoluteError, metric.Name(m))
			require.Equal(t, long, m.Distance(ends[1], ends[0]), metric.Name(m))
			require.Zero(t, m.Distance(between, between), metric.Name(m))
		}
	})
}

func TestMinkowski(t *testing.T) {
	t.Parallel()
	distance := func(p float64, v ...float64) float64 {
		return mustVectorMetric(metric.Minkowski[float64](p)).Distance(v, make([]float64, len(v)))
	}
	assert.Equal(t, 10.0, distance(400, 10, 5))
	assert.Equal(t, 1e-200, distance(3, 1e-200, 0))
	assert.Equal(t, distance(3, 1, 12), distance(3, 9, 10))
	assert.Equal(t, []float64{7, 5, 4, 4}, []float64{distance(1, 3, 4), distance(2, 3, 4), distance(1e300, 3, 4), distance(math.Inf(1), 3, 4)})
	for _, p := range []float64{0.5, 0, -1, math.NaN()} {
		_, err := metric.Minkowski[float64](p)
		assert.ErrorContains(t, err, "at least 1")
	}
}

func TestJensenShannon(t *testing.T) {
	t.Parallel()
	m := metric.JensenShannon[float64]()
	assert.InEpsilon(t, math.Sqrt(math.Ln2), m.Distance([]float64{5, 0}, []float64{0, 1e-320}), 1e-15)
	// For a small shift s from (½, ½), the distance tends to s/√2.
	assert.InEpsilon(t, 0x1p-40/math.Sqrt2, m.Distance([]float64{0.5, 0.5}, []float64{0.5 + 0x1p-40, 0.5 - 0x1p-40}), 1e-11)
	assert.ErrorContains(t, metric.Validate(m, []float64{1, -1}, []float64{1, 1}), "negative")
	assert.ErrorContains(t, metric.Validate(m, []float64{0, 0}, []float64{1, 1}), "all zero")
}

func TestQuadratic(t *testing.T) {
	t.Parallel()
	for message, matrices := range map[string][][][]float64{
		"empty":         {nil},
		"square":        {{{1, 0}}, {{1, 0}, {0}}},
		"row 1":         {{{math.NaN()}}},
		"not symmetric": {{{1, 0.5}, {0, 1}}},
		"semi-definite": {{{-1}}, {{1, 2}, {2, 1}}, {{0, 1}, {1, 0}}, {{1e12, 0}, {0, -1e-12}}},
	} {
		for _, matrix := range matrices {
			_, err := metric.Quadratic[float64](matrix)
			assert.ErrorContains(t, err, message)
		}
	}
	singular := mustVectorMetric(metric.Quadratic[float64]([][]float64{{1, 1}, {1, 1}}))
	assert.Zero(t, singular.Distance([]float64{1, 2}, []float64{2, 1}))
	assert.Equal(t, 3.0, singular.Distance([]float64{1, 2}, []float64{0, 0}))
	mixedUnits := mustVectorMetric(metric.Quadratic[float64]([][]float64{{1e20, 0}, {0, 1e-20}}))
	assert.InEpsilon(t, 1e-10, mixedUnits.Distance([]float64{1, 1}, []float64{1, 0}), 1e-15)
	assert.ErrorContains(t, metric.Validate(mixedUnits, []float64{1e299, 0}, nil), "too large")
	sum := mustVectorMetric(metric.Sum(metric.NewPart(func(v []float64) []float64 { return v }, singular, 1, 1)))
	assert.NotZero(t, metric.TraitsOf(sum).Revision, "a sum's saved distances move with its parts'")
	assert.NotEqual(t, metric.Name(singular), metric.Name(mixedUnits))
	assert.Zero(t, mustVectorMetric(metric.Quadratic[float64]([][]float64{{0}})).Distance([]float64{1}, []float64{2}))
}

func TestHausdorffEqualsItsDefinition(t *testing.T) {
	t.Parallel()
	_, err := metric.Hausdorff[float64](0)
	require.ErrorContains(t, err, "dim")
	rapid.Check(t, func(t *rapid.T) {
		dim, l2 := rapid.IntRange(1, 4).Draw(t, "dim"), metric.L2[float64]()
		kind := rapid.IntRange(0, len(coordinateKinds)-1).Draw(t, "kind")
		a := drawVectors(t, l2, len(coordinateKinds), kind, rapid.IntRange(1, 70).Draw(t, "size"), dim)
		b := drawVectors(t, l2, len(coordinateKinds), kind, rapid.IntRange(1, 70).Draw(t, "size"), dim)
		var want float64
		for _, sets := range [][2][][]float64{{a, b}, {b, a}} {
			for _, x := range sets[0] {
				nearest := math.Inf(1)
				for _, y := range sets[1] {
					nearest = min(nearest, l2.Distance(x, y))
				}
				want = max(want, nearest)
			}
		}
		got := mustVectorMetric(metric.Hausdorff[float64](dim)).Distance(slices.Concat(a...), slices.Concat(b...))
		require.InDelta(t, want, got, want*1e-14)
	})
}

func TestPrincipalPoints(t *testing.T) {
	t.Parallel()
	const dimension = 40
	for name, convert := range map[string]func(float64) float64{
		"bytes":   math.Round,
		"float32": func(x float64) float64 { return float64(float32(x)) },
		"huge":    func(x float64) float64 { return x * 1e250 },
		"tiny":    func(x float64) float64 { return x * 1e-250 },
	} {
		random, m := rand.New(rand.NewPCG(1, 1)), metric.L2[float64]()
		store, sample := metric.NewStore(m), make([]uint32, 2000)
		for i := range sample {
			v := make([]float64, dimension)
			for j := range v {
				// Coordinates 7, 3 and 20 spread most, in that order.
				v[j] = convert(120 + (2*random.Float64()-1)*(2+map[int]float64{7: 100, 3: 50, 20: 25}[j]))
			}
			store.Append(v)
			sample[i] = uint32(i)
		}
		finder, rowBytes := store.Select(sample).(metric.AxisFinder[[]float64]), store.Bytes()/store.Len()
		points := finder.PrincipalPoints(sample, 4)
		require.Len(t, points, 4, name)
		assert.Equal(t, points, finder.PrincipalPoints(sample, 4), name)
		assert.Less(t, m.Distance(points[0], slices.Repeat([]float64{convert(120)}, dimension)), convert(5), name)
		for i, j := range []int{7, 3, 20} {
			assert.Greater(t, math.Abs(points[i+1][j]-points[0][j])/m.Distance(points[i+1], points[0]), 0.99, name)
			store.Append(points[i+1])
		}
		assert.InEpsilon(t, rowBytes*store.Len(), store.Bytes(), 0.01, name)
	}
	assert.NotImplements(t, (*metric.AxisFinder[[]float64])(nil), metric.NewStore(metric.L1[float64]()))
}

func TestPrincipalPointsAreValid(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.SampledFrom([]metric.Metric[[]float64]{metric.L2[float64](), metric.Chord[float64]()}).Draw(t, "metric")
		kind, n := rapid.IntRange(0, len(coordinateKinds)-1).Draw(t, "kind"), rapid.IntRange(1, 30).Draw(t, "n")
		rows := drawVectors(t, m, len(coordinateKinds), kind, 20, rapid.IntRange(1, 20).Draw(t, "dimension"))
		store := metric.NewStore(m)
		for _, row := range rows {
			store.Append(row)
		}
		sample := rapid.SliceOfN(rapid.Uint32Range(0, 19), 1, 20).Draw(t, "sample")
		points := store.(metric.AxisFinder[[]float64]).PrincipalPoints(sample, n)
		require.NotEmpty(t, points)
		require.LessOrEqual(t, len(points), n)
		for _, point := range points {
			require.NoError(t, metric.Validate(m, point, rows[0]))
		}
	})
}

func TestMinkowskiReportsADistanceThatIsRepresentable(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	check := func(p, want float64, v ...float64) {
		require.Equal(t, want, mustVectorMetric(metric.Minkowski[float64](p)).Distance(v, make([]float64, len(v))), "p = %v, %v", p, v)
	}
	for n := 1.0; n <= 100; n++ {
		scale := math.Ldexp(1, []int{0, random.IntN(1900) - 1000}[int(n)%2])
		x, short := scale*random.Float64(), scale*float64(random.Int64N(1<<40))
		for _, p := range []float64{1.0001, 1.5, 1.7, 3, 7.5, 100, 899.9, 1000, 1e9} {
			check(p, n, n, 0)
			check(p, x, 0, -x)
		}
		check(3, 6*short, 3*short, 4*short, -5*short)
		check(4, 353*short, 30*short, 120*short, 272*short, 315*short)
		check(5, 144*short, 27*short, 84*short, 110*short, 133*short)
		check(1.5, 36*short, 9*short, 16*short, 25*short)
		check(1.5, 4*x, slices.Repeat([]float64{x}, 8)...)
		check(1.25, 16*x, slices.Repeat([]float64{x}, 32)...)
	}
}
