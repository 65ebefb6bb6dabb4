package metric_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/metric"
)

// editSplit cuts text into code points and stray bytes.
func editSplit(text string) []string { return strings.Split(text, "") }

func naiveLevenshtein(s, t string) float64 {
	a, b := editSplit(s), editSplit(t)
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		corner := row[0]
		row[0]++
		for j := range b {
			if a[i] != b[j] {
				corner++
			}
			corner, row[j+1] = row[j+1], min(corner, row[j]+1, row[j+1]+1)
		}
	}
	return float64(row[len(b)])
}

func editRange(first rune, n int) []string {
	symbols := make([]string, n)
	for i := range symbols {
		symbols[i] = string(first + rune(i))
	}
	return symbols
}

var editAlphabets = [][]string{
	editSplit("ab"),
	editSplit("ACGT"),
	editRange('a', 26),
	editRange(0, 128),
	editRange('а', 32),
	{"a", "\x00", "é", "\xc3", "\xa9", "\xff", "\ufffd", "😀", "ũ"},
	editRange('一', 3000),
}

// editFamily draws n strings, most of them edited copies of earlier ones.
func editFamily(t *rapid.T, n int, lengths ...int) []string {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
	alphabet := editAlphabets[random.IntN(len(editAlphabets))]
	longest := lengths[random.IntN(len(lengths))]
	fresh := func(n int) []string {
		symbols := make([]string, n)
		for i := range symbols {
			symbols[i] = alphabet[random.IntN(len(alphabet))]
		}
		return symbols
	}
	family := make([]string, n)
	for i := range family {
		symbols := fresh(random.IntN(longest + 1))
		if i > 0 && random.IntN(5) > 0 {
			symbols = editSplit(family[random.IntN(i)])
			for range random.IntN(2 + len(symbols)>>random.IntN(6)) {
				at, run := random.IntN(len(symbols)+1), 2
				if random.IntN(40) == 0 {
					run += longest / 6
				}
				symbols = slices.Replace(symbols, at, min(len(symbols), at+random.IntN(run)), fresh(random.IntN(run))...)
			}
		}
		family[i] = strings.Join(symbols, "")
	}
	return family
}

// requireLimited checks the result of a distance that may stop early.
func requireLimited(t require.TestingT, want, limit, got float64) {
	if want <= limit && got != want || want > limit && !(got > limit) {
		require.Failf(t, "wrong distance", "want %v under limit %v, got %v", want, limit, got)
	}
}

func limitsAround(d float64) []float64 {
	return []float64{-1, 0, d / 2, d - 1, math.Nextafter(d, -1), d, d + 1, 2 * d, math.Inf(1)}
}

func TestLevenshteinCases(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		a, b string
		want float64
	}{
		{"", "", 0}, {"", "añ", 2}, {"año", "ano", 1}, {"kitten", "sitting", 3}, {"stone", "shine", 2},
		{"\xff", "\xfe", 1}, {"\xff", "\ufffd", 1}, {"é", "\xc3", 1}, {"é", "è", 1},
		{strings.Repeat("a", 70000), "b", 70000},
	} {
		assert.Equal(t, c.want, metric.Levenshtein().Distance(c.a, c.b))
		assert.Equal(t, c.want, metric.Levenshtein().Distance(c.b, c.a))
	}
}

func TestLevenshteinMatchesTable(t *testing.T) {
	t.Parallel()
	m := metric.Levenshtein()
	prepared := m.(metric.Preparer[string]).NewPrepared()
	rapid.Check(t, func(t *rapid.T) {
		family := editFamily(t, 3, 5, 70, 140, 300, 1000)
		prepared.Prepare(family[0])
		for _, text := range family[1:] {
			want := naiveLevenshtein(family[0], text)
			require.Equal(t, want, m.Distance(text, family[0]))
			for _, limit := range limitsAround(want) {
				requireLimited(t, want, limit, prepared.DistanceWithin(text, limit))
				requireLimited(t, want, limit, m.(metric.Limiter[string]).DistanceWithin(text, family[0], limit))
			}
		}
	})
}
