package dataset_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"iter"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"unicode/utf16"

	"github.com/klauspost/compress/zstd"
	"github.com/mamushi/mamushi/dataset"
	"github.com/mamushi/mamushi/metric"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text) // a Buffer cannot fail
	w.Close()
	return out.String()
}

func TestEncodingsAndCompression(t *testing.T) {
	t.Parallel()
	const text, want = "año\r\nœuf\r\n", "<año> <œuf>"
	units, zipped := utf16.Encode([]rune(text)), gzipped(text)
	encoder, err := zstd.NewWriter(nil)
	require.NoError(t, err)
	check(t, dataset.Strings(), nil,
		file{text: "\xff\xfe" + little(units), want: want, summary: "UTF-16LE"},
		file{text: "\xfe\xff" + big(units), want: want},
		file{text: little(units), want: want},
		file{text: big(units), want: want},
		file{text: little([]rune("\ufeff" + text)), want: want},
		file{text: "a\xf1o\n\x9cuf\n", want: want, summary: "Windows-1252"},
		file{text: "an\u0303o\rœuf\x1a", want: want},
		file{text: "a\x96o\n\xcfuf", options: dataset.Options{Encoding: "mac-roman"}, want: want},
		file{text: "a\xf1o\n", options: dataset.Options{Encoding: "utf-8"}, want: "error: line 1: the text is not UTF-8"},
		file{text: "año\nb\xe9\n", want: "error: line 2: only one of this line and line 1 is UTF-8"},
		file{text: "b\xe9\naño\n", want: "error: Options.Encoding"},
		file{text: "\xec\xee\xf1\xea\xe2\xe0\n", want: "error: Options.Encoding"},
		file{text: "\xec\xe8\xf0\n", options: dataset.Options{Encoding: "cp1251"}, want: "<мир>"},
		file{text: zipped, want: want},
		file{text: gzipped("año\n") + gzipped("œuf\n"), want: want},
		file{text: string(encoder.EncodeAll([]byte(text), nil)), want: want},
		file{text: zipped[:len(zipped)-3], want: "error: damaged or cut short"},
	)
	zipped = gzipped(npy("|u1", "False", "1, 1", "a"))
	check(t, dataset.Vectors(), nil, file{text: zipped[:len(zipped)-8] + "12345678", want: "error: damaged"})
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

func TestLimits(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("reads a line of 64 MiB")
	}
	src, err := dataset.NewSource(t.Context(), endless('a'), "endless", dataset.Options{})
	require.NoError(t, err)
	_, err = dataset.Strings().Read(src, nil)
	assert.ErrorContains(t, err, "endless, line 1: the line is longer than the limit")

	set, err := dataset.Strings().Read(source(t, file{text: "b\n" + strings.Repeat("a", 600_000) + "\r\nc"}), nil)
	require.NoError(t, err)
	assert.Equal(t, []int{3, 600_000}, []int{set.Len(), len(set.At(1))})
}

func TestTheLimitOnDimensionIsTheMetrics(t *testing.T) {
	t.Parallel()
	const limit = 1 << 20
	longest := make([]float64, limit+1)
	require.NoError(t, metric.Validate(metric.L2[float64](), longest[1:], longest[1:]))
	require.Error(t, metric.Validate(metric.L2[float64](), longest, longest))

	_, err := dataset.Vectors().Read(source(t, file{text: npy("|u1", "False", "1, 1048576", strings.Repeat("a", limit))}), nil)
	require.NoError(t, err)
	check(t, dataset.Vectors(), nil, file{text: npy("|u1", "False", "1, 1048577", ""), want: "error: 1 to 1048576 numbers"})
}

func TestOpen(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	_, err := dataset.Open(t.Context(), filepath.Join(folder, "none.csv"), dataset.Options{})
	assert.ErrorIs(t, err, os.ErrNotExist)
	_, err = dataset.Open(t.Context(), folder, dataset.Options{})
	assert.ErrorContains(t, err, "directory")
	for field, options := range map[string]dataset.Options{
		"Format": {Format: "xls"}, "Encoding": {Encoding: "runes"}, "Header": {Header: "1"}, "Decimal": {Decimal: ","},
	} {
		_, err = dataset.NewSource(t.Context(), nil, "", options)
		assert.ErrorContains(t, err, field)
	}

	path := filepath.Join(folder, "a.csv")
	require.NoError(t, os.WriteFile(path, []byte("x,y\n1,2\n\n3,4\n5,6\n"), 0o600))
	var progress [2]int64
	src, err := dataset.Open(t.Context(), path, dataset.Options{Progress: func(done, total int64) { progress = [2]int64{done, total} }})
	require.NoError(t, err)
	defer src.Close()
	set, err := dataset.Vectors().Read(src, nil)
	require.NoError(t, err)
	assert.Equal(t, [2]int64{17, 17}, progress)
	assert.Equal(t, []string{"line 2", "line 4", "line 5"}, []string{set.Place(0), set.Place(1), set.Place(2)})
	assert.Nil(t, set.Labels())
	set.At(0)[0] = 9
	assert.Equal(t, []float64{1, 2}, set.At(0))
	_, err = dataset.Vectors().Read(src, nil)
	assert.ErrorContains(t, err, "read already")

	src, err = dataset.NewSource(t.Context(), io.MultiReader(strings.NewReader("1\n2\n"), iotest.ErrReader(os.ErrClosed)), "", dataset.Options{})
	require.NoError(t, err)
	_, err = dataset.Vectors().Read(src, nil)
	assert.ErrorIs(t, err, os.ErrClosed)
}

