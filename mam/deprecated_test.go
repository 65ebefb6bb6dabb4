package mam_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
)

// built is a method that builds a given structure.
type built struct{ mam.Structure }

func (built) String() string                              { return "built" }
func (b built) Build(*mam.Builder) (mam.Structure, error) { return b.Structure, nil }

// matrix is a scan that measures only the pairs that it has not learnt.
type matrix struct {
	end   mam.Slot
	known map[[2]mam.Slot]float64
}

func (m matrix) Fork() mam.Learner { return matrix{m.end, maps.Clone(m.known)} }

func (m matrix) Learn(from mam.Slot, slots []mam.Slot, distances []float64) {
	for i, slot := range slots {
		m.known[[2]mam.Slot{min(from, slot), max(from, slot)}] = distances[i]
	}
}

func (m matrix) Search(p *mam.Probe) {
	self, _ := p.Stored()
	for slot := range m.end {
		if distance, ok := m.known[[2]mam.Slot{min(self, slot), max(self, slot)}]; ok {
			p.Visit([]mam.Candidate{{Slot: slot, Bounds: filters.Exactly(distance)}})
		} else if slot != self {
			p.Distance(slot)
		}
	}
}

func TestALearnerStillLearnsInAJoin(t *testing.T) {
	t.Parallel()
	const n = 20
	ix := lineOf(t, n, built{matrix{n, map[[2]mam.Slot]float64{}}})
	for _, want := range []int64{n * (n - 1) / 2, 0} {
		all, err := ix.Join(t.Context(), mam.Query{K: 1}, mam.BatchOptions{KeepLearnt: true})
		require.NoError(t, err)
		assert.Equal(t, want, all.Stats.Distances)
		assert.Equal(t, []mam.Hit{{ID: 4, Distance: 1}}, all.Results[5].Hits)
	}
}

// backwards is a scan of three objects that notes the order of its queries.
type backwards struct {
	order   []mam.Slot
	follows []bool
}

func (*backwards) Arrangement() []mam.Slot { return []mam.Slot{2, 1, 0} }

func (b *backwards) Search(p *mam.Probe) {
	self, _ := p.Stored()
	b.order, b.follows = append(b.order, self), append(b.follows, p.Follows())
	p.VisitRange(0, 3)
}

func TestAnArrangerStillOrdersAJoin(t *testing.T) {
	t.Parallel()
	structure := new(backwards)
	all, err := lineOf(t, 3, built{structure}).Join(t.Context(), mam.Query{K: 1}, mam.BatchOptions{})
	require.NoError(t, err)
	assert.Equal(t, structure.Arrangement(), structure.order)
	assert.Equal(t, []bool{false, true, true}, structure.follows)
	assert.True(t, slices.IsSortedFunc(all.Results, func(a, b mam.Result) int { return a.Query - b.Query }))
}
