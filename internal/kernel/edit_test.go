package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel/guard"
)

func editRandomCodes(random *rand.Rand, codes []byte) []byte {
	for i := range codes {
		codes[i] = []byte{0, 'a', 0x80, EditLastCode}[random.IntN(4)]
	}
	return codes
}

// editGuardedTexts returns a text of each length below n, in random order and with
// nothing to spare, against either guard page.
func editGuardedTexts(t *testing.T, random *rand.Rand, n int) (both [2]*EditTexts) {
	var texts EditTexts
	for _, length := range random.Perm(n) {
		texts.Append(editRandomCodes(random, make([]byte, length)))
	}
	size := len(texts.codes)
	require.GreaterOrEqual(t, cap(texts.codes), size+editMargin)
	for end := range both {
		codes, ends := guardedEnds(guard.Region[byte](t, size+editMargin), size+editMargin, 0), guardedEnds(guard.Region[int](t, n), n, 0)
		both[end] = &EditTexts{codes: append(codes[end][:0], texts.codes...), ends: append(ends[end][:0], texts.ends...)}
	}
	return both
}

func editCheckTails[L EditLane](t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	queries, places, results := guard.Region[byte](t, 100), guard.Region[uint32](t, 100), guard.Region[L](t, 100)
	for end, texts := range editGuardedTexts(t, random, 80) {
		for n := range 81 {
			query := editRandomCodes(random, guardedEnds(queries, 1+n%EditShortQuery, 0)[end])
			positions, got, want := guardedEnds(places, n, 0)[end], guardedEnds(results, n, 0)[end], make([]L, n)
			for i, position := range random.Perm(80)[:n] {
				positions[i] = uint32(position)
			}
			editTailsGo(texts, query, positions, want)
			EachLevel(func(Level) {
				clear(got)
				EditTails(texts, query, positions, got)
				require.Equal(t, want, got)
			})
		}
	}
}

func TestEditTailsMatchesItsTwin(t *testing.T) {
	editCheckTails[uint16](t)
	editCheckTails[uint32](t)
	editCheckTails[uint64](t)
}

func TestEditBandMatchesSinglePairs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	const n = 450
	symbols := func(codes []byte) string {
		text := slices.Clone(codes)
		for i := range text {
			text[i] = text[i]&0x7F | text[i]>>7<<1
		}
		return string(text)
	}
	var band EditBand
	var pattern EditPattern
	for _, texts := range editGuardedTexts(t, random, n) {
		for length := 1; length < n; length += 7 {
			query, limit := editRandomCodes(random, make([]byte, length)), 16+random.IntN(n)
			band.Set(query)
			pattern.Set(symbols(query))
			var positions []uint32
			var want []int
			for _, position := range append([]int{0, n - 1}, random.Perm(n)...) {
				text := texts.At(uint32(position))
				if max(len(text)-length, length-len(text)) <= limit && len(want) <= length%EditBandLanes {
					positions = append(positions, uint32(position))
					want = append(want, min(limit+1, pattern.Distance(symbols(text), n)))
				}
			}
			EachLevel(func(Level) {
				got := make([]int, len(want))
				band.Distances(texts, positions, slices.Repeat([]int{limit}, len(positions)), got)
				require.Equal(t, want, got)
			})
		}
	}
}

func TestEditSieveKernelsMatchTheirTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	region, digits := guard.Region[uint64](t, 500), guard.Region[editDigits](t, 5)
	wordRoom, baseRoom := guard.Region[uint64](t, 40), guard.Region[uint64](t, 40)
	for i := range region {
		region[i] = random.Uint64() & random.Uint64()
	}
	for trial := range 180 {
		lines, end := 1+trial%5, trial%2
		planes, offsets := guardedEnds(region, 400+8*lines, 0)[end], []int{0, 400}
		for len(offsets) < 4*(1+trial/10) {
			offsets = append(offsets, random.IntN(400))
		}
		want := make([]editDigits, lines)
		editCountGo(planes, offsets, want)
		EachLevel(func(Level) {
			got := guardedEnds(digits, lines, 0)[end]
			clear(got)
			editCount(planes, offsets, got)
			require.Equal(t, want, got)
			for bound := range EditTopBound + 1 {
				wantWords, wantBases := make([]uint64, 8*lines), make([]uint64, 8*lines)
				words, bases := guardedEnds(wordRoom, 8*lines, 0)[end], guardedEnds(baseRoom, 8*lines, 0)[end]
				n := editPickGo(want, bound, wantWords, wantBases)
				require.Equal(t, n, editPick(got, bound, words, bases))
				require.True(t, slices.Equal(wantWords[:n], words[:n]) && slices.Equal(wantBases[:n], bases[:n]))
			}
		})
	}
}

