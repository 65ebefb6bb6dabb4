package dataset_test

import (
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mamushi/mamushi/dataset"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

// public reads one of a collection of files from other projects, which is not part of this one.
func public[T any](t *testing.T, kind dataset.Kind[T], name string, options dataset.Options, content dataset.Content, count int) *dataset.Set[T] {
	t.Helper()
	if testing.Short() {
		t.Skip("reads large files")
	}
	folder := filepath.Join("..", "..", "shared", "formats")
	if _, err := os.Stat(folder); err != nil {
		t.Skip("no public sample files in", folder)
	}
	src, err := dataset.Open(t.Context(), filepath.Join(folder, name), options)
	require.NoError(t, err)
	defer src.Close()
	found, err := src.Content()
	require.NoError(t, err)
	assert.Equal(t, content, found, name)
	set, err := kind.Read(src, nil)
	require.NoError(t, err)
	require.Equal(t, count, set.Len(), name)
	t.Log(name, set.Summary())

	// The content alone must give the same.
	text, err := os.ReadFile(filepath.Join(folder, name))
	require.NoError(t, err)
	unnamed, err := kind.Read(source(t, file{text: string(text), options: options}), nil)
	require.NoError(t, err, name)
	assert.Equal(t, set.Summary(), unnamed.Summary())
	assert.Equal(t, set.At(count-1), unnamed.At(count-1), name)
	return set
}

func TestPublicVectors(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name             string
		count, dimension int
		label            string
		first            []float64
	}{
		{"LA_2k.txt", 2000, 2, "", []float64{9315.13, 2018}},
		{"siftmicro_base.fvecs", 100, 128, "", []float64{0, 16, 35}},
		{"siftsmall_learn_256pts.fbin", 256, 128, "", []float64{}},
		{"65x65-float16.npy", 65, 65, "", []float64{}},
		{"data_float32_2x3_forder.npy", 2, 3, "", []float64{0, 2, 4}},
		{"data_int64_2x3_corder.npy", 2, 3, "", []float64{0, 1, 2}},
		{"example_f64_big_endian_fortran.npy", 2, 12, "", []float64{}},
		{"iris.arff", 150, 4, "Iris-setosa", []float64{5.1, 3.5, 1.4, 0.2}},
		{"BrazilianCities.txt", 5507, 2, "São João do Polêsine-RS", []float64{-29.61, 53.45}},
		{"test_glove.txt", 76, 50, "the", []float64{0.418}},
		{"lee_fasttext.vec", 1762, 10, "the", []float64{-0.65992}},
		{"final8_10K.txt", 10000, 8, "", []float64{2.0291894e-03}},
	} {
		set := public(t, dataset.Vectors(), c.name, dataset.Options{}, dataset.Numbers, c.count)
		assert.Equal(t, c.dimension, set.Schema().Dimension, c.name)
		assert.Equal(t, c.label, labelOf(set, 0), c.name)
		assert.Equal(t, c.first, set.At(0)[:len(c.first)], c.name)
	}
	series := public(t, dataset.Vectors(), "GunPoint_TEST.tsv", label("1"), dataset.Numbers, 150)
	assert.Equal(t, []any{"2", 150}, []any{labelOf(series, 1), len(series.At(1))})
	clouds := public(t, dataset.PointSets(), "example_f64_big_endian_fortran.npy", dataset.Options{}, dataset.Numbers, 2)
	assert.Equal(t, 4, clouds.Schema().PointSize)
}

func TestPublishedNeighbours(t *testing.T) {
	t.Parallel()
	read := func(name string, count int) [][]float64 {
		return public(t, dataset.Vectors(), "bigann10k_"+name, dataset.Options{}, dataset.Numbers, count).Slice()
	}
	base, queries, truth := read("base.bvecs", 10000), read("query.bvecs", 100), read("groundtruth.ivecs", 100)
	for q := 0; q < len(queries); q += 33 {
		var distances []float64
		for _, v := range base {
			distances = append(distances, floats.Distance(v, queries[q], 2))
		}
		for rank, want := range slices.Sorted(slices.Values(distances))[:100] {
			require.InDelta(t, want, distances[int(truth[q][rank])], 1e-9)
		}
	}
}

func TestPublicText(t *testing.T) {
	t.Parallel()
	var none dataset.Options
	assert.Contains(t, public(t, dataset.Strings(), "German.dic", none, dataset.Text, 75086).Summary(), "Windows-1252")
	assert.Equal(t, "back-list", public(t, dataset.Strings(), "Words_2k.txt", none, dataset.Text, 2000).At(0))
	assert.Equal(t, "Campinorte-GO", public(t, dataset.Strings(), "BrazilianCities.txt", none, dataset.Numbers, 5507).At(1))
	assert.Equal(t, "GCAGAGAGGCGCGCCGCGCCGGCGCAG", public(t, dataset.Strings(), "dna32_4_5K.txt", none, dataset.Text, 10000).At(2))
	assert.Len(t, public(t, dataset.Strings(), "ls_orchid.fasta", none, dataset.Sequences, 94).At(0), 740)
	assert.Contains(t, public(t, dataset.TokenSets(), "sparse_ids_5K.txt", none, dataset.Numbers, 4999).At(0), "17")

	fps := public(t, dataset.Bits(), "chebi_rdmaccs.fps", none, dataset.Fingerprints, 2000)
	assert.Equal(t, []any{166, "CHEBI:776"}, []any{fps.Schema().Bits, labelOf(fps, 0)})
	assert.Equal(t, 166, public(t, dataset.Bits(), "chebi_queries.fps.gz", none, dataset.Fingerprints, 154).Schema().Bits)
	assert.Equal(t, 256, public(t, dataset.Bits(), "pdq_needles.txt", none, dataset.Text, 100).Schema().Bits)
	ones := 0
	for _, word := range public(t, dataset.Bits(), "pdq_haystack.txt", none, dataset.Text, 1350).At(0) {
		ones += bits.OnesCount64(word)
	}
	assert.Equal(t, 128, ones, "a PDQ hash marks the values above their median")
}
