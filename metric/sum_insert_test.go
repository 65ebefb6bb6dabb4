package metric_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

func TestInsertRefusesNaNHoweverAFunctionIsWrapped(t *testing.T) {
	t.Parallel()
	builtIn, plain := rowPart(0, 1, metric.L1[float64](), 1, 1), rowPart(1, 2, firstGap, 1, 1)
	for name, m := range map[string]metric.Metric[[]float64]{
		"function":   metric.Func[[]float64](func(a, b []float64) float64 { return firstGap(a[1:], b[1:]) }),
		"sum":        sumOf(t, plain),
		"mixed sum":  sumOf(t, builtIn, plain),
		"nested sum": sumOf(t, rowPart(0, 2, sumOf(t, builtIn, plain), 1, 1)),
	} {
		space, err := mam.NewSpace(m, [][]float64{{0, 0}})
		require.NoError(t, err, name)
		_, err = space.Insert(t.Context(), []float64{1, 1}, []float64{0, math.NaN()})
		assert.ErrorAs(t, err, new(*mam.ObjectError), name)
		assert.Equal(t, 1, space.Len(), name)
	}
}
