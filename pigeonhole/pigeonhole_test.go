package pigeonhole_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/dcache"
	"github.com/mamushi/mamushi/internal/race"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/pigeonhole"
	"github.com/mamushi/mamushi/proptest"
	"github.com/mamushi/mamushi/seqfile"
	"github.com/mamushi/mamushi/snake"
)

var lazy = pigeonhole.New(pigeonhole.Options{Lazy: true})

func TestProperties(t *testing.T) {
	t.Parallel()
	caches := []*mam.Cache{dcache.New(dcache.Options{Size: 512, Pivots: 8}), snake.New(snake.Options{})}
	for seed, options := range []pigeonhole.Options{{Radius: 0.4}, {Radius: 2}, {Radius: 5, Keys: 64}, {Lazy: true}} {
		method := pigeonhole.New(options)
		t.Run(method.String(), func(t *testing.T) {
			t.Parallel()
			proptest.Method(t, method, proptest.Options{Caches: caches, Effort: race.Effort() / 2, Seed: uint64(seed)})
		})
	}
}

func TestBadOptionsNameTheField(t *testing.T) {
	t.Parallel()
	space, err := mam.NewSpace(metric.Levenshtein(), nil)
	require.NoError(t, err)
	for options, field := range map[pigeonhole.Options]string{{Radius: -1}: "Radius", {Radius: math.Inf(1)}: "Radius", {Keys: -1}: "Keys"} {
		_, err := space.Index(t.Context(), pigeonhole.New(options), mam.BuildOptions{})
		assert.ErrorContains(t, err, "pigeonhole.Options."+field)
	}
}

// sameAsAScan takes objects through joins, batches and single searches, with updates. Each
// may compute at most so many distances a query, beside those to its hits, unless that is negative.
func sameAsAScan[T any](t *testing.T, m metric.Metric[T], objects []T, radius float64, mostMisses int) {
	t.Parallel()
	n := len(objects) * 2 / 3
	ix := proptest.Build(t, lazy, m, objects[:n-100])
	space, queries, q := ix.Space(), objects[n:], mam.Query{Radius: &radius}
	tables, err := space.Index(t.Context(), pigeonhole.New(pigeonhole.Options{Radius: radius, Keys: 64}), mam.BuildOptions{})
	require.NoError(t, err)
	scan, err := space.Index(t.Context(), seqfile.New(seqfile.Options{}), mam.BuildOptions{})
	require.NoError(t, err)
	_, err = space.Replace(t.Context(), []int{0, 7, 300}, objects[n-100:n])
	require.NoError(t, err)

	type run func(ix *mam.Index[T], options mam.BatchOptions) *mam.Stream
	check := func(name string, ix *mam.Index[T], stream run, options mam.BatchOptions) {
		all := func(s *mam.Stream) (answers [][]mam.Hit, hits int) {
			for result, err := range s.Results() {
				require.NoError(t, err)
				answers, hits = append(answers, result.Hits), hits+len(result.Hits)
			}
			return answers, hits
		}
		want, hits := all(stream(scan, mam.BatchOptions{Once: options.Once}))
		tried := stream(ix, options)
		got, _ := all(tried)
		require.Greater(t, hits, 100, name)
		require.True(t, slices.EqualFunc(want, got, slices.Equal), name)
		if options.Memory == 0 && mostMisses >= 0 {
			assert.LessOrEqual(t, tried.Stats().Distances, int64(hits+mostMisses*len(want)), name)
		}
	}
	join := func(ix *mam.Index[T], options mam.BatchOptions) *mam.Stream {
		return ix.StreamJoin(t.Context(), q, options)
	}
	batch := func(q mam.Query) run {
		return func(ix *mam.Index[T], options mam.BatchOptions) *mam.Stream {
			return ix.StreamBatch(t.Context(), queries, q, options)
		}
	}
	check("join", ix, join, mam.BatchOptions{Workers: 3})
	check("join in blocks", ix, join, mam.BatchOptions{Workers: 2, Memory: 4000})
	check("join once, in blocks", ix, join, mam.BatchOptions{Once: true, Memory: 4000})
	check("batch", ix, batch(q), mam.BatchOptions{Workers: 2})
	check("batch in blocks", ix, batch(q), mam.BatchOptions{Memory: 2000})
	check("single searches", tables, batch(mam.Query{K: 2, Radius: &radius}), mam.BatchOptions{})
	assert.NoError(t, tables.Check(t.Context()))
}

