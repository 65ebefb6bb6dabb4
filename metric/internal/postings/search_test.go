package postings

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// sharer wants the sets that share so many members, and records those that it is given.
type sharer struct {
	least  int
	scored map[uint32]int
	given  []uint32
}

func (s *sharer) Limit() float64 { return 0 }

func (s *sharer) Need(float64) Need { return Need{Least: float64(s.least), Base: float64(s.least)} }

func (s *sharer) Measure(position uint32, limit float64) float64 {
	s.given = append(s.given, position)
	return limit
}

func (s *sharer) Score(position uint32, shared, _ int, limit float64) float64 {
	s.scored[position] = shared
	return s.Measure(position, limit)
}

// driftingSet has members that are common in some stretches and rare in others, so that
// their lists change form both ways.
func driftingSet(random *rand.Rand, position int) (set []uint32) {
	for member := range 12 {
		if position>>(6+member)&3 == 0 && (position < 500 || member > 3) && random.IntN(2) == 0 || random.IntN(1500) == 0 {
			set = append(set, uint32(member))
		}
	}
	return append(set, 12+random.Uint32N(2000))
}

func TestSearchFindsWhatSharesEnoughAndLittleElse(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 1))
	var lists Lists
	var sets [][]uint32
	var search Search
	for range 40 {
		for range 1500 {
			sets = append(sets, driftingSet(random, len(sets)))
			lists.Append(sets[len(sets)-1])
		}
		for range random.IntN(800) {
			lists.DropLast(sets[len(sets)-1])
			sets = sets[:len(sets)-1]
		}
		require.Equal(t, len(sets), lists.Len())
		query := append([]uint32{9999, random.Uint32N(2)}, sets[random.IntN(len(sets))]...)
		query = slices.Compact(slices.Sorted(slices.Values(query)))
		from, to := random.Uint32N(300), uint32(len(sets)-random.IntN(300))
		for least := range len(query) + 1 {
			verifier := &sharer{least: least, scored: map[uint32]int{}}
			search.Run(&lists, query, from, to, verifier)
			var want []uint32
			for position := from; position < to; position++ {
				shared := 0
				for _, member := range sets[position] {
					if slices.Contains(query, member) {
						shared++
					}
				}
				if got, ok := verifier.scored[position]; ok && got != shared {
					require.Equal(t, shared, got)
				}
				if shared >= least {
					want = append(want, position)
				}
			}
			require.LessOrEqual(t, len(verifier.given), len(want)+len(sets)/setsPerCandidate)
			found := slices.DeleteFunc(verifier.given, func(position uint32) bool {
				_, wanted := slices.BinarySearch(want, position)
				return !wanted
			})
			require.True(t, slices.Equal(want, found))
		}
	}
}
