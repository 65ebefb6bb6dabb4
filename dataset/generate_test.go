package dataset_test

import (
	"bytes"
	"context"
	"math"
	"slices"
	"testing"

	"github.com/mamushi/mamushi/dataset"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func generated[T any](t *testing.T, generate func(context.Context, dataset.Recipe) (*dataset.Set[T], error), r dataset.Recipe) []T {
	t.Helper()
	set, err := generate(t.Context(), r)
	require.NoError(t, err)
	return set.Slice()
}

func TestGeneratorsRepeatAndExtend(t *testing.T) {
	t.Parallel()
	for _, g := range dataset.Generators() {
		write := func(count int, seed uint64) []byte {
			var out bytes.Buffer
			require.NoError(t, g.Write(t.Context(), &out, dataset.Recipe{Count: count, Seed: seed}))
			return out.Bytes()
		}
		short, long := write(20, 1), write(40, 1)
		assert.True(t, len(short) < len(long) && bytes.HasPrefix(long, short), g.Name)
		assert.NotEqual(t, short, write(20, 2), g.Name)
	}
}

func TestBadRecipes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, field string
		recipe      dataset.Recipe
	}{
		{"uniform", "Count", dataset.Recipe{Count: -1}},
		{"uniform", "Clusters", dataset.Recipe{Clusters: 3}},
		{"words", "Spread", dataset.Recipe{Spread: 0.5}},
		{"walks", "Spread", dataset.Recipe{Spread: math.NaN()}},
		{"histograms", "Dimension", dataset.Recipe{Dimension: 100}},
		{"clouds", "Length", dataset.Recipe{Length: 1 << 22}},
		{"dna", "Clusters", dataset.Recipe{Length: 1 << 20, Clusters: 1 << 20}},
	} {
		g, err := dataset.FindGenerator(c.name)
		require.NoError(t, err)
		var out bytes.Buffer
		assert.ErrorContains(t, g.Write(t.Context(), &out, c.recipe), c.field)
		assert.Zero(t, out.Len())
	}
	_, err := dataset.FindGenerator("cloud")
	assert.ErrorContains(t, err, "clouds")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = dataset.Words(ctx, dataset.Recipe{})
	assert.ErrorIs(t, err, context.Canceled)
}

func TestGeneratedShapes(t *testing.T) {
	t.Parallel()
	for _, cloud := range generated(t, dataset.Clouds, dataset.Recipe{Count: 200}) {
		require.Len(t, cloud, 360)
		require.True(t, slices.Min(cloud) >= 0 && slices.Max(cloud) <= 1)
	}
	for _, bins := range generated(t, dataset.Histograms, dataset.Recipe{Count: 50, Dimension: 512}) {
		require.Equal(t, 1.0, floats.Sum(bins))
	}
	walk := generated(t, dataset.Walks, dataset.Recipe{Count: 30, Length: 10})
	for i := 1; i < len(walk); i++ {
		assert.Equal(t, i%10 == 0, floats.Distance(walk[i-1], walk[i], 2) > 0.5, "only a new walk jumps: %d", i)
	}
	var centres [][]float64
	for _, v := range generated(t, dataset.Clusters, dataset.Recipe{Count: 200, Clusters: 4, Spread: 0.01}) {
		if !slices.ContainsFunc(centres, func(c []float64) bool { return floats.Distance(c, v, 2) < 0.5 }) {
			centres = append(centres, v)
		}
	}
	assert.Len(t, centres, 4)
	words := generated(t, dataset.Words, dataset.Recipe{Count: 5000})
	assert.Len(t, slices.Compact(slices.Sorted(slices.Values(words))), 5000)
	for _, doc := range generated(t, dataset.Documents, dataset.Recipe{Count: 50, Dimension: 30}) {
		require.True(t, slices.IsSorted(doc.Index) && slices.Max(doc.Index) < 30 && slices.Min(doc.Value) > 0)
	}
}

func TestColourSimilarityIsPositiveDefinite(t *testing.T) {
	t.Parallel()
	matrix, err := dataset.ColourSimilarity(64)
	require.NoError(t, err)
	assert.True(t, new(mat.Cholesky).Factorize(mat.NewSymDense(64, slices.Concat(matrix...))))
	assert.Greater(t, matrix[0][1], matrix[0][63], "black is more like dark blue than like white")
}

func readsBack[T any](t *testing.T, name string, kind dataset.Kind[T], content dataset.Content, generate func(context.Context, dataset.Recipe) (*dataset.Set[T], error)) {
	t.Helper()
	g, err := dataset.FindGenerator(name)
	require.NoError(t, err)
	for _, count := range []int{1, 150} {
		recipe := dataset.Recipe{Count: count, Seed: 7}
		var out bytes.Buffer
		require.NoError(t, g.Write(t.Context(), &out, recipe))
		src := source(t, file{text: out.String()})
		found, err := src.Content()
		require.NoError(t, err)
		assert.Equal(t, content, found, name)
		got, err := kind.Read(src, nil)
		require.NoError(t, err, name)
		want, err := generate(t.Context(), recipe)
		require.NoError(t, err)
		assert.Equal(t, want.Slice(), got.Slice(), name)
		assert.Equal(t, want.Schema(), got.Schema(), name)
	}
}

func TestGeneratedFilesReadBack(t *testing.T) {
	t.Parallel()
	readsBack(t, "uniform", dataset.Vectors(), dataset.Numbers, dataset.Uniform)
	readsBack(t, "clusters", dataset.Vectors(), dataset.Numbers, dataset.Clusters)
	readsBack(t, "walks", dataset.Vectors(), dataset.Numbers, dataset.Walks)
	readsBack(t, "histograms", dataset.Vectors(), dataset.Numbers, dataset.Histograms)
	readsBack(t, "clouds", dataset.PointSets(), dataset.Numbers, dataset.Clouds)
	readsBack(t, "dna", dataset.Strings(), dataset.Sequences, dataset.DNA)
	readsBack(t, "words", dataset.Strings(), dataset.Text, dataset.Words)
	readsBack(t, "documents", dataset.SparseVectors(), dataset.Sparse, dataset.Documents)
}
