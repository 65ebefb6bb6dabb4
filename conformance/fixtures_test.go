package conformance

import (
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi"
	"github.com/mamushi/mamushi/dcache"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
)

var writeMissing = flag.Bool("write-missing", false, "write the fixtures that do not exist; one that does is never replaced")

// The fixtures stand for files that users keep, so neither they nor their objects may
// change. Each has ids with a gap, a deleted object that it still holds, and inserted ones.
var (
	fixtureMethods = map[string]string{
		"seqfile": "seqfile", "pivottable": "pivottable:pivots=3", "pivottable-ptolemy": "pivottable:pivots=3,bound=ptolemy",
		"mtree": "mtree:capacity=4,rings=2", "dsat": "dsat:arity=3", "vptree": "vptree:leaf=3,ancestors=2", "idistance": "idistance",
		"boxtree": "boxtree:leaf=3", "pigeonhole": "pigeonhole:radius=1",
		"aesa": "aesa:pivots=2,links=3", "dsat-bucket": "dsat:arity=3,bucket=6",
		"listofclusters": "listofclusters:bucket=3", "gnat": "gnat:degree=3,leaf=2", "covertree": "covertree:leaf=2,children=3",
	}
	fixturePoints = generate(24, func(i int) []float64 { return []float64{float64(i*7%11) / 10, float64(i * i % 11), float64(i%11) / 4} })
	fixtureWords  = generate(24, func(i int) string { return "añ" + strconv.FormatInt(int64(i*i*i%19*37), 4) })
	fixtureLabels = generate(24, func(i int) string { return "label " + strconv.Itoa(i) })
)

const fixtureDropped, fixtureMarked = 2, 7

func TestVersion1FilesOpen(t *testing.T) {
	for _, spec := range defaultMethods {
		name, _, _ := strings.Cut(spec, ":")
		require.Contains(t, fixtureMethods, name)
	}
	for name, spec := range fixtureMethods {
		t.Run(name+"-points", func(t *testing.T) { checkFixture(t, spec, l2, fixturePoints) })
		if name != "pivottable-ptolemy" { // which edit distance does not allow
			t.Run(name+"-words", func(t *testing.T) { checkFixture(t, spec, metric.Levenshtein(), fixtureWords) })
		}
	}
}

func writeFixture[T any](t *testing.T, path, spec string, m metric.Metric[T], objects []T) {
	ctx, built := t.Context(), len(objects)-2
	ix := build(t, methodOf(t, spec), mam.BuildOptions{Seed: 1}, m, objects[:built])
	require.NoError(t, ix.Space().AddReferences(objects[built]))
	require.NoError(t, ix.Space().Delete(ctx, fixtureDropped))
	require.NoError(t, ix.Space().Rebuild(ctx))
	require.NoError(t, ix.Space().Delete(ctx, fixtureMarked))
	_, err := ix.Space().Insert(ctx, objects[built:]...)
	require.NoError(t, err)
	require.NoError(t, mamushi.Save(ctx, ix, path, mam.SaveOptions[T]{Labels: fixtureLabels}))
}

func checkFixture[T any](t *testing.T, spec string, m metric.Metric[T], objects []T) {
	path := filepath.Join("testdata", "v1", filepath.Base(t.Name())+".mam")
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) && *writeMissing {
		writeFixture(t, path, spec, m, objects)
	}
	require.FileExists(t, path, "for a new method, run this test with -write-missing")

	opened, err := mamushi.Open(t.Context(), path, "")
	require.NoError(t, err)
	assert.Equal(t, fixtureLabels, opened.Labels)

	ix, err := mamushi.Load(t.Context(), path, m, mam.LoadOptions[T]{})
	require.NoError(t, err)
	assert.Zero(t, ix.BuildStats(), "the structure must be read, not built again")
	r := adopt(setup{T: t}, ix)
	require.Equal(t, len(objects), r.insert(objects[fixtureMarked]))
	require.NoError(t, ix.Check(t.Context()))
	objects = append(slices.Clone(objects), objects[fixtureMarked])
	live := mam.Query{K: 5, Filter: func(id int) bool { return id != fixtureDropped && id != fixtureMarked }}
	for _, query := range objects {
		require.Equal(t, loop(m, objects, query, live), r.once(query, nearest(5)))
	}
}

// The file has past queries, whose balls and hits have met a delete and an insert.
func TestVersion2FilesOpen(t *testing.T) {
	ctx, path := t.Context(), filepath.Join("testdata", "v2", "past-queries.mam")
	m := metric.Func[[]float64](l2.Distance) // it states no cost, so a cache is worth asking
	codec := metric.CapabilitiesOf(l2).Codec
	objects := generate(64, func(i int) []float64 { return []float64{float64(i * 7 % 31), float64(i * i % 29)} })
	queries := generate(4, func(i int) []float64 { return []float64{float64(i) * 7.5, 11.25} })
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) && *writeMissing {
		ix, cache := build(t, methodOf(t, "pivottable:pivots=3"), mam.BuildOptions{Seed: 1}, m, objects[:63]), dcache.New(dcache.Options{})
		proptest.Cost(t, ix, cache, queries, nearest(5))
		_, err := ix.Space().Replace(ctx, []int{fixtureMarked}, objects[63:])
		require.NoError(t, err)
		require.NoError(t, mamushi.Save(ctx, ix, path, mam.SaveOptions[[]float64]{Codec: codec, Cache: cache}))
	}
	ix, err := mamushi.Load(ctx, path, m, mam.LoadOptions[[]float64]{Codec: codec})
	require.NoError(t, err)
	searcher, err := ix.NewSearcher(ix.Cache())
	require.NoError(t, err)
	for _, query := range queries {
		hits, err := searcher.Search(ctx, query, nearest(4))
		require.NoError(t, err)
		assert.Equal(t, loop(m, objects, query, mam.Query{K: 4, Filter: func(id int) bool { return id != fixtureMarked }}), hits)
		assert.EqualValues(t, 1, searcher.Stats().Remembered)
	}
}
