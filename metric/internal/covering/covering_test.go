package covering

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestSomeMaskAvoidsAnyErrors(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		weights := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.01, 1, 1, 2}), 1, 130).Draw(t, "weights")
		errors := rapid.IntRange(0, min(12, len(weights)-1)).Draw(t, "errors")
		differing := rapid.SliceOfNDistinct(rapid.IntRange(0, len(weights)-1), errors, errors, rapid.ID).Draw(t, "differing")
		avoids := func(mask Mask) bool {
			return !slices.ContainsFunc(differing, func(position int) bool { return slices.Contains(mask, position) })
		}
		for family := range Families(weights, errors) {
			require.True(t, slices.ContainsFunc(family, avoids), "of %d masks", len(family))
		}
	})
}

func TestEveryDimensionHasAllItsVectors(t *testing.T) {
	t.Parallel()
	for dimension := 1; 1<<dimension-1 <= mostMasks; dimension++ {
		vectors := slices.Sorted(slices.Values(spreadVectors(dimension)))
		assert.Len(t, slices.Compact(vectors), 1<<dimension-1)
	}
}

func TestMasksShareTheEntropyEvenlyAndLeaveOutConstantPositions(t *testing.T) {
	t.Parallel()
	weights := slices.Concat(make([]float64, 40), slices.Repeat([]float64{1}, 64))
	var smallest []int
	for family := range Families(weights, 8) {
		size := len(weights)
		for _, mask := range family {
			size = min(size, len(mask))
			assert.GreaterOrEqual(t, mask[0], 40)
		}
		smallest = append(smallest, size)
	}
	assert.IsNonDecreasing(t, smallest)
	assert.Equal(t, 64/9, smallest[0])
}
