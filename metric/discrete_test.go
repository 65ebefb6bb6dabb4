package metric_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/metric"
)

// checkRandomObjects holds a metric to its contracts on objects from draw.
func checkRandomObjects[T any](t *testing.T, m metric.Metric[T], most int, draw func(random *rand.Rand, size int) T) {
	traits := metric.TraitsOf(m)
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
		objects, size := make([]T, 3+random.IntN(most)), 1+random.IntN(2<<random.IntN(5))
		for i := range objects {
			objects[i] = draw(random, size)
			require.NoError(t, metric.Validate(m, objects[i], objects[0]))
		}
		for i := 2; i < min(len(objects), 12); i++ {
			a, b, c := objects[i-2], objects[i-1], objects[i]
			d, detour := m.Distance(a, b), m.Distance(a, c)+m.Distance(c, b)
			require.Equal(t, d, m.Distance(b, a))
			require.Zero(t, m.Distance(a, a))
			require.LessOrEqual(t, d, detour+(d+detour)*traits.RelativeError+3*traits.AbsoluteError)
			if limiter, ok := m.(metric.Limiter[T]); ok {
				for _, limit := range limitsAround(d) {
					requireLimited(t, d, limit, limiter.DistanceWithin(a, b, limit))
				}
			}
		}
		codec := m.(metric.Codec[T])
		data, err := codec.AppendObject([]byte{7}, objects[0])
		require.NoError(t, err)
		decoded, err := codec.DecodeObject(data[1:])
		require.NoError(t, err)
		require.Equal(t, objects[0], decoded)
		requireStoreAgrees(t, m, objects, random.Uint64())
	})
}

func drawBitString(random *rand.Rand, size int) []uint64 {
	words, sparsity := make([]uint64, size), random.IntN(9)
	for i := range words {
		words[i] = random.Uint64()
		for range sparsity {
			words[i] &= random.Uint64()
		}
	}
	return words
}

func drawIntSet(random *rand.Rand, size int) []int {
	set := make([]int, random.IntN(size+1))
	for i := range set {
		set[i] = random.IntN(2*size) - size
	}
	slices.Sort(set)
	return slices.Compact(set)
}

func drawTokenSet(random *rand.Rand, size int) []string {
	set := []string{}
	for _, member := range drawIntSet(random, size) {
		set = append(set, strconv.Itoa(member))
	}
	slices.Sort(set)
	return set
}

func drawSparse(random *rand.Rand, size int) metric.Sparse {
	scale := []float64{1, 1, 1, 1, -1, 1e-320, 1e-150, 1e150, 4e307}[random.IntN(9)]
	vector := metric.Sparse{Index: []uint32{0}, Value: []float64{scale}}
	for _, member := range drawIntSet(random, size) {
		vector.Index = append(vector.Index, uint32(member+size+1)<<(size%2*20))
		vector.Value = append(vector.Value, scale*(float64(random.IntN(4))+1e-9*float64(random.IntN(2))))
	}
	return vector
}

func drawPlace(random *rand.Rand, size int) []float64 {
	spread := math.Pow(10, float64(2-size%12))
	near := func(low, high float64, centres ...float64) float64 {
		return min(max(centres[random.IntN(len(centres))]+spread*random.NormFloat64(), low), high)
	}
	return []float64{near(-90, 90, -90, -37, 37, 90), near(-180, 360, -180, 0, 180, 360)}
}

func TestBitAndSetMetricsKeepTheirContracts(t *testing.T) {
	t.Run("hamming", func(t *testing.T) { checkRandomObjects(t, metric.Hamming(), 200, drawBitString) })
	t.Run("tanimoto", func(t *testing.T) { checkRandomObjects(t, metric.Tanimoto(), 200, drawBitString) })
	t.Run("integers", func(t *testing.T) { checkRandomObjects(t, metric.Jaccard[int](), 40, drawIntSet) })
	t.Run("tokens", func(t *testing.T) { checkRandomObjects(t, metric.Jaccard[string](), 40, drawTokenSet) })
	t.Run("sparse", func(t *testing.T) { checkRandomObjects(t, metric.SparseAngular(), 20, drawSparse) })
	t.Run("haversine", func(t *testing.T) { checkRandomObjects(t, metric.Haversine(), 60, drawPlace) })
}