func TestSameAsAScanForFewDistancesWhateverTheSkew(t *testing.T) {
	t.Parallel()
	const n, latin = 4500, "abcdefghijklmnopqrstuvwxyząćęł"
	var manySymbols []rune
	for symbol := range rune(400) {
		manySymbols = append(manySymbols, '一'+symbol)
	}
	hamming, edit, jaccard := metric.Hamming(), metric.Levenshtein(), metric.Jaccard[int]()
	t.Run("hashes", func(t *testing.T) { sameAsAScan(t, hamming, hashes(n, 1, 1<<64-1), 5, 1) })
	t.Run("long hashes", func(t *testing.T) { sameAsAScan(t, hamming, hashes(n, 5, 1<<64-1), 17.5, 1) })
	t.Run("constant bits", func(t *testing.T) { sameAsAScan(t, hamming, hashes(n, 2, 0xFFFF_F000), 4, 1) })
	t.Run("barcodes by letters", func(t *testing.T) { sameAsAScan(t, metric.StringHamming(), barcodes(n, "ACGT"), 2, 1) })
	t.Run("wide letters", func(t *testing.T) { sameAsAScan(t, metric.StringHamming(), barcodes(n, "aаȰ😀"), 1, 5) })
	t.Run("barcodes by edits", func(t *testing.T) { sameAsAScan(t, edit, barcodes(n, "ACGT"), 2, 40) })
	t.Run("common endings", func(t *testing.T) { sameAsAScan(t, edit, words(n, 13, latin, "owaniach", "ującego"), 2, 10) })
	t.Run("short words", func(t *testing.T) { sameAsAScan(t, edit, words(n/4, 6, latin, ""), 1, -1) })
	t.Run("many symbols", func(t *testing.T) { sameAsAScan(t, edit, words(n, 14, string(manySymbols), ""), 3, 5) })
	t.Run("swaps", func(t *testing.T) { sameAsAScan(t, metric.Damerau(), words(n, 14, latin, ""), 1, 1) })
	t.Run("frequent tokens", func(t *testing.T) { sameAsAScan(t, jaccard, sets(n, 10, 5000, 4), 0.2, 1) })
	t.Run("few tokens", func(t *testing.T) { sameAsAScan(t, jaccard, sets(n, 14, 300, 0), 0.25, 5) })
	t.Run("large sets", func(t *testing.T) { sameAsAScan(t, jaccard, sets(n, 70, 20_000, 0), 0.2, 1) })
	t.Run("tiny sets", func(t *testing.T) { sameAsAScan(t, jaccard, sets(n/4, 2, 3000, 0), 0.5, -1) })
}

func TestANearestNeighbourWithinTheRadiusSparesTheScan(t *testing.T) {
	t.Parallel()
	objects := barcodes(3000, "ACGT")
	ix := proptest.Build(t, pigeonhole.New(pigeonhole.Options{Radius: 1}), metric.Levenshtein(), objects)
	assert.Less(t, proptest.Cost(t, ix, nil, []string{objects[5][1:]}, mam.Query{K: 1}).Distances, int64(20))
	assert.GreaterOrEqual(t, proptest.Cost(t, ix, nil, []string{"TTT"}, mam.Query{K: 1}).Distances, int64(len(objects)))
}

func TestTheEstimateIsInfiniteWhereKeysDoNotHelp(t *testing.T) {
	t.Parallel()
	space, err := mam.NewSpace(metric.Hamming(), hashes(20_000, 1, 1<<64-1))
	require.NoError(t, err)
	for radius, helps := range map[float64]bool{3: true, 30: false, math.Inf(1): false} {
		seconds, err := pigeonhole.Estimate(t.Context(), space, radius, 0)
		require.NoError(t, err)
		assert.Equal(t, helps, !math.IsInf(seconds, 1), radius)
	}
}

// BenchmarkMillion reports each join's time as a multiple of its estimate, which checks the prices of plan.go.
func BenchmarkMillion(b *testing.B) {
	const n = 1_000_000
	benchmarkJoin(b, "hashes", metric.Hamming(), hashes(n, 1, 1<<64-1), 3, 8)
	benchmarkJoin(b, "barcodes", metric.Levenshtein(), barcodes(n, "ACGT"), 1, 2)
	benchmarkJoin(b, "sets", metric.Jaccard[int](), sets(n, 12, 1000, 2), 0.2)
}

func benchmarkJoin[T any](b *testing.B, name string, m metric.Metric[T], objects []T, radii ...float64) {
	ix := proptest.Build(b, lazy, m, objects)
	for _, radius := range radii {
		b.Run(fmt.Sprint(name, "-r", radius), func(b *testing.B) {
			estimate, err := pigeonhole.Estimate(b.Context(), ix.Space(), radius, 0)
			require.NoError(b, err)
			for b.Loop() {
				for _, err := range ix.StreamJoin(b.Context(), mam.Query{Radius: &radius}, mam.BatchOptions{Workers: 1}).Results() {
					if err != nil {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/estimate, "×estimate")
		})
	}
}
