package pigeonhole_test

import (
	"math/rand/v2"
	"slices"
)

// withNeighbours returns n objects, of which about a third are an earlier one changed once or twice.
func withNeighbours[T any](n int, fresh func(*rand.Rand) T, change func(*rand.Rand, T) T) []T {
	random := rand.New(rand.NewPCG(1, 1))
	objects := []T{fresh(random)}
	for len(objects) < n {
		object := fresh(random)
		if random.IntN(3) == 0 {
			object = objects[random.IntN(len(objects))]
			for range 1 + random.IntN(2) {
				object = change(random, object)
			}
		}
		objects = append(objects, object)
	}
	return objects
}

// hashes have constant bits where the mask has none.
func hashes(n, words int, mask uint64) [][]uint64 {
	return withNeighbours(n, func(random *rand.Rand) (hash []uint64) {
		for range words {
			hash = append(hash, random.Uint64()&mask)
		}
		return hash
	}, func(random *rand.Rand, hash []uint64) []uint64 {
		hash = slices.Clone(hash)
		for range 2 * words {
			hash[random.IntN(words)] ^= 1 << random.IntN(64) & mask
		}
		return hash
	})
}

func letters(random *rand.Rand, alphabet []rune, n int) (word []rune) {
	for range n {
		word = append(word, alphabet[random.IntN(len(alphabet))])
	}
	return word
}

func barcodes(n int, alphabet string) []string {
	symbols := []rune(alphabet)
	return withNeighbours(n, func(random *rand.Rand) string { return string(letters(random, symbols, 16)) },
		func(random *rand.Rand, barcode string) string {
			word := []rune(barcode)
			word[random.IntN(len(word))] = symbols[random.IntN(len(symbols))]
			return string(word)
		})
}

// words have up to so many random letters, and then one of a few endings.
func words(n, longest int, alphabet string, endings ...string) []string {
	symbols := []rune(alphabet)
	return withNeighbours(n, func(random *rand.Rand) string {
		return string(letters(random, symbols, longest-random.IntN(min(longest+1, 7)))) + endings[random.IntN(len(endings))]
	}, func(random *rand.Rand, text string) string {
		word := []rune(text)
		at := random.IntN(len(word) + 1)
		if random.IntN(4) == 0 && at+2 <= len(word) {
			slices.Reverse(word[at : at+2])
			return string(word)
		}
		return string(slices.Replace(word, at, min(len(word), at+random.IntN(2)), letters(random, symbols, random.IntN(2))...))
	})
}

// sets have up to so many members of a vocabulary, and all have the first few.
func sets(n, largest, vocabulary, everywhere int) [][]int {
	distinct := func(set []int) []int { return slices.Compact(slices.Sorted(slices.Values(set))) }
	return withNeighbours(n, func(random *rand.Rand) (set []int) {
		for member := range everywhere {
			set = append(set, member)
		}
		for range largest - random.IntN(largest/2+2) {
			set = append(set, random.IntN(vocabulary))
		}
		return distinct(set)
	}, func(random *rand.Rand, set []int) []int {
		if len(set) > 0 && random.IntN(2) == 0 {
			return set[:len(set)-1]
		}
		return distinct(append(slices.Clone(set), random.IntN(vocabulary)))
	})
}
