package lazy

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
)

func always() bool { return true }

func TestBuildsOnceItPays(t *testing.T) {
	t.Parallel()
	var guard Guard
	steps := 0
	step := func() bool {
		steps++
		return steps%100 == 0
	}
	for range 2*Scans - 1 {
		assert.False(t, guard.Ready(5, 10, always, step))
	}
	assert.Zero(t, steps)
	assert.False(t, guard.Ready(5, 10, func() bool { return steps < 3 }, step))
	assert.Equal(t, 3, steps, "a cancelled scan stops building")

	var scans sync.WaitGroup
	for range 8 {
		scans.Go(func() {
			assert.True(t, guard.Ready(5, 10, always, step))
			assert.Equal(t, 100, steps)
		})
	}
	scans.Wait()

	guard.Outdate()
	assert.True(t, guard.Ready(1, 1000, always, step), "what has been built is kept up")
	assert.Equal(t, 200, steps)
}
