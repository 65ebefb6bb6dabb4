package dataset_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"codeberg.org/sbinet/npyio"
	"github.com/mamushi/mamushi/dataset"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func packed(order binary.ByteOrder, values ...any) string {
	var out bytes.Buffer
	for _, v := range values {
		if err := binary.Write(&out, order, v); err != nil {
			panic(err)
		}
	}
	return out.String()
}

func little(values ...any) string { return packed(binary.LittleEndian, values...) }
func big(values ...any) string    { return packed(binary.BigEndian, values...) }

func npy(descr, fortran, shape, data string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, fortran, shape)
	return "\x93NUMPY\x01\x00" + little(uint16(len(header))) + header + data
}

func TestNpyTypes(t *testing.T) {
	t.Parallel()
	for descr, c := range map[string]struct {
		data any
		want string
	}{
		"b1": {[]bool{true, false}, "[1 0]"},
		"u1": {[]uint8{1, 255}, "[1 255]"},
		"i1": {[]int8{1, -128}, "[1 -128]"},
		"u2": {[]uint16{1, 65535}, "[1 65535]"},
		"i2": {[]int16{1, -300}, "[1 -300]"},
		"u4": {[]uint32{1, math.MaxUint32}, "[1 4.294967295e+09]"},
		"i4": {[]int32{1, -70000}, "[1 -70000]"},
		"u8": {[]uint64{1 << 63, 1<<53 + 1}, "error: row 1, column 2: the number has more digits"},
		"i8": {[]int64{math.MinInt64, -(1<<53 - 1)}, "[-9.223372036854776e+18 -9.007199254740991e+15]"},
		"f2": {[]uint16{0xc100, 0x0001}, "[-2.5 5.960464477539063e-08]"},
		"f4": {[]float32{0.1, -2}, "[0.10000000149011612 -2]"},
		"f8": {[]float64{0.1, math.Inf(1)}, "error: row 1, column 2: the number is NaN or infinite"},
		"c8": {[]float32{1, 2, 3, 4}, "error: complex"},
		"U1": {[]uint32{'a', 'b'}, "error: one a line"},
	} {
		check(t, dataset.Vectors(), nil,
			file{text: npy("<"+descr, "False", "1, 2", little(c.data)), want: c.want},
			file{text: npy(">"+descr, "False", "1, 2", big(c.data)), want: c.want},
		)
	}
	var written bytes.Buffer
	require.NoError(t, npyio.Write(&written, mat.NewDense(2, 2, []float64{1, 2, 3, 0.1})))
	check(t, dataset.Vectors(), nil,
		file{text: written.String(), want: "[1 2] [3 0.1]"},
		file{text: npy("<f16", "False", "1,", little(uint64(0xa<<60), uint64(0xc000))), want: "[-2.5]"},
		file{text: npy("<f16", "False", "1,", little(uint64(0xa<<60+1), uint64(0xc000))), want: "error: more digits"},
		file{text: npy(">f16", "False", "1,", big(uint64(0xc000), uint64(0xa<<60))), want: "[-2.5]"},
		file{text: npy("<f16", "False", "1,", little(uint64(0), uint64(0))), want: "[0]"},
		file{text: npy("<f16", "False", "1,", little(uint64(0), uint64(0x3fff<<48))), want: "error: more digits"}, // 1 on ARM
	)
}

