package dataset_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mamushi/mamushi/dataset"
	"github.com/mamushi/mamushi/metric"
	"github.com/stretchr/testify/require"
)

// readBothWays reads a file in blocks, and as a stream, which takes one row at a time. The two must agree.
func readBothWays[T any](t *testing.T, kind dataset.Kind[T], f file) (*dataset.Set[T], error) {
	t.Helper()
	var want []dataset.Record[T]
	var wantErr error
	stream := source(t, f)
	for record, err := range kind.Stream(stream, nil) {
		wantErr = err
		want = append(want, record)
	}
	set, err := kind.Read(source(t, f), nil)
	if wantErr != nil {
		require.EqualError(t, err, wantErr.Error())
		return nil, err
	}
	require.NoError(t, err)
	require.Equal(t, len(want), set.Len())
	require.Equal(t, stream.Warnings(), set.Warnings())
	i := 0
	for object := range set.All() {
		// As bytes, −0 differs from 0.
		if little(object) != little(want[i].Object) || set.Place(i) != want[i].Place || set.Position(i) != want[i].Position {
			require.Failf(t, "the objects differ", "got %v at %s, and want %v", object, set.Place(i), want[i])
		}
		i++
	}
	require.Equal(t, want[i-1].Object, set.At(i-1))
	return set, nil
}

// requireSameStore compares the store that takes a set over with one that is given each object.
func requireSameStore[T any](t *testing.T, set *dataset.Set[T], m metric.Metric[T]) {
	t.Helper()
	objects, want := set.Slice(), metric.NewStore(m)
	got, ok := set.IntoStore(m)
	require.True(t, ok)
	got.Append(objects[1])
	positions := make([]uint32, len(objects)+1)
	for i, object := range append(objects, objects[1]) {
		want.Append(object)
		positions[i] = uint32(i)
	}
	require.Equal(t, want.Len(), got.Len())
	require.Equal(t, metric.CostOf(want), metric.CostOf(got))
	distances := func(store metric.Store[T]) []float64 {
		scanner, out := store.NewScanner(), make([]float64, len(positions))
		scanner.Prepare(objects[2])
		scanner.Distances(positions, math.Inf(1), out)
		return out
	}
	require.Equal(t, distances(want), distances(got))
}

// An array of this shape fills the reader's buffer more than once.
const testRows, testWidth = 5000, 17

// numbersWith returns whole numbers from 1 to 255, but for one in row 4001.
func numbersWith(odd float64) []float64 {
	random, numbers := rand.New(rand.NewPCG(1, 2)), make([]float64, testRows*testWidth)
	for i := range numbers {
		numbers[i] = float64(1 + random.IntN(255))
	}
	numbers[4000*testWidth+2] = odd
	return numbers
}

func arrayOf[E uint8 | int32 | float32 | float64](descr string, numbers []float64) file {
	typed := make([]E, len(numbers))
	for i, x := range numbers {
		typed[i] = E(x)
	}
	data := little(typed)
	if descr[0] == '>' {
		data = big(typed)
	}
	return file{name: "a.npy", text: npy(descr, "False", fmt.Sprintf("%d, %d", testRows, testWidth), data)}
}

func TestArraysGoIntoStoresAsTheirRowsWould(t *testing.T) {
	t.Parallel()
	for _, f := range []file{
		arrayOf[uint8]("|u1", numbersWith(0)), arrayOf[int32]("<i4", numbersWith(-1)),
		arrayOf[float32]("<f4", numbersWith(7)), arrayOf[float32]("<f4", numbersWith(0.1)), arrayOf[float32](">f4", numbersWith(0.1)),
		arrayOf[float64]("<f8", numbersWith(0.5)), arrayOf[float64]("<f8", numbersWith(0.1)),
	} {
		for _, m := range []metric.Metric[[]float64]{metric.L1[float64](), metric.Angular[float64]()} {
			set, err := readBothWays(t, dataset.Vectors(), f)
			require.NoError(t, err)
			requireSameStore(t, set, m)
		}
	}
}