func TestBitStoreScansManySteps(t *testing.T) {
	random, objects := rand.New(rand.NewPCG(1, 1)), make([][]uint64, 17000)
	for i := range objects {
		objects[i] = drawBitString(random, 4)
	}
	requireStoreAgrees(t, metric.Hamming(), objects, 1)
}

// The values are from SciPy 1.10 and scikit-learn 1.2.
func TestBitAndSetMetricsAgreeWithSciPy(t *testing.T) {
	t.Parallel()
	a, b := []uint64{0xc20380242734e70, 0xdc2004879936b145}, []uint64{0xd418158a9c114198, 0x961125040130}
	members := func(words []uint64) (set []uint8) {
		for bit := range uint8(128) {
			if words[bit/64]>>(bit%64)&1 == 1 {
				set = append(set, bit)
			}
		}
		return set
	}
	assert.Equal(t, 59.0, metric.Hamming().Distance(a, b))
	assert.Equal(t, 0.8309859154929577, metric.Tanimoto().Distance(a, b))
	assert.Equal(t, 0.8309859154929577, metric.Jaccard[uint8]().Distance(members(a), members(b)))
	assert.InEpsilon(t, 1.6680552745825472, metric.SparseAngular().Distance(
		metric.Sparse{Index: []uint32{0, 2, 4}, Value: []float64{1.5, -2, 0.25}},
		metric.Sparse{Index: []uint32{0, 1, 2, 5}, Value: []float64{0.5, 3, 1, 4}}), 1e-14)
	for _, row := range [][]float64{
		{-84.057, -26.421, 4.95, -82.436, 10187.005452995165},
		{3.633, 80.282, -46.098, 129.324, 7330.233653385079},
		{-8.242, 39.962, 16.784, -172.85, 16334.744230582648},
	} {
		assert.InEpsilon(t, row[4], metric.Haversine().Distance(row[:2], row[2:4]), 1e-14)
	}
}

func TestEmptySetsAreAtZero(t *testing.T) {
	t.Parallel()
	assert.Zero(t, metric.Jaccard[string]().Distance(nil, nil))
	assert.Zero(t, metric.Tanimoto().Distance([]uint64{0}, []uint64{0}))
	assert.Equal(t, 1.0, metric.Jaccard[string]().Distance(nil, []string{""}))
}

func TestSparseAngularIsAccurateAtBothEnds(t *testing.T) {
	t.Parallel()
	plane := func(x, y float64) metric.Sparse {
		return metric.Sparse{Index: []uint32{3, math.MaxUint32}, Value: []float64{x, y}}
	}
	m := metric.SparseAngular()
	assert.InEpsilon(t, 1e-12, m.Distance(plane(1, 0), plane(1, 1e-12)), 1e-14)
	assert.InDelta(t, math.Pi-1e-12, m.Distance(plane(1, 0), plane(-1, 1e-12)), 1e-15)
	assert.InDelta(t, math.Pi/4, m.Distance(plane(5e-324, 0), plane(1.7e308, 1.7e308)), 1e-15)
}

func TestHaversineOnTheSphere(t *testing.T) {
	t.Parallel()
	const degree = 6371.0088 * math.Pi / 180
	m := metric.Haversine()
	assert.InDelta(t, 20015.114, m.Distance([]float64{8, 0}, []float64{-8, 180}), 5e-4)
	assert.InDelta(t, 111.195, m.Distance([]float64{0, 179.5}, []float64{0, -179.5}), 5e-4)
	assert.InDelta(t, (180-1e-7)*degree, m.Distance([]float64{8, 0}, []float64{-8 + 1e-7, 180}), 1e-10)
	assert.Zero(t, m.Distance([]float64{90, 10}, []float64{90, -70}))
	assert.Zero(t, m.Distance([]float64{12, -180}, []float64{12, 180}))
}

func requireRefused[T any](t *testing.T, m metric.Metric[T], like T, reasons map[string]T) {
	for reason, object := range reasons {
		require.ErrorContains(t, metric.Validate(m, object, like), reason)
	}
}

