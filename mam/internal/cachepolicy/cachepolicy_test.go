package cachepolicy

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// engaged runs so many like searches, and counts those that used the cache.
func engaged(p *Policy, queries int, s Search) (n int) {
	for range queries {
		if p.Engages(1000, 1) {
			p.Searched(s)
			n++
		}
	}
	return n
}

func TestACacheStaysOnOnlyWhileItPays(t *testing.T) {
	t.Parallel()
	assert.Equal(t, 1000, engaged(new(Policy), 1000, Search{Time: 900, PlainTime: 100}), "the zero Policy")
	assert.Equal(t, 1000, engaged(&Policy{Timed: true}, 1000, Search{Time: 105, PlainTime: 100}))
	assert.Less(t, engaged(&Policy{Timed: true}, 1000, Search{Time: 300, PlainTime: 100}), 30)
	assert.Equal(t, 1000, engaged(&Policy{MinSaving: 0.5}, 1000, Search{Distances: 4, Saved: 6}))
	assert.Less(t, engaged(&Policy{MinSaving: 0.5}, 1000, Search{Distances: 6, Saved: 4}), 150)
}

func TestACheapMetricNeedsOneSearchToShowPromise(t *testing.T) {
	t.Parallel()
	p := Policy{Timed: true}
	assert.False(t, p.Engages(1, 1))
	p.StoodAside(100, 10)
	assert.True(t, p.Engages(1, 1))
}

func TestOnlySavedTimeIsInvested(t *testing.T) {
	t.Parallel()
	p := Policy{Timed: true}
	assert.False(t, p.Invest(2000))
	engaged(&p, 40, Search{Time: 50, PlainTime: 100})
	assert.True(t, p.Invest(2000))
	assert.False(t, p.Invest(2000))
}
