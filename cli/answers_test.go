package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each case is a kind of fault that a similar tool has shipped.
func TestHardCasesFromFiles(t *testing.T) {
	t.Parallel()
	type hit struct {
		id       int
		distance float64
	}
	for _, c := range []struct {
		kind, data, query, flags string
		want                     []hit
	}{
		{"boundary", "0\n3\n4\n", "0", "--radius 3", []hit{{0, 0}, {1, 3}}},
		{"rounded bound", "0.1\n0.4\n", "0.2", "--radius 0.2", []hit{{0, 0.1}, {1, 0.2}}},
		{"a printed distance as radius", "1,1,1\n", "0,0,0", "--radius 1.7320508075688772", []hit{{0, math.Sqrt(3)}}},
		{"cancellation", "1000000002\n1000000001\n", "1e9", "", []hit{{1, 1}, {0, 2}}},
		{"high power", "10,5\n", "0,0", "--metric minkowski:p=400", []hit{{0, 10}}},
		{"overflow and underflow", "1e200\n1e-200\n", "0", "", []hit{{1, 1e-200}, {0, 1e200}}},
		{"ties", "1\n-1\n1\n-1\n", "0", "-k 3", []hit{{0, 1}, {1, 1}, {2, 1}}},
		{"too few", "4\n", "0", "-k 3", []hit{{0, 4}}},
		{"a fraction against bytes", "0\n1\n255\n", "0.75", "-k 2", []hit{{1, 0.25}, {0, 0.75}}},
		{"angle to itself", "1,1,1\n", "1,1,1", "--metric angular", []hit{{0, 0}}},
		{"empty sets", "[]\n[\"a\"]\n", "[]", "--metric jaccard", []hit{{0, 0}, {1, 1}}},
		{"antipodes", "8,0\n", "-8,180", "--metric haversine", []hit{{0, 6371.0088 * math.Pi}}},
		{"date line", "0,179.5\n", "0,-179.5", "--metric haversine", []hit{{0, 6371.0088 * math.Pi / 180}}},
		{"code points", "año\n", "ano", "", []hit{{0, 1}}},
		{"composed and decomposed", "\u00e9\ne\u0301\n", "e\u0301", "", []hit{{0, 0}, {1, 0}}},
		{"unrestricted swaps", "xy\n", "yzx", "--metric damerau", []hit{{0, 2}}},
		{"past the limit", "stone\n", "shine", "--radius 1", nil},
		{"at the limit", "stone\n", "shine", "--radius 2", []hit{{0, 2}}},
		{"within the limit", "stone\n", "shine", "--radius 3", []hit{{0, 2}}},
		{"long strings", strings.Repeat("a", 70_000), "b", "", []hit{{0, 70_000}}},
	} {
		t.Run(c.kind, func(t *testing.T) {
			const queries = 9 // enough to be searched as a batch
			args := append(strings.Fields(c.flags), writeTemporary(t, "data", c.data),
				"--queries", writeTemporary(t, "queries", strings.Repeat(c.query+"\n", queries)))
			for _, index := range indexEntries() {
				text := output(t, append([]string{"search", "--index", index.Name}, args...)...)
				lines := strings.Split(text, "\n")
				require.Len(t, lines, 2+queries*len(c.want), index.Name)
				for i, line := range lines[1 : len(lines)-1] {
					want, cells := c.want[i%len(c.want)], strings.Split(line, "\t")
					distance, err := strconv.ParseFloat(cells[3], 64)
					require.NoError(t, err)
					assert.Equal(t, strconv.Itoa(want.id), cells[2], index.Name)
					assert.InDelta(t, want.distance, distance, 1e-14*want.distance, index.Name)
				}
			}
		})
	}
}

// distances returns a count from the --stats of a command.
func distances(t *testing.T, field string, args ...string) float64 {
	t.Helper()
	path := filepath.Join(t.TempDir(), "stats.json")
	output(t, append(args, "--threads", "1", "--stats", path)...)
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	var stats map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(text, &stats))
	count, err := strconv.ParseFloat(string(stats[field]), 64)
	require.NoError(t, err)
	return count
}

// spiral writes points of a curve, visited in steps of stride.
func spiral(t *testing.T, n, stride int) string {
	t.Helper()
	var rows strings.Builder
	for i := range n {
		at := float64(i*stride%n) / float64(n)
		fmt.Fprintf(&rows, "%.4f,%.4f,%.4f\n", math.Cos(12*at), math.Sin(12*at), 3*at)
	}
	return writeTemporary(t, "spiral.csv", rows.String())
}

func TestTheDCacheSparesABuildDistances(t *testing.T) {
	t.Parallel()
	data, saved := spiral(t, 600, 257), filepath.Join(t.TempDir(), "saved.mam")
	for _, command := range [][]string{{"build", "-o", saved}, {"search", "-q", "0,0,0"}} {
		args := append([]string{command[0], data, "--index", "mtree"}, command[1:]...)
		assert.Less(t, distances(t, "build_distances", append(args, "--cache", "dcache:size=50000,mode=paper")...),
			0.9*distances(t, "build_distances", args...), command[0])
	}
}

func TestNearestOrderHelpsACacheAndIsCharged(t *testing.T) {
	t.Parallel()
	args := []string{"search", spiral(t, 3000, 1), "--queries", spiral(t, 101, 37), "-k", "1", "--index", "seqfile"}
	cost := func(cache, order string) float64 {
		return distances(t, "search_distances", append(args, "--cache", cache, "--order", order)...)
	}
	assert.Less(t, cost("snake:mode=paper", "nearest"), 0.7*cost("snake:mode=paper", "given"))
	assert.Greater(t, cost("none", "nearest"), cost("none", "given"))
}