func TestBlocksKeepTheErrorsAndWarningsOfRows(t *testing.T) {
	t.Parallel()
	whole := arrayOf[float32]("<f4", numbersWith(0.1))
	for want, f := range map[string]file{
		"row 4001, column 3: the number is NaN":        arrayOf[float32]("<f4", numbersWith(math.NaN())),
		"row 4001, column 3: the number is NaN or inf": arrayOf[float64]("<f8", numbersWith(math.Inf(-1))),
		"row 5000: the file ends":                      {name: whole.name, text: whole.text[:len(whole.text)-1]},
		"more data follows":                            {name: whole.name, text: whole.text + strings.Repeat("x", 1000)},
	} {
		_, err := readBothWays(t, dataset.Vectors(), f)
		require.ErrorContains(t, err, want)
	}

	skipping := arrayOf[float32]("<f4", numbersWith(math.NaN()))
	skipping.options.SkipBadRows = true
	set, err := readBothWays(t, dataset.Vectors(), skipping)
	require.NoError(t, err)
	require.Equal(t, testRows-1, set.Len())

	for late, warnings := range map[float64]int{1: 1, 0.5: 0} {
		numbers := numbersWith(0)
		for i := range numbers {
			numbers[i] += 0.25
			if i%testWidth == 0 {
				numbers[i] = float64(i % 3)
			}
		}
		numbers[4000*testWidth] = late
		set, err = readBothWays(t, dataset.Vectors(), arrayOf[float32]("<f4", numbers))
		require.NoError(t, err)
		require.Len(t, set.Warnings(), warnings)
	}
}

func TestASetThatIsRefusedStaysWhole(t *testing.T) {
	t.Parallel()
	zeroRow := numbersWith(0.5)
	clear(zeroRow[4000*testWidth:][:testWidth])
	for _, c := range []struct {
		numbers []float64
		metric  metric.Metric[[]float64]
	}{
		{zeroRow, metric.Chord[float64]()},
		{numbersWith(2e300), metric.L2[float64]()},
		{numbersWith(math.Copysign(0, -1)), metric.L2[float64]()},
		{numbersWith(-1), metric.JensenShannon[float64]()},
	} {
		set, err := readBothWays(t, dataset.Vectors(), arrayOf[float64]("<f8", c.numbers))
		require.NoError(t, err)
		_, ok := set.IntoStore(c.metric)
		require.False(t, ok)
		var drained []float64
		for row := range set.Drain() {
			drained = append(drained, row...)
		}
		require.Equal(t, c.numbers, drained)
	}
}

func TestDrainGivesBackOnlyWhatItHasYielded(t *testing.T) {
	t.Parallel()
	const rows, width = 5000, 1001
	set, err := dataset.Vectors().Read(source(t, file{name: "a.npy", text: npy("|u1", "False", "5000, 1001", strings.Repeat("\x07", rows*width))}), nil)
	require.NoError(t, err)
	whole := 0
	for row := range set.Drain() {
		if slices.Min(row) == 7 {
			whole++
		}
	}
	require.Equal(t, rows, whole)
}

func TestPackedBitsGoIntoStoresAsTheirRowsWould(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 4))
	var data []byte
	for len(data) < 300_000 {
		data = binary.LittleEndian.AppendUint64(data, random.Uint64())
	}
	metrics := []metric.Metric[[]uint64]{metric.Hamming(), metric.Tanimoto()}
	for descr, size := range map[string]int{"|u1": 1, "<i2": 2, ">u2": 2, "<u4": 4, "<i8": 8, ">u8": 8} {
		for i, width := range []int{56 / size, 56/size + 3} {
			rows := len(data) / (size * width)
			f := file{name: "a.npy", text: npy(descr, "False", fmt.Sprintf("%d, %d", rows, width), string(data[:rows*size*width]))}
			set, err := readBothWays(t, dataset.Bits(), f)
			require.NoError(t, err)
			requireSameStore(t, set, metrics[i])
		}
	}
}