func TestBadBitsSetsAndPlacesAreRefused(t *testing.T) {
	t.Parallel()
	requireRefused(t, metric.Hamming(), []uint64{1}, map[string][]uint64{"empty": nil, "2 words": {1, 2}})
	requireRefused(t, metric.Jaccard[int](), nil, map[string][]int{"member 2": {1, 1}, "member 3": {1, 3, 2}})
	requireRefused(t, metric.Haversine(), nil, map[string][]float64{
		"latitude 120": {120, 0}, "latitude NaN": {math.NaN(), 0}, "longitude +Inf": {0, math.Inf(1)}, "not 3": {1, 2, 3},
	})
	requireRefused(t, metric.SparseAngular(), metric.Sparse{}, map[string]metric.Sparse{
		"no direction": {Index: []uint32{1}, Value: []float64{0}},
		"must rise":    {Index: []uint32{1, 1}, Value: []float64{1, 1}},
		"is NaN":       {Index: []uint32{1}, Value: []float64{math.NaN()}},
		"0 values":     {Index: []uint32{1}},
	})
}

func requireUndecodable[T any](t *testing.T, m metric.Metric[T], encodings ...string) {
	for _, data := range encodings {
		_, err := m.(metric.Codec[T]).DecodeObject([]byte(data))
		require.Error(t, err, "%q", data)
	}
}

func TestBadBitsAndSetsAreNotDecoded(t *testing.T) {
	t.Parallel()
	requireUndecodable(t, metric.Hamming(), "1234567")
	requireUndecodable(t, metric.Jaccard[uint8](), "\x80", "\x80\x00", "\x80\x02", "\x02\x01")
	requireUndecodable(t, metric.Jaccard[int8](), "\x80\x02")
	requireUndecodable(t, metric.Jaccard[string](), "\x02a", "\x01b\x01a", "\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01")
	requireUndecodable(t, metric.SparseAngular(), "", "123", string(make([]byte, 12)))
}

func benchmarkScan[T any](b *testing.B, name string, m metric.Metric[T], draw func(*rand.Rand) T) {
	random, store, objects := rand.New(rand.NewPCG(1, 1)), metric.NewStore(m), make([]T, 50000)
	for i := range objects {
		objects[i] = draw(random)
		store.Append(objects[i])
	}
	scanner, sink := store.NewScanner(), new(rankSink)
	b.Run(name+"/scan", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			sink.reset(10, math.Inf(1))
			scanner.Prepare(objects[i%len(objects)])
			scanner.Scan(0, uint32(len(objects)), sink)
		}
	})
	b.Run(name+"/loop", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			for _, object := range objects {
				m.Distance(objects[i%len(objects)], object)
			}
		}
	})
}

func BenchmarkDiscreteScan(b *testing.B) {
	words := func(n int) func(*rand.Rand) []uint64 {
		return func(random *rand.Rand) []uint64 {
			object := make([]uint64, n)
			for i := range object {
				object[i] = random.Uint64()
			}
			return object
		}
	}
	text := func(first rune, letters, length int) func(*rand.Rand) string {
		return func(random *rand.Rand) string {
			symbols := make([]rune, length/2+random.IntN(length))
			for i := range symbols {
				symbols[i] = first + rune(random.IntN(1+random.IntN(letters)))
			}
			return string(symbols)
		}
	}
	benchmarkScan(b, "latin-8", metric.Levenshtein(), text('a', 26, 8))
	benchmarkScan(b, "latin-40", metric.Levenshtein(), text('a', 26, 40))
	benchmarkScan(b, "cyrillic-8", metric.Levenshtein(), text('а', 32, 8))
	benchmarkScan(b, "han-8", metric.Levenshtein(), text('一', 3000, 8))
	benchmarkScan(b, "damerau-8", metric.Damerau(), text('a', 26, 8))
	benchmarkScan(b, "hamming-64", metric.Hamming(), words(1))
	benchmarkScan(b, "hamming-256", metric.Hamming(), words(4))
	benchmarkScan(b, "tanimoto-1024", metric.Tanimoto(), words(16))
	benchmarkScan(b, "tokens", metric.Jaccard[string](), func(random *rand.Rand) []string { return drawTokenSet(random, 50) })
	benchmarkScan(b, "sparse", metric.SparseAngular(), func(random *rand.Rand) (vector metric.Sparse) {
		for index := random.IntN(40); index < 1000; index += 1 + random.IntN(40) {
			vector.Index, vector.Value = append(vector.Index, uint32(index)), append(vector.Value, 1+random.Float64())
		}
		return vector
	})
	benchmarkScan(b, "haversine", metric.Haversine(), func(random *rand.Rand) []float64 {
		return []float64{180*random.Float64() - 90, 360 * random.Float64()}
	})
}