func TestCancel(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	src, err := dataset.NewSource(ctx, endless('\n'), "", dataset.Options{Progress: func(done, _ int64) {
		if done > 1<<20 {
			cancel()
		}
	}})
	require.NoError(t, err)
	_, err = dataset.Strings().Read(src, nil)
	assert.ErrorIs(t, err, context.Canceled)

	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer w.Close()
		ctx, cancel := context.WithCancel(t.Context())
		go func() { synctest.Wait(); cancel() }()
		src, err := dataset.NewSource(ctx, r, "", dataset.Options{})
		require.NoError(t, err)
		_, err = dataset.Strings().Read(src, nil)
		assert.ErrorIs(t, err, context.Canceled)
	})
}

// converse sends each piece a line at a time, and wants its answer before sending more. Waiting for more is a deadlock, which fails the test.
func converse[T any](t *testing.T, kind dataset.Kind[T], like *dataset.Schema, exchange ...string) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer w.Close()
		src, err := dataset.NewSource(t.Context(), r, "stdin", dataset.Options{})
		require.NoError(t, err)
		next, stop := iter.Pull2(kind.Stream(src, like))
		defer stop()
		for i := 0; i < len(exchange); i += 2 {
			go func() {
				for line := range strings.Lines(exchange[i]) {
					_, _ = io.WriteString(w, line) // a failure shows as a missing answer
				}
			}()
			record, err, _ := next()
			if part, fails := strings.CutPrefix(exchange[i+1], "error: "); fails {
				assert.ErrorContains(t, err, part)
			} else if assert.NoError(t, err) {
				assert.Equal(t, exchange[i+1], show(record.Label, record.Object))
			}
		}
	})
}

func TestStreamsNeverWait(t *testing.T) {
	t.Parallel()
	xy := &dataset.Schema{Columns: []string{"x", "y"}, Dimension: 2}
	converse(t, dataset.Vectors(), xy, "1,2\n", "[1 2]", "\n3,4\r", "[3 4]", "\n5,x\n", "error: line 4, column 2")
	converse(t, dataset.Vectors(), xy, "0 1\n", "[0 1]", "3 4\n", "[3 4]")
	converse(t, dataset.Vectors(), xy, "# hello\ny;x\n1;2\n", "[2 1]", "1,5;2\n", "[2 1.5]")
	converse(t, dataset.Vectors(), xy, ",y,x\n7,1,2\n", "7=[2 1]")
	converse(t, dataset.Vectors(), xy, "oops\n", "error: line 1")
	converse(t, dataset.Vectors(), xy, "1,2,3\n", "error: 3 numbers")
	converse(t, dataset.Vectors(), xy, "[1,2]\n", "[1 2]", "[3,4]\n", "[3 4]")
	converse(t, dataset.Vectors(), xy, "{\"y\":1,\"x\":2}\n", "[2 1]")
	converse(t, dataset.Vectors(), xy, npy("|u1", "False", "2, 2", "\x01\x02"), "[1 2]", "\x03\x04", "[3 4]")
	converse(t, dataset.PointSets(), &dataset.Schema{}, "1,2\n", "[1 2]", "1,2,3,4\n", "[1 2 3 4]")
	for _, word := range []string{"a", "P", "PAR1", ">x", "@x", "# x", "name", "5 2 0", "[", "é"} {
		converse(t, dataset.Strings(), &dataset.Schema{}, word+"\n", "<"+word+">", "b\n", "<b>")
	}
	converse(t, dataset.Strings(), &dataset.Schema{Upper: true}, ">a\nac\ngt\n>b\n", "a=<ACGT>", "tt\n\n", "b=<TT>")
	converse(t, dataset.Strings(), &dataset.Schema{Upper: true}, "@a\nac\n+\nII\n", "a=<AC>")
	converse(t, dataset.Bits(), &dataset.Schema{Bits: 8}, "01\n", "[128]", "f0\n", "[15]")
	converse(t, dataset.TokenSets(), &dataset.Schema{Separators: " ,"}, "a\n", "['a']", "b,c d\n", "['b' 'c' 'd']")
	converse(t, dataset.SparseVectors(), &dataset.Schema{}, "1:2\n", "{[1] [2]}")
}

func TestNumbersLoseNothing(t *testing.T) {
	t.Parallel()
	number := rapid.OneOf(
		rapid.Map(rapid.IntRange(-300, 300), func(n int) float64 { return float64(n) }),
		rapid.Map(rapid.IntRange(-1e9, 1e9), func(n int) float64 { return float64(n) / 1e4 }),
		rapid.Map(rapid.Float32(), func(x float32) float64 { return float64(x) }),
		rapid.Float64(), rapid.Just(math.Copysign(0, -1)),
	)
	rapid.Check(t, func(rt *rapid.T) {
		// A few odd values among enough small integers to fill several of the store's chunks.
		want := append(rapid.SliceOfN(number, 1, 6).Draw(rt, "numbers"), make([]float64, rapid.SampledFrom([]int{0, 0, 0, 0, 0, 6000}).Draw(rt, "zeros"))...)
		var row []byte
		for _, v := range want {
			row = append(strconv.AppendFloat(row, v, 'g', -1, 64), ',')
		}
		set, err := dataset.Vectors().Read(source(t, file{text: strings.Repeat(string(row)+"\n", 3), options: dataset.Options{Header: "no"}}), nil)
		require.NoError(rt, err)
		require.Equal(rt, 3, set.Len())
		for got := range set.All() {
			require.True(rt, little(want) == little(got))
		}
	})
}
