package experiment

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/analysis"
	"github.com/mamushi/mamushi/metric"
)

func line1D(n int, at func(i int) float64) [][]float64 {
	all := make([][]float64, n)
	for i := range all {
		all[i] = []float64{at(i)}
	}
	return all
}

func inspected(t *testing.T, m metric.Metric[[]float64], objects, queries [][]float64) *Inspection {
	in, err := Inspect(t.Context(), spaceOf(t, m, objects), queries, InspectOptions{Distances: 5000})
	require.NoError(t, err)
	return in
}

func TestInspectingALine(t *testing.T) {
	t.Parallel()
	in := inspected(t, metric.L1[float64](), line1D(1010, func(i int) float64 { return float64(i % 1000) }), nil)
	assert.Equal(t, 10, *in.Duplicates)
	assert.InDelta(t, 1, *in.IntrinsicDimension, 0.1) // the mean is 1/3 of the length, and the variance 1/18 of its square
	assert.Equal(t, [2]float64{1, 5}, [2]float64{in.Nearest, in.Tenth})
	assert.InDelta(t, 51, in.Radii[3].Radius, 4)
	assert.InDelta(t, 0.1, in.Radii[3].Found, 0.005)
	assert.Empty(t, in.Violation)
	assert.Nil(t, in.Stream)
	assert.Contains(t, written(t, in, Table), "█")
}

func TestTheSnakeDifferenceTellsAWalkFromJumps(t *testing.T) {
	t.Parallel()
	objects := line1D(500, func(i int) float64 { return float64(i) })
	walk := inspected(t, metric.L1[float64](), objects, objects[:100]).Stream
	jumps := inspected(t, metric.L1[float64](), objects, line1D(100, func(i int) float64 { return float64(i * i * 37 % 499) })).Stream
	assert.Greater(t, walk.Relative, 0.95)
	assert.Less(t, jumps.Relative, 0.2)
	assert.Greater(t, jumps.Reordered, 0.9)
}

func TestASquaredDistanceIsFoundOut(t *testing.T) {
	t.Parallel()
	squared := metric.Func[[]float64](func(a, b []float64) float64 { return (a[0] - b[0]) * (a[0] - b[0]) })
	in := inspected(t, squared, line1D(50, func(i int) float64 { return float64(i) }), nil)
	assert.Contains(t, in.Violation, "the triangle inequality fails")
	assert.Nil(t, in.Duplicates)
	assert.Contains(t, written(t, in, Table), "Only the plain scan is safe")
}

func TestWhatToTryFollowsTheMeasurements(t *testing.T) {
	t.Parallel()
	base := inspected(t, metric.L1[float64](), points(100, 1), nil)
	deviation := base.pairs.Deviation()
	for want, change := range map[string]func(*Inspection){
		"nothing to save":    func(in *Inspection) { in.ScanSeconds = 1e-6 },
		"Index: dsat":        func(in *Inspection) { in.Tenth = deviation },
		"only a lean index":  func(in *Inspection) { in.Tenth, in.Objects = deviation, 1e6 },
		"bound=simplex":      func(in *Inspection) { in.traits.Euclidean = true },
		"hard to beat":       func(*Inspection) {},
		"what a cache needs": func(in *Inspection) { in.Stream = &Stream{Relative: 0.9} },
		"Order: nearest":     func(in *Inspection) { in.Stream = &Stream{Reordered: 0.9} },
		"unlikely to pay":    func(in *Inspection) { in.Stream = &Stream{} },
		"are duplicates":     func(in *Inspection) { in.Duplicates = new(50) },
	} {
		in := *base
		in.ScanSeconds, in.Tenth = 1e-3, 5*deviation
		change(&in)
		assert.True(t, slices.ContainsFunc(sentences(in.advice()), func(s string) bool { return strings.Contains(s, want) }), want)
	}
}

func TestInspectingNeedsTwoObjects(t *testing.T) {
	t.Parallel()
	_, err := Inspect(t.Context(), spaceOf(t, metric.L1[float64](), points(1, 1)), nil, InspectOptions{})
	assert.ErrorIs(t, err, analysis.ErrTooFew)
}
