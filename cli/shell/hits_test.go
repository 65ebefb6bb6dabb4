package shell

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func written(t *testing.T, format string, terminal bool, rows ...Hit) string {
	t.Helper()
	var out strings.Builder
	w, err := NewHitWriter(&out, format, terminal)
	require.NoError(t, err)
	for _, row := range rows {
		require.NoError(t, w.Write(row))
	}
	require.NoError(t, w.Flush())
	return out.String()
}

func TestFormats(t *testing.T) {
	t.Parallel()
	row := Hit{Query: 0, Rank: 1, ID: 1234, Distance: 0.1, QueryLabel: "=日本", Label: "a\tb\x1b"}
	for format, want := range map[string]string{
		"tsv":   "query\trank\tid\tdistance\tquery_label\tlabel\n0\t1\t1234\t0.1\t=日本\ta\\tb\x1b\n",
		"csv":   "query,rank,id,distance,query_label,label\n0,1,1234,0.1,'=日本,\"a\tb\x1b\"\n",
		"jsonl": `{"query":0,"rank":1,"id":1234,"distance":0.1,"query_label":"=日本","label":"a\u0009b\u001b"}` + "\n",
		"table": "query  rank    id  distance  query_label  label\n    0     1  1234  0.1       =日本        a\\tb\\x1b\n",
	} {
		assert.Equal(t, want, written(t, format, false, row))
		assert.NotContains(t, written(t, format, true, row), "\x1b", format)
	}
	_, err := NewHitWriter(nil, "xml", false)
	assert.ErrorContains(t, err, "table, tsv, csv, jsonl")
}

func TestALongTableHasOneHeaderAndEveryRow(t *testing.T) {
	t.Parallel()
	table := written(t, "table", false, make([]Hit, 2*pageRows+5)...)
	assert.Equal(t, 1, strings.Count(table, "rank"))
	assert.Equal(t, 2*pageRows+6, strings.Count(table, "\n"))
}

func TestDistancesAreShortAndExact(t *testing.T) {
	t.Parallel()
	for distance, want := range map[float64]string{
		0: "0", 3: "3", 21e6: "21000000", math.Sqrt2: "1.4142135623730951", 1e200: "1e+200", 5e-324: "5e-324",
	} {
		assert.Equal(t, want, string(appendDistance(nil, distance)))
		back, err := strconv.ParseFloat(want, 64)
		require.NoError(t, err)
		assert.Equal(t, distance, back)
	}
}
