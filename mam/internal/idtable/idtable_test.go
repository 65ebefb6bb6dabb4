package idtable

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestEveryCopyKeepsItsOwnIDs(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		table, live := New(5), []int{}
		var tables []Table
		var wanted [][]int
		for _, action := range rapid.SliceOf(rapid.IntRange(0, 9)).Draw(t, "actions") {
			switch {
			case action == 0:
				table.AppendTombstones(2)
			case action < 5 && len(live) > 0:
				at := action % len(live)
				slot, ok := table.Find(live[at])
				require.True(t, ok)
				table.MarkDeleted([]uint32{slot})
				live = slices.Delete(live, at, at+1)
			default:
				live = append(live, table.NextID())
				table.Admit(1)
			}
			tables, wanted = append(tables, table), append(wanted, slices.Clone(live))
		}
		for i, table := range tables {
			require.NoError(t, table.Check())
			require.Equal(t, wanted[i], table.AppendLiveIDs([]int{}))
			for id := range table.NextID() + 1 {
				_, found := table.Find(id)
				require.Equal(t, slices.Contains(wanted[i], id), found)
			}
		}
	})
}