func TestArrays(t *testing.T) {
	t.Parallel()
	const six = "\x00\x01\x02\x03\x04\x05"
	fvecs := little(int32(2), []float32{1.5, 2}, int32(2), []float32{3, 4})
	check(t, dataset.Vectors(), nil,
		file{text: npy("|u1", "True", "2, 3", six), want: "[0 2 4] [1 3 5]"},
		file{text: npy("|u1", "True", "1, 2, 3", six), want: "[0 2 4 1 3 5]"},
		file{text: npy("|u1", "False", "2L, 3L", six), options: label("3"), want: "2=[0 1] 5=[3 4]"},
		file{text: npy("|u1", "False", "2,", six[:2]), want: "[0] [1]"},
		file{text: npy("|u1", "False", "3, 3", six), want: "error: row 3: the file ends"},
		file{text: npy("|u1", "False", "1, 3", six), want: "error: more data follows"},
		file{text: npy("|u1", "False", "1, 0", ""), want: "error: a row must hold"},
		file{text: npy("|u1", "False", "", "1"), want: "error: no rows"},
		file{text: "\x93NUMPY\x01", want: "error: ends inside"},
		file{text: "\x00\x00\x08\x03" + big([]int32{2, 1, 3}) + six, want: "[0 1 2] [3 4 5]"},
		file{text: "\x00\x00\x0d\x02" + big([]int32{1, 2}, []float32{1.5, 2}), want: "[1.5 2]"},
		file{text: fvecs, want: "[1.5 2] [3 4]"},
		file{name: "a.FVECS", text: fvecs[:20], want: "error: row 2: the file ends"},
		file{name: "a.fvecs", text: fvecs + little(int32(1), float32(1)), want: "error: row 3: 1 numbers, but row 1 has 2"},
		file{text: little([]int32{3, 7, -8, 9, 3, 1, 2, 3}), want: "[7 -8 9] [1 2 3]"},
		file{text: little(int32(3)) + six[:3] + little(int32(3)) + six[3:], want: "[0 1 2] [3 4 5]"},
		file{text: little([]int32{2, 3}, []float32{1, 2, 3, 4, 5, 6}), want: "[1 2 3] [4 5 6]"},
		file{name: "a.i8bin", text: little([]int32{1, 2}, []int8{-1, 2}), want: "[-1 2]"},
		file{text: "\x01\x00\xff\xff\x00\x00\x07", want: "error: Options.Format"},
		file{text: "\x89HDF\r\n\x1a\n", want: "error: h5py"},
		file{text: "PAR1\x15\x04", want: "error: dataset/parquet"},
	)
	check(t, dataset.Vectors(), &dataset.Schema{Dimension: 2},
		file{text: npy("|u1", "False", "2,", six[:2]), want: "[0 1]"},
		file{text: npy("|u1", "False", "2, 3", six), want: "error: 3 numbers, but the data's vectors have 2"},
	)
	check(t, dataset.PointSets(), nil, file{text: npy("|u1", "False", "1, 3, 2", six), want: "[0 1 2 3 4 5]", summary: "in 2 dimensions"})
	check(t, dataset.Bits(), nil, file{text: npy("|b1", "False", "1, 2", six[:2]), want: "[2]"})
	check(t, dataset.Strings(), nil, file{text: fvecs, want: "error: holds numbers"})
}

func TestHugeClaimsAllocateNothing(t *testing.T) {
	for name, text := range map[string]string{
		"rows.npy":    npy("<f8", "False", "4000000000, 4000", "12345678"),
		"columns.npy": npy("<f8", "True", "4000000000, 4000", "12345678"),
		"wide.npy":    npy("<f8", "False", "1, 4000000000, 4000000000", ""),
		"header.npy":  "\x93NUMPY\x02\x00\xff\xff\xff\x7f",
		"a.idx":       "\x00\x00\x08\x02" + big([]uint32{math.MaxUint32, 1000}),
		"a.fvecs":     little(int32(math.MaxInt32), float32(1)),
		"b.fvecs":     little(int32(1<<22), float32(1)),
		"a.fbin":      little([]uint32{math.MaxUint32, 1000}),
		"a.vec":       "2000000000 2\na 1 2\n",
	} {
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := dataset.Vectors().Load(t.Context(), path, dataset.Options{})
		assert.ErrorContains(t, err, name)
		_, err = dataset.Vectors().Read(source(t, file{name: name, text: text}), nil)
		assert.ErrorContains(t, err, name)
		runtime.ReadMemStats(&after)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(4<<20), name)
	}
}
