package parquet_test

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/mamushi/mamushi/dataset"
	format "github.com/mamushi/mamushi/dataset/parquet"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type coded struct {
	Code string  `parquet:"code"`
	X    float64 `parquet:"x"`
}

// codedRows have codes that would be taken for numbers in any row group but the first.
func codedRows() []coded {
	rows := make([]coded, 3000)
	for i := range rows {
		if rows[i] = (coded{fmt.Sprint(i * 7), float64(i) / 4}); i < 1000 {
			rows[i].Code += "th"
		}
	}
	return rows
}

func readSpan(t *testing.T, file []byte, first, end int) (*dataset.Set[[]float64], error) {
	span, err := format.OpenSpan(t.Context(), io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))), "t", dataset.Options{}, first, end)
	if err != nil {
		return nil, err
	}
	defer span.Close()
	set, err := dataset.Vectors().Read(span.Source, nil)
	return set, span.Locate(err)
}

func TestSpansTogetherReadAsTheFileDoes(t *testing.T) {
	t.Parallel()
	for _, size := range []int64{300, 999, 1000, 1400, 3000} {
		file := written(t, codedRows(), parquet.MaxRowsPerRowGroup(size))
		whole, err := read(t, dataset.Vectors(), file, dataset.Options{})
		require.NoError(t, err)
		counts, err := format.RowGroups(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))))
		require.NoError(t, err)
		assert.Equal(t, size, counts[0])

		lead, err := readSpan(t, file, 0, 0)
		require.NoError(t, err)
		objects, labels := lead.Slice(), lead.Labels()
		for group := range counts {
			set, err := readSpan(t, file, group, group+1)
			require.NoError(t, err)
			assert.LessOrEqual(t, set.Len()-lead.Len(), int(size))
			objects, labels = append(objects, set.Slice()[lead.Len():]...), append(labels, set.Labels()[lead.Len():]...)
		}
		assert.Equal(t, whole.Slice(), objects)
		assert.Equal(t, whole.Labels(), labels)

		_, err = readSpan(t, file, 0, len(counts)+1)
		assert.ErrorContains(t, err, "row groups")
	}
}

func TestASpanNamesTheRowOfTheFile(t *testing.T) {
	t.Parallel()
	for _, bad := range []int{5, 1100, 2345} {
		rows := codedRows()
		rows[bad].X = math.Inf(1)
		file := written(t, rows, parquet.MaxRowsPerRowGroup(700))
		_, want := read(t, dataset.Vectors(), file, dataset.Options{})
		require.ErrorContains(t, want, fmt.Sprint("row ", bad+1))
		_, err := readSpan(t, file, bad/700, bad/700+1)
		assert.EqualError(t, err, want.Error())
	}
}
