package metric_test

import (
	"strings"
	"testing"

	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"
)

func TestStringHamming(t *testing.T) {
	t.Parallel()
	m := metric.StringHamming()
	for pair, want := range map[[2]string]float64{{"GATTA", "ATTAG"}: 4, {"año", "ano"}: 1, {"éa", "èa"}: 1, {"\xff", "\xfe"}: 1, {"\xc3", "é"}: 1, {"", ""}: 0} {
		assert.Equal(t, want, m.Distance(pair[0], pair[1]), pair)
	}
	assert.ErrorContains(t, metric.Validate(m, "añ", "ano"), "length is 2")
	letters := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "c", "é", "è", "\xff", "語"}), 6, 6)
	proptest.Metric(t, m, rapid.Map(letters, func(s []string) string { return strings.Join(s, "") }), proptest.Options{})
}
