package metric_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/metric"
)

var firstGap = metric.Func[[]float64](func(a, b []float64) float64 { return math.Abs(a[0] - b[0]) })

type pricedGap struct {
	metric.Func[[]float64]
	cost metric.Cost
}

func (p pricedGap) Cost() metric.Cost { return p.cost }

func sumOf(t *testing.T, parts ...metric.Part[[]float64]) metric.Metric[[]float64] {
	t.Helper()
	m, err := metric.Sum(parts...)
	require.NoError(t, err)
	return m
}

func TestAPlainFunctionOffersNothing(t *testing.T) {
	t.Parallel()
	want := metric.Capabilities[[]float64]{Name: "custom", Traits: metric.Traits{RelativeError: 1e-5, AbsoluteError: 1e-7}}
	assert.Equal(t, want, metric.CapabilitiesOf(firstGap))
}

func TestSumClaimsToValidateOnlyIfAllItsTermsDo(t *testing.T) {
	t.Parallel()
	builtIn, plain := rowPart(0, 1, metric.L1[float64](), 1, 1), rowPart(1, 2, firstGap, 1, 1)
	for name, c := range map[string]struct {
		sum       metric.Metric[[]float64]
		validates bool
	}{
		"built in":           {sumOf(t, builtIn, builtIn), true},
		"unweighted plain":   {sumOf(t, builtIn, rowPart(1, 2, firstGap, 0, 1)), true},
		"mixed":              {sumOf(t, builtIn, plain), false},
		"mixed, and wrapped": {sumOf(t, rowPart(0, 2, sumOf(t, builtIn, plain), 1, 1)), false},
	} {
		assert.Equal(t, c.validates, metric.CapabilitiesOf(c.sum).Validator != nil, name)
		assert.ErrorContains(t, metric.Validate(c.sum, []float64{math.NaN(), 0}, []float64{0, 0}), "part 1", name)
	}
	assert.Nil(t, metric.CapabilitiesOf(sumOf(t, plain)).Validator)
}

func TestSumCostsWhatItsTermsDo(t *testing.T) {
	t.Parallel()
	first := rowPart(0, 1, pricedGap{firstGap, metric.Cost{Full: 100, Cut: 10}}, 1, 1)
	second := rowPart(1, 2, pricedGap{firstGap, metric.Cost{Full: 30}}, 1, 1)
	want := metric.Cost{Full: 130, Cut: 40, Scanned: 40, Batched: 40}
	assert.Equal(t, want, metric.CostOf(metric.NewStore(sumOf(t, first, second))))
	assert.Nil(t, metric.CapabilitiesOf(sumOf(t, first, rowPart(1, 2, firstGap, 1, 1))).Pricer)
}

func TestSumOfAPlainFunctionClaimsNoMoreThanIt(t *testing.T) {
	t.Parallel()
	sum := sumOf(t, rowPart(0, 1, firstGap, 1, 1))
	offers := metric.CapabilitiesOf(sum)
	// The codec is for the type of the objects, and owes nothing to the function.
	want := metric.Capabilities[[]float64]{Name: offers.Name, Traits: offers.Traits, Codec: offers.Codec, PartialValidator: offers.PartialValidator}
	assert.Equal(t, want, offers)
	assert.Equal(t, metric.CostOf(metric.NewStore(firstGap)), metric.CostOf(metric.NewStore(sum)))
	assert.Equal(t, metric.Traits{RelativeError: offers.Traits.RelativeError, AbsoluteError: offers.Traits.AbsoluteError}, offers.Traits)
}
