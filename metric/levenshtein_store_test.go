package metric_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/metric"
)

func TestLevenshteinStoreOfShortStrings(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]int{2, 40, 270, 600}).Draw(t, "n")
		requireStoreAgrees(t, metric.Levenshtein(), editFamily(t, n, 3, 12, 18, 35, 75), rapid.Uint64().Draw(t, "order"))
	})
}

func TestLevenshteinStoreOfLongStrings(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(4, 24).Draw(t, "n")
		requireStoreAgrees(t, metric.Levenshtein(), editFamily(t, n, 100, 200, 400, 900), rapid.Uint64().Draw(t, "order"))
	})
}

// Moving a long piece of a string takes the best alignment far from the diagonal, where a
// narrow first pass loses it.
func TestLevenshteinFindsDistantAlignments(t *testing.T) {
	random, letters := rand.New(rand.NewPCG(1, 1)), make([]byte, 2200)
	for i := range letters {
		letters[i] = byte('a' + random.IntN(26))
	}
	text := string(letters)
	family := []string{text}
	for _, moved := range []int{30, 60, 150, 300, 1100} {
		family = append(family, text[moved:]+text[:moved], text[:moved]+text[2*moved:]+text[:moved/2])
	}
	for _, other := range family[1:] {
		require.Equal(t, naiveLevenshtein(text, other), metric.Levenshtein().Distance(text, other))
	}
	requireStoreAgrees(t, metric.Levenshtein(), family, 3)
}

func editStoreOf(objects []string) metric.Store[string] {
	store := metric.NewStore(metric.Levenshtein())
	for _, object := range objects {
		store.Append(object)
	}
	return store
}

func TestLevenshteinStoreWithHugeDistances(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("a", 70000)
	scanner, out := editStoreOf([]string{long, long[1:], long + "b", "", long[:300]}).NewScanner(), make([]float64, 5)
	scanner.Prepare("b")
	scanner.Distances([]uint32{0, 1, 2, 3, 4}, math.Inf(1), out)
	assert.Equal(t, []float64{70000, 69999, 70000, 1, 300}, out)
	scanner.PrepareAt(0)
	scanner.Distances([]uint32{0, 1, 2}, math.Inf(1), out)
	assert.Equal(t, []float64{0, 1, 1}, out[:3])
}

func TestLevenshteinScannersShareALargeStore(t *testing.T) {
	t.Parallel()
	numbers := make([]string, 140000)
	for i := range numbers {
		numbers[i] = strconv.Itoa(i)
	}
	store, want := editStoreOf(numbers), make([]float64, len(numbers))
	for i, number := range numbers {
		want[i] = metric.Levenshtein().Distance("131070", number)
	}
	sinks := []*rankSink{{limit: 2}, {k: 3, limit: math.Inf(1)}}
	var group sync.WaitGroup
	for _, sink := range sinks {
		group.Go(func() {
			scanner := store.NewScanner()
			scanner.PrepareAt(131070)
			scanner.Scan(7, uint32(len(numbers)), sink)
		})
	}
	group.Wait()
	for _, sink := range sinks {
		sink.requireComplete(t, want, 7, uint32(len(numbers)))
	}
}

func TestLevenshteinScannerAllocatesNothingOnceWarm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	objects := make([]string, 300)
	for i := range objects {
		for range random.IntN(120) {
			objects[i] += editAlphabets[5][random.IntN(9)]
		}
	}
	scanner, sink := editStoreOf(objects).NewScanner(), new(rankSink)
	assert.Zero(t, testing.AllocsPerRun(2, func() {
		for position := range uint32(10) {
			sink.reset(3, math.Inf(1))
			scanner.PrepareAt(position)
			scanner.Scan(0, uint32(len(objects)), sink)
		}
	}))
}

// editReference reads a file of the reference workloads: lines, or FASTA.
func editReference(b *testing.B, name string) []string {
	data, err := os.ReadFile("../../shared/data/" + name)
	if err != nil {
		b.Skip("no reference data")
	}
	if strings.HasSuffix(name, ".gz") {
		reader, err := gzip.NewReader(bytes.NewReader(data))
		require.NoError(b, err)
		data, err = io.ReadAll(reader)
		require.NoError(b, err)
	}
	if data[0] != '>' {
		return strings.Fields(string(data))
	}
	records := strings.Split(string(data[1:]), "\n>")
	for i, record := range records {
		_, letters, _ := strings.Cut(record, "\n")
		records[i] = strings.ToUpper(strings.ReplaceAll(letters, "\n", ""))
	}
	return records
}

func BenchmarkLevenshtein(b *testing.B) {
	for _, data := range []struct {
		name, objects, queries string
		k                      int
		radii                  []float64
	}{
		{"words", "words/data.txt", "words/queries.txt", 10, []float64{1, 2}},
		{"genes", "genes/data.fasta.gz", "genes/queries.fasta", 5, []float64{50, 150, 250}},
	} {
		objects, queries := editReference(b, data.objects), editReference(b, data.queries)
		scanner, sink := editStoreOf(objects).NewScanner(), new(rankSink)
		run := func(name string, each func(i int)) {
			b.Run(data.name+"/"+name, func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					each(i)
				}
			})
		}
		scan := func(k int, limit float64) func(int) {
			return func(i int) {
				sink.reset(k, limit)
				scanner.Prepare(queries[i%len(queries)])
				scanner.Scan(0, uint32(len(objects)), sink)
			}
		}
		for _, radius := range data.radii {
			run("scan-r"+strconv.Itoa(int(radius)), scan(0, radius))
		}
		run("scan-knn", scan(data.k, math.Inf(1)))
		positions, out := make([]uint32, 64), make([]float64, 64)
		for i := range positions {
			positions[i] = uint32(i * len(objects) / len(positions))
		}
		run("64-distances", func(i int) {
			scanner.PrepareAt(uint32(i % len(objects)))
			scanner.Distances(positions, math.Inf(1), out)
		})
		run("stored-pair", func(i int) {
			scanner.PrepareAt(uint32(i % len(objects)))
			scanner.Distances(positions[i%64:][:1], math.Inf(1), out)
		})
		run("pair", func(i int) { metric.Levenshtein().Distance(queries[i%len(queries)], objects[i%len(objects)]) })
		run("store", func(int) { editStoreOf(objects) })
	}
}