func TestEditSieveCountsMissingLetters(t *testing.T) {
	t.Parallel()
	var sieve EditSieve
	var bounds EditBounds
	for position, text := range []string{"stone", "notes", "shine", "stones", "tone", "", "stonewalls", "sssss"} {
		sieve.Toggle(position, []byte(text))
	}
	bounds.Compute(&sieve, []byte("stone"), 1, 8, 10)
	for bound, want := range [][]uint32{{1}, {3, 4}, {2}, nil, {7}, {5, 6}} {
		var got []uint32
		for bounds.Pick(bound); bounds.More(); {
			got = bounds.AppendSome(got)
		}
		require.Equal(t, want, got)
	}
}

func TestEditColumnsMatchesItsTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 5))
	maskRoom, classRoom, deltaRoom := guard.Region[uint64](t, 40), guard.Region[int32](t, 64), guard.Region[editDelta](t, 10)
	for i := range maskRoom {
		maskRoom[i] = random.Uint64() & random.Uint64() >> random.IntN(2) * uint64(random.IntN(2))
	}
	for i := range classRoom {
		classRoom[i] = random.Int32N(4)
	}
	for trial := range 2 * 9 * 64 {
		end, blocks, n := trial%2, 1+trial/2%9, 1+trial/18
		masks, classes := guardedEnds(maskRoom, 4*blocks, 0)[end], guardedEnds(classRoom, n, 0)[end]
		start := slices.Repeat([]editDelta{{plus: ^uint64(0)}}, blocks)
		want := slices.Clone(start)
		editColumnsGo(want, masks, blocks, classes)
		EachLevel(func(Level) {
			got := guardedEnds(deltaRoom, blocks, 0)[end][:0]
			got = append(got, start...)
			editColumns(got, masks, blocks, classes)
			require.Equal(t, want, got)
		})
	}
}

func TestEditByLengthMatchesItsTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	var lanes EditByLength
	for _, texts := range editGuardedTexts(t, random, EditByLengthText+1) {
		for position := range uint32(texts.Len()) {
			length := len(texts.At(position))
			if length == 0 {
				continue
			}
			// Other lanes get the ends of longer texts.
			n := 1 + int(position)%EditByLengthLanes
			lanes.Set(editRandomCodes(random, make([]byte, 1+position%EditByLengthQuery)))
			lanes.Queue(texts, slices.Repeat([]uint32{position}, n))
			require.Len(t, lanes.Take(length), n)
			for lane := 1; lane < n; lane++ {
				if other := random.Uint32N(EditByLengthText); len(texts.At(other)) >= length {
					lanes.queues[length].ends[lane] = texts.ends[other]
				}
			}
			var want []int
			EachLevel(func(level Level) {
				if got := lanes.Distances(texts, length, n); level == Go {
					want = slices.Clone(got)
				} else {
					require.Equal(t, want, got)
				}
				clear(lanes.distances[:])
			})
		}
	}
}

func TestEditBagsBoundByMissingLetters(t *testing.T) {
	query, got := NewEditBag([]byte("stone")), make([]uint8, 5)
	var bags []EditBag
	for _, text := range []string{"notes", "shine", "", "stonewalls", "sssss"} {
		bags = append(bags, NewEditBag([]byte(text)))
	}
	query.Bounds(bags, got)
	require.Equal(t, []uint8{0, 2, 5, 5, 4}, got)

	random := rand.New(rand.NewPCG(1, 7))
	bagRoom, outRoom := guard.Region[EditBag](t, 40), guard.Region[uint8](t, 40)
	for i := range bagRoom {
		for letter := range bagRoom[i] {
			bagRoom[i][letter] = uint8(random.IntN(256) >> (i % 8))
		}
	}
	for trial := range 80 {
		bags, want := guardedEnds(bagRoom, trial/2, 0)[trial%2], make([]uint8, trial/2)
		query = bagRoom[trial]
		query.boundsGo(bags, want)
		EachLevel(func(Level) {
			got := guardedEnds(outRoom, len(bags), 0)[trial%2]
			clear(got)
			query.Bounds(bags, got)
			require.Equal(t, want, got)
		})
	}
}
