package metric_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/metric"
)

// These stores are large enough to have posting lists, bags and sketches.

// checkFamilies stores variations on a few ancestors, so that limits are tight and ties common.
func checkFamilies[T any](t *testing.T, m metric.Metric[T], family func(random *rand.Rand) func() T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 7))
		next, objects := family(random), make([]T, 300+random.IntN(900))
		for i := range objects {
			objects[i] = next()
		}
		requireStoreAgrees(t, m, objects, seed)
	}
}

// mutants returns sequences of about the given length, over an alphabet in which low numbers are common.
func mutants(random *rand.Rand, length, alphabet int) func() []uint32 {
	symbol := func() uint32 { return uint32(random.IntN(1 + random.IntN(alphabet))) }
	ancestors := make([][]uint32, 1+random.IntN(20))
	for i := range ancestors {
		for range length/2 + random.IntN(length) {
			ancestors[i] = append(ancestors[i], symbol())
		}
	}
	return func() []uint32 {
		x := slices.Clone(ancestors[random.IntN(len(ancestors))])
		for range random.IntN(length) >> random.IntN(5) {
			at := random.IntN(len(x) + 1)
			x = slices.Replace(x, at, min(len(x), at+random.IntN(2)), []uint32{symbol()}[:random.IntN(2)]...)
		}
		switch random.IntN(60) {
		case 0:
			return x[:0]
		case 1:
			return slices.Repeat(x, 4)
		}
		return x
	}
}

func mutantSets(random *rand.Rand, alphabet int) func() []uint32 {
	next := mutants(random, []int{4, 12, 60, 400}[random.IntN(4)], alphabet)
	return func() []uint32 { return append([]uint32{}, slices.Compact(slices.Sorted(slices.Values(next())))...) }
}

func TestPostingListsLoseNoSet(t *testing.T) {
	checkFamilies(t, metric.Jaccard[uint32](), func(random *rand.Rand) func() []uint32 {
		return mutantSets(random, 30<<random.IntN(10))
	})
	for _, m := range []metric.Metric[[]uint64]{metric.Tanimoto(), metric.Hamming()} {
		checkFamilies(t, m, func(random *rand.Rand) func() []uint64 {
			words := 4 << random.IntN(5)
			next := mutantSets(random, 64*words)
			return func() []uint64 {
				row := make([]uint64, words)
				for _, bit := range next() {
					row[bit/64] |= 1 << (bit % 64)
				}
				return row
			}
		})
	}
	checkFamilies(t, metric.SparseAngular(), func(random *rand.Rand) func() metric.Sparse {
		next, signed := mutantSets(random, 30<<random.IntN(6)), float64(random.IntN(2))
		return func() metric.Sparse {
			x, scale := metric.Sparse{Index: append(next(), math.MaxUint32)}, math.Pow(1e100, float64(random.IntN(5)-2))
			for _, index := range x.Index {
				x.Value = append(x.Value, scale*(1+float64(index%7)-signed*2.5*float64(random.IntN(3))))
			}
			return x
		}
	})
}

func TestFingerprintsHavePostingListsOnlyWhileSparse(t *testing.T) {
	t.Parallel()
	random, store := rand.New(rand.NewPCG(1, 8)), metric.NewStore(metric.Tanimoto())
	add := func(n int, word func() uint64) (scanned float64) {
		for range n {
			store.Append([]uint64{word(), word(), word(), word(), word(), word(), word(), word()})
		}
		return metric.CostOf(store).Scanned
	}
	sparse := add(300, func() uint64 { return 1 << random.IntN(64) })
	require.Less(t, 4*sparse, add(900, random.Uint64))
}

func TestPhraseScansLoseNoString(t *testing.T) {
	for _, m := range []metric.Metric[string]{metric.Levenshtein(), metric.Damerau()} {
		checkFamilies(t, m, func(random *rand.Rand) func() string {
			alphabet := []int{2, 26, 90, 600}[random.IntN(4)]
			next := mutants(random, []int{18, 30, 60, 100}[random.IntN(4)], alphabet)
			return func() string {
				var text []rune
				for _, symbol := range next() {
					text = append(text, ' '+rune(symbol))
				}
				return string(text)
			}
		})
	}
}

func TestSketchesLoseNoVector(t *testing.T) {
	for _, m := range []metric.Metric[[]float64]{metric.L2[float64](), metric.Chord[float64](), metric.Angular[float64]()} {
		checkFamilies(t, m, func(random *rand.Rand) func() []float64 {
			centres, dimension := 1+random.Uint64N(30), 16+random.IntN(60)
			scale := []float64{1, 1, 1e-280, 1e250}[random.IntN(4)]
			offset, spread := []float64{0, 1e6}[random.IntN(2)], []float64{0, 1e-14, 1e-3, 0.3, 3}[random.IntN(5)]
			narrow := scale == 1 && random.IntN(2) == 0
			return func() []float64 {
				centre, x := rand.New(rand.NewPCG(random.Uint64N(centres), 9)), make([]float64, dimension)
				for i := range x {
					x[i] = scale * (offset + centre.NormFloat64() + spread*random.NormFloat64())
					if narrow {
						x[i] = float64(float32(x[i]))
					}
				}
				if random.IntN(50) == 0 {
					x[random.IntN(dimension)] = []float64{99999, -0x1p100}[random.IntN(2)]
				}
				return x
			}
		})
	}
}
