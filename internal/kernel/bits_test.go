package kernel

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel/guard"
)

// guardedEnds returns n elements at, or the given distance from, each guard page.
func guardedEnds[E any](region []E, n, inset int) [2][]E {
	return [2][]E{region[inset:][:n:n], region[len(region)-inset-n:][:n:n]}
}

func TestBitsKernelsMatchTheirTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	queries, matrix, counts := guard.Region[uint64](t, 100), guard.Region[uint64](t, 2000), guard.Region[int](t, 100)
	for _, region := range [][]uint64{queries, matrix} {
		for i := range region {
			region[i] = random.Uint64()
		}
	}
	EachLevel(func(Level) {
		for words := 1; words <= 40; words++ {
			for trial := range 80 {
				n, inset, end := 1+trial/2, trial/2%8*(trial/16%2), trial%2
				query, rows := guardedEnds(queries, words, inset)[end], guardedEnds(matrix, n*words, inset)[end]
				positions := make([]uint32, n)
				for i, position := range random.Perm(n) {
					positions[i] = uint32(position)
				}
				want, got := make([]int, n), guardedEnds(counts, n, inset)[end]
				bitsDifferGo(query, rows, positions, want)
				BitsDiffer(query, rows, positions, got)
				require.Equal(t, want, got)
				if words != 1 && words != 2 && words != 4 {
					require.Zero(t, BitsSkip(query, rows, -1))
					continue
				}
				for _, count := range want {
					for _, limit := range []int{-1, count - 1, count} {
						require.Equal(t, bitsSkipGo(query, rows[:len(rows)&^7], limit)/words, BitsSkip(query, rows, limit))
					}
				}
			}
		}
	})
}

func TestNearSignaturesMatchesItsTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	lows, highs, places := guard.Region[uint64](t, 100), guard.Region[uint64](t, 100), guard.Region[uint32](t, 100)
	for i := range lows {
		lows[i], highs[i] = random.Uint64()&random.Uint64(), random.Uint64()&random.Uint64()
	}
	EachLevel(func(Level) {
		for trial := range 2000 {
			to, end := 1+random.IntN(40), trial%2
			from, tolerance := random.IntN(to), 20+random.IntN(25)
			s := Signatures{guardedEnds(lows, to+SignaturePadding, 0)[end], guardedEnds(highs, to+SignaturePadding, 0)[end]}
			want := make([]uint32, to-from)
			want = want[:s.nearGo(from, to, 5, 1<<63, tolerance, want)]
			require.Equal(t, want, s.Near(from, to, 5, 1<<63, tolerance, guardedEnds(places, to-from, 0)[end]))
		}
	})
}
