package selection

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestLowestLast(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfNDistinct(rapid.Uint64(), 0, 200, rapid.ID).Draw(t, "values")
		n, spare := rapid.IntRange(0, len(values)).Draw(t, "n"), rapid.IntRange(0, 5).Draw(t, "spare")
		sorted := slices.Sorted(slices.Values(values))
		lowest := values[new(Selector[uint64]).LowestLast(values, n, spare):]
		require.True(t, n <= len(lowest) && len(lowest) <= n+spare)
		require.ElementsMatch(t, sorted[:len(lowest)], lowest)
		require.ElementsMatch(t, sorted, values)
	})
}
