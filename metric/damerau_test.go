package metric_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/metric"
)

// naiveDamerau fills the whole table of Lowrance and Wagner.
func naiveDamerau(s, t string) float64 {
	a, b := editSplit(s), editSplit(t)
	table, lastRow := make([][]int, len(a)+1), map[string]int{}
	for i := range table {
		table[i] = make([]int, len(b)+1)
		lastColumn := 0
		for j := range table[i] {
			if i == 0 || j == 0 {
				table[i][j] = i + j
				continue
			}
			cell := min(table[i-1][j-1], table[i-1][j], table[i][j-1]) + 1
			if k, l := lastRow[b[j-1]], lastColumn; k > 0 && l > 0 {
				cell = min(cell, table[k-1][l-1]+(i-k-1)+1+(j-l-1))
			}
			if a[i-1] == b[j-1] {
				cell, lastColumn = min(cell, table[i-1][j-1]), j
			}
			table[i][j] = cell
		}
		if i > 0 {
			lastRow[a[i-1]] = i
		}
	}
	return float64(table[len(a)][len(b)])
}

func damerauFamily(t *rapid.T, n int, lengths ...int) []string {
	family, random := editFamily(t, n, lengths...), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "swaps"), 1))
	for i, text := range family {
		symbols := editSplit(text)
		for range min(random.IntN(4), len(symbols)-1) {
			at := random.IntN(len(symbols) - 1)
			symbols[at], symbols[at+1] = symbols[at+1], symbols[at]
		}
		family[i] = strings.Join(symbols, "")
	}
	return family
}

func TestDamerauCases(t *testing.T) {
	t.Parallel()
	m := metric.Damerau()
	assert.Equal(t, 2.0, m.Distance("xy", "yzx"))
	assert.Equal(t, 1.0, m.Distance("año", "ñao"))
	assert.Equal(t, 0.0, m.Distance("", ""))
	long := strings.Repeat("a", 70000)
	assert.Equal(t, 70000.0, m.Distance(long, "b"))
	assert.Equal(t, 2.0, m.Distance("xy"+long+"xy", "yx"+long+"yx"))
}

func TestDamerauMatchesTable(t *testing.T) {
	t.Parallel()
	m := metric.Damerau()
	rapid.Check(t, func(t *rapid.T) {
		family := damerauFamily(t, 6, 4, 8, 20, 90)
		for i, a := range family {
			for _, b := range family[:i] {
				want := naiveDamerau(a, b)
				require.Equal(t, want, m.Distance(b, a))
				for _, limit := range limitsAround(want) {
					requireLimited(t, want, limit, m.(metric.Limiter[string]).DistanceWithin(a, b, limit))
				}
			}
		}
	})
}

func TestDamerauStore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		family := damerauFamily(t, 280, 4, 12, 18)
		if rapid.Bool().Draw(t, "long") {
			family = damerauFamily(t, 12, 40, 120)
		}
		requireStoreAgrees(t, metric.Damerau(), family, rapid.Uint64().Draw(t, "order"))
	})
}
