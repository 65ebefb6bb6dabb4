package metric_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mamushi/mamushi/metric"
)

func randomLetters(random *rand.Rand, n int) string {
	letters := make([]byte, n)
	for i := range letters {
		letters[i] = byte('a' + random.IntN(26))
	}
	return string(letters)
}

// BenchmarkUnequalLengths compares a scan, and blocks of distances as an index asks for them,
// with a plain loop over Distance.
func BenchmarkUnequalLengths(b *testing.B) {
	const n = 320
	for _, m := range []metric.Metric[string]{metric.Levenshtein(), metric.Damerau()} {
		for _, lengths := range []struct{ query, object int }{{20_000, 8}, {5000, 700}, {8, 20_000}} {
			if metric.Name(m) == "damerau" && lengths.object == 700 {
				continue // the table of each pair hides the kernels
			}
			random := rand.New(rand.NewPCG(1, 1))
			query := randomLetters(random, lengths.query)
			store := metric.NewStore(m)
			objects, positions := make([]string, n), make([]uint32, n)
			for i := range objects {
				objects[i] = randomLetters(random, lengths.object/2+random.IntN(lengths.object))
				positions[i] = uint32(i)
				store.Append(objects[i])
			}
			scanner, sink, out := store.NewScanner(), new(rankSink), make([]float64, n)
			scanner.Prepare(query)
			run := func(name string, search func()) {
				b.Run(fmt.Sprintf("%v/query=%d/objects=%d/%s", m, lengths.query, lengths.object, name), func(b *testing.B) {
					for b.Loop() {
						search()
					}
				})
			}
			run("loop", func() {
				for _, object := range objects {
					m.Distance(query, object)
				}
			})
			run("scan-knn", func() {
				sink.reset(10, math.Inf(1))
				scanner.Scan(0, n, sink)
			})
			run("scan-radius", func() {
				sink.reset(0, float64(max(lengths.query, lengths.object)))
				scanner.Scan(0, n, sink)
			})
			run("distances", func() { scanner.Distances(positions, math.Inf(1), out) })
		}
	}
}
