package hits

import (
	"cmp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestAHeapKeepsTheFirstHitsWithinItsRadius(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		const radius = 7
		k := rapid.IntRange(0, 30).Draw(t, "k")
		var heap Heap
		heap.Reset(k, radius)
		var want []Hit
		for _, slot := range rapid.SliceOfNDistinct(rapid.Uint32Max(99), 0, 60, rapid.ID).Draw(t, "slots") {
			distance := float64(rapid.IntRange(0, 9).Draw(t, "distance"))
			if heap.Wants(slot, distance) {
				heap.Add(slot, distance)
			}
			if distance <= radius {
				want = append(want, Hit{distance, slot})
			}
		}
		slices.SortFunc(want, func(a, b Hit) int { return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.Slot, b.Slot)) })
		if k > 0 {
			want = want[:min(k, len(want))]
		}
		heap.Sort()
		require.Equal(t, want, heap.Hits())
	})
}
