package clone

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSlicesOfPlainValuesAreCopied(t *testing.T) {
	t.Parallel()
	type point struct {
		name string
		at   [2]float64
	}
	original := []point{{"a", [2]float64{1, 2}}}
	copied := For[[]point]().Clone(nil, original)
	original[0].at[0] = 9
	assert.Equal(t, []point{{"a", [2]float64{1, 2}}}, copied)
}

func TestSpareMemoryIsReused(t *testing.T) {
	cloner, spare, object := For[[]int](), make([]int, 5), []int{1, 2, 3}
	assert.Zero(t, testing.AllocsPerRun(10, func() { spare = cloner.Clone(spare, object) }))
	assert.Equal(t, object, spare)
}

func TestPointersAreKeptAsPassed(t *testing.T) {
	t.Parallel()
	original := []*int{new(1)}
	assert.Same(t, &original[0], &For[[]*int]().Clone(nil, original)[0])
}
