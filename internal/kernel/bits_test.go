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

func TestSignaturesMatchAsTheirTwinDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	lows, highs, matches := guard.Region[uint64](t, 100), guard.Region[uint64](t, 100), guard.Region[SignatureMatch](t, 100)
	for i := range lows {
		lows[i], highs[i] = random.Uint64()&random.Uint64(), random.Uint64()&random.Uint64()
	}
	EachLevel(func(Level) {
		for trial := range 2000 {
			n, room, end := 1+random.IntN(40), 1+random.IntN(100), trial%2
			s := Signatures{guardedEnds(lows, n+SignaturePadding, 0)[end], guardedEnds(highs, n+SignaturePadding, 0)[end]}
			var queries []SignatureQuery
			for range 1 + random.IntN(6) {
				from := random.IntN(n)
				to := from + 1 + random.IntN(n-from)
				queries = append(queries, SignatureQuery{5, 1 << 63, 20 + random.Uint64N(25), uint32(from), uint32(to)})
			}
			want := make([]SignatureMatch, room)
			found, wantAnswered := s.matchGo(queries, want)
			got, answered := s.Match(queries, guardedEnds(matches, room, 0)[end])
			require.Equal(t, want[:found], got)
			require.Equal(t, wantAnswered, answered)
		}
	})
}
