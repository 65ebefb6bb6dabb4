package parquet_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/mamushi/mamushi/dataset"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func written[R any](t testing.TB, rows []R, options ...parquet.WriterOption) []byte {
	var out bytes.Buffer
	require.NoError(t, parquet.Write(&out, rows, options...))
	return out.Bytes()
}

func read[T any](t testing.TB, kind dataset.Kind[T], file []byte, options dataset.Options) (*dataset.Set[T], error) {
	src, err := dataset.NewSource(t.Context(), bytes.NewReader(file), "t", options)
	require.NoError(t, err)
	defer src.Close()
	return kind.Read(src, nil)
}

type flat struct {
	ID   int64   `parquet:"id"`
	Name string  `parquet:"name"`
	Day  int32   `parquet:"day,date"`
	X    float32 `parquet:"x,dict"`
	Y    int64   `parquet:"y,decimal(2:18)"`
}

func TestATableReadsAsItsCSVDoes(t *testing.T) {
	t.Parallel()
	rows, csv := make([]flat, 1200), "id,name,day,x,y\n"
	for i := range rows {
		rows[i] = flat{int64(i), fmt.Sprintf("# \"n\"\t%dth", i), 1, float32(i) / 7, int64(-i * 25)}
		csv += fmt.Sprintf("%d,\"# \"\"n\"\"\t%[1]dth\",1970-01-02,%v,%v\n", i, float64(rows[i].X), float64(-i)/4)
	}
	want, err := read(t, dataset.Vectors(), []byte(csv), dataset.Options{Format: "csv"})
	require.NoError(t, err)
	for i, codec := range []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw} {
		file := written(t, rows, parquet.Compression(codec), parquet.MaxRowsPerRowGroup(700), parquet.PageBufferSize(256), parquet.DictionaryMaxBytes(512), parquet.DataPageVersion(1+i%2))
		got, err := read(t, dataset.Vectors(), file, dataset.Options{})
		require.NoError(t, err)
		assert.Equal(t, want.Slice(), got.Slice())
		assert.Equal(t, want.Labels(), got.Labels())
		assert.Equal(t, want.Summary(), got.Summary())
		assert.Equal(t, "row 1200", got.Place(1199))
	}
}

type nested struct {
	Vector []float64   `parquet:"v,list"`
	Points [][]float32 `parquet:"p,list"`
	Tags   []string    `parquet:"tags,list"`
	Hash   uint64      `parquet:"hash"`
	Bytes  [8]byte     `parquet:"bytes"`
	Maybe  *float64    `parquet:"maybe,optional"`
}

var nestedRows = []nested{
	{[]float64{1, 1e300}, [][]float32{{1, 2}, {3, 4}}, []string{"a\"", "b c"}, math.MaxUint64, [8]byte{7: 1}, nil},
	{[]float64{0.1, 2}, [][]float32{{5, 6}}, nil, 1 << 63, [8]byte{0: 0x80}, new(2.5)},
}

func column[T any](t *testing.T, kind dataset.Kind[T], name string) []T {
	set, err := read(t, kind, written(t, nestedRows), dataset.Options{Columns: []string{name}})
	require.NoError(t, err)
	return set.Slice()
}

func TestListsHashesAndNulls(t *testing.T) {
	t.Parallel()
	assert.Equal(t, [][]float64{{1, 1e300}, {0.1, 2}}, column(t, dataset.Vectors(), "v"))
	assert.Equal(t, [][]float64{{1, 2, 3, 4}, {5, 6}}, column(t, dataset.PointSets(), "p"))
	assert.Equal(t, [][]string{{"a\"", "b c"}, nil}, column(t, dataset.TokenSets(), "tags"))
	assert.Equal(t, [][]uint64{{math.MaxUint64}, {1}}, column(t, dataset.Bits(), "hash"))
	assert.Equal(t, [][]uint64{{1 << 63}, {1}}, column(t, dataset.Bits(), "bytes"))
	for want, options := range map[string]dataset.Options{`row 1, column 6 ("maybe")`: {Columns: []string{"maybe"}}, "Options.Part": {Part: "a"}, "Options.SkipLines": {SkipLines: 1}} {
		_, err := read(t, dataset.Vectors(), written(t, nestedRows), options)
		assert.ErrorContains(t, err, want)
	}
}

func TestFalseClaimsAreRefused(t *testing.T) {
	t.Parallel()
	file := written(t, []flat{{Name: "a"}, {Name: "b"}})
	forged := func(change func(*format.FileMetaData)) []byte {
		start := len(file) - 8 - int(binary.LittleEndian.Uint32(file[len(file)-8:]))
		var footer format.FileMetaData
		require.NoError(t, thrift.Unmarshal(new(thrift.CompactProtocol), bytes.Clone(file[start:len(file)-8]), &footer))
		change(&footer)
		encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &footer)
		require.NoError(t, err)
		return append(binary.LittleEndian.AppendUint32(append(bytes.Clone(file[:start]), encoded...), uint32(len(encoded))), "PAR1"...)
	}
	rows := func(n int64) []byte {
		return forged(func(f *format.FileMetaData) { f.NumRows, f.RowGroups[0].NumRows = n, n })
	}
	page, err := thrift.Marshal(new(thrift.CompactProtocol), &format.PageHeader{UncompressedPageSize: math.MaxInt32})
	require.NoError(t, err)
	for want, bad := range map[string][]byte{
		"a footer above":   append(bytes.Clone(file[:len(file)-8]), "\xff\xff\xff\x7fPAR1"...),
		"rows above":       rows(1 << 40),
		"damaged":          rows(3),
		"does not end":     rows(1),
		"no footer":        file[:len(file)-1],
		"outside the file": forged(func(f *format.FileMetaData) { f.RowGroups[0].Columns[0].MetaData.TotalCompressedSize = 1 << 40 }),
		"a page above":     append(append([]byte("PAR1"), page...), file[4+len(page):]...),
	} {
		_, err := read(t, dataset.Vectors(), bad, dataset.Options{})
		assert.ErrorContains(t, err, want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(written(f, nestedRows))
	f.Add(written(f, []flat{{Name: "a"}}, parquet.Compression(&parquet.Snappy)))
	f.Fuzz(func(t *testing.T, file []byte) {
		set, err := read(t, dataset.Vectors(), file, dataset.Options{Columns: []string{"1"}})
		if err != nil {
			require.False(t, strings.Contains(err.Error(), "\n"), err)
			return
		}
		require.Len(t, set.At(set.Len()-1), set.Schema().Dimension)
	})
}
