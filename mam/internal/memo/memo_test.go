package memo

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestAMemoIsAMapInWhichExactDistancesStay(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		var m Memo
		for range 2 {
			want := map[uint32]float64{}
			for i := range uint32(rapid.IntRange(0, 600).Draw(t, "puts")) {
				slot, distance := i*i%401*16411, float64(i%5)-2
				old, held := want[slot]
				isNews := !held || old < 0
				require.Equal(t, isNews, m.Put(slot, distance))
				if isNews {
					want[slot] = distance
				}
			}
			for i := range uint32(401) {
				distance, held := m.Get(i * 16411)
				_, wanted := want[i*16411]
				require.Equal(t, wanted, held)
				require.Equal(t, want[i*16411], distance)
			}
			m.Clear()
		}
	})
}
