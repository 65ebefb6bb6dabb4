package mamushi

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mamushi/mamushi/dataset"
	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/proptest"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func source(t *testing.T, name, content string) *dataset.Source {
	t.Helper()
	src, err := dataset.NewSource(t.Context(), strings.NewReader(content), name, dataset.Options{})
	require.NoError(t, err)
	return src
}

func readText(t *testing.T, name, content, spec string) *Data {
	t.Helper()
	data, err := ReadData(source(t, name, content), spec)
	require.NoError(t, err)
	return data
}

func saveTemporary[T any](t *testing.T, ix *mam.Index[T], labels ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "index.mam")
	require.NoError(t, Save(t.Context(), ix, path, mam.SaveOptions[T]{Labels: labels}))
	return path
}

func joined[T any](t *testing.T, ix *mam.Index[T]) (hits [][]mam.Hit) {
	t.Helper()
	batch, err := ix.Join(t.Context(), mam.Query{K: 2}, mam.BatchOptions{})
	require.NoError(t, err)
	for _, result := range batch.Results {
		hits = append(hits, result.Hits)
	}
	require.NotEmpty(t, hits)
	return hits
}

// requireOpensBothWays saves under m and opens by name, then saves that and loads under m.
func requireOpensBothWays[T any](t *testing.T, m metric.Metric[T], objects []T, method string) {
	t.Helper()
	ix := indexBySpec(t, m, objects, method)
	opened, err := Open(t.Context(), saveTemporary(t, ix, "first"), "")
	require.NoError(t, err)
	assert.Equal(t, []string{"first"}, opened.Labels)
	assert.Equal(t, metric.Name(m), opened.Domain.String())
	assert.Equal(t, joined(t, ix), joined(t, opened.Index))

	loaded, err := Load(t.Context(), saveTemporary(t, opened.Index), m, mam.LoadOptions[T]{})
	require.NoError(t, err)
	assert.Equal(t, joined(t, ix), joined(t, loaded))
}

func TestSavedIndexesOpenWithOrWithoutTheirType(t *testing.T) {
	t.Parallel()
	var bytes [][]uint8
	for _, point := range testset.Cube(150, 3, 3) {
		bytes = append(bytes, []uint8{uint8(point[0]), uint8(point[1])})
	}
	for _, method := range Methods() {
		t.Run(method.Name, func(t *testing.T) {
			requireOpensBothWays(t, metric.L2[float64](), testset.Cube(150, 3, 1), method.Name)
			requireOpensBothWays(t, metric.L1[uint8](), bytes, method.Name)
			requireOpensBothWays(t, metric.Levenshtein(), strings.Fields("stone shine spine año ano"), method.Name)
		})
	}
}

func TestTheWrongMetricIsNamedBesideTheRightOne(t *testing.T) {
	t.Parallel()
	path := saveTemporary(t, indexBySpec(t, metric.L2[float64](), testset.Cube(9, 3, 1), "seqfile"))
	_, loadErr := Load(t.Context(), path, metric.L1[float64](), mam.LoadOptions[[]float64]{})
	_, openErr := Open(t.Context(), path, "manhattan")
	for _, err := range []error{loadErr, openErr} {
		require.ErrorIs(t, err, mam.ErrWrongMetric)
		assert.Regexp(t, `index.mam: .*"l2".*"l1"`, err.Error())
	}
}

func TestAMatrixTravelsWithTheIndexAndTheDescription(t *testing.T) {
	t.Parallel()
	matrix := filepath.Join(t.TempDir(), "matrix.csv")
	require.NoError(t, os.WriteFile(matrix, []byte("4,0\n0,9\n"), 0o600))
	data := readText(t, "points.csv", "0,0\n2,1\n", "quadratic:matrix="+matrix)
	path := saveTemporary(t, indexBySpec(t, data.Domain().Metric(), data.Slice(), "seqfile"))

	typed, err := metric.Quadratic[float64]([][]float64{{4, 0}, {0, 9}})
	require.NoError(t, err)
	loaded, err := Load(t.Context(), path, typed, mam.LoadOptions[[]float64]{})
	require.NoError(t, err)
	_, err = Open(t.Context(), saveTemporary(t, loaded), "quadratic:matrix="+matrix)
	require.NoError(t, err)

	// A description that lacks the matrix must not make us read whatever file it names.
	_, err = ParseDomain(fmt.Sprintf(`{"spec":%q}`, "quadratic:matrix="+matrix))
	require.ErrorContains(t, err, "lacks the content")

	require.NoError(t, os.Remove(matrix))
	opened, err := Open(t.Context(), path, "")
	require.NoError(t, err)
	assert.Equal(t, [][]mam.Hit{{{ID: 1, Distance: 5}}, {{ID: 0, Distance: 5}}}, joined(t, opened.Index))
	domain, err := ParseDomain(data.Domain().Description())
	require.NoError(t, err)
	assert.Equal(t, 5.0, domain.Metric().Distance(data.At(0), data.At(1)))
	_, err = domain.Parse("1,2,3")
	assert.Error(t, err, "the schema travels too")
}

type failingCodec struct {
	metric.Codec[string]
	fail func() error
}

func (c failingCodec) AppendObject(data []byte, _ string) ([]byte, error) { return data, c.fail() }

func TestAFailedSaveKeepsTheOldFileAndLeavesNothing(t *testing.T) {
	t.Parallel()
	ix := indexBySpec(t, metric.Levenshtein(), []string{"a", "b"}, "seqfile")
	path := saveTemporary(t, ix)
	before, err := os.ReadFile(path)
	require.NoError(t, err)

	broken := errors.New("broken")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	save := func(fail func() error) error {
		return Save(ctx, ix, path, mam.SaveOptions[string]{Codec: failingCodec{fail: fail}})
	}
	require.ErrorIs(t, save(func() error { return broken }), broken)
	require.Panics(t, func() { _ = save(func() error { panic(broken) }) })
	require.ErrorIs(t, save(func() error { cancel(); return nil }), context.Canceled)

	after, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, before, after)
	files, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, files, 1)
}

func TestAMetricThatIsNotRegisteredCannotBeOpened(t *testing.T) {
	t.Parallel()
	length := metric.Func[string](func(a, b string) float64 { return float64(max(len(a)-len(b), len(b)-len(a))) })
	path, codec := filepath.Join(t.TempDir(), "own.mam"), metric.Levenshtein().(metric.Codec[string])
	require.NoError(t, Save(t.Context(), indexBySpec(t, length, []string{"a", "bb"}, "seqfile"), path, mam.SaveOptions[string]{Codec: codec}))
	_, err := Load(t.Context(), path, length, mam.LoadOptions[string]{Codec: codec})
	require.NoError(t, err)
	_, err = Open(t.Context(), path, "")
	assert.ErrorContains(t, err, `saved with the metric "custom"`)
}

func TestHexQueriesMeetReversedWordsSavedFromGo(t *testing.T) {
	t.Parallel()
	const hash = 0x0123456789abff00
	ix, err := Build(t.Context(), metric.Hamming(), [][]uint64{{hash}, {bits.Reverse64(hash)}})
	require.NoError(t, err)
	opened, err := Open(t.Context(), saveTemporary(t, ix), "")
	require.NoError(t, err)
	query, err := opened.Domain.Parse("0123456789abff00")
	require.NoError(t, err)
	hits, err := opened.Index.Range(t.Context(), query, 0)
	require.NoError(t, err)
	assert.Equal(t, []mam.Hit{{ID: 1}}, hits)
}

func TestMetricsThatShareANameOpenAsTheirOwnType(t *testing.T) {
	t.Parallel()
	requireOpensBothWays(t, metric.Tanimoto(), [][]uint64{{1}, {3}, {12}}, "seqfile")
	requireOpensBothWays(t, metric.Jaccard[string](), [][]string{{"a"}, {"a", "b"}, {"c"}}, "seqfile")
	requireOpensBothWays(t, metric.Angular[float64](), [][]float64{{1, 0}, {1, 1}, {0, 2}}, "seqfile")
	requireOpensBothWays(t, metric.SparseAngular(), []metric.Sparse{
		{Index: []uint32{1}, Value: []float64{1}}, {Index: []uint32{1, 9}, Value: []float64{1, 2}},
	}, "seqfile")
}

func indexBySpec[T any](t testing.TB, m metric.Metric[T], objects []T, spec string) *mam.Index[T] {
	t.Helper()
	method, err := ParseMethod(spec)
	require.NoError(t, err)
	return proptest.Build(t, method, m, objects)
}

func TestEachSpecMeasuresItsFile(t *testing.T) {
	t.Parallel()
	const (
		points       = "1,0\n4,4\n"
		fingerprints = "#FPS1\n#num_bits=8\n0f\ta\n3c\tb\n"
	)
	for _, c := range []struct {
		spec, file, content, resolved string
		distance                      float64
	}{
		{"", "a.csv", points, "l2", 5},
		{"euclidean", "a.csv", points, "l2", 5},
		{"manhattan", "a.csv", points, "l1", 7},
		{"CityBlock", "a.csv", points, "l1", 7},
		{"chebyshev", "a.csv", points, "chebyshev", 4},
		{"minkowski:p=3.0", "a.csv", points, "minkowski:p=3", math.Cbrt(91)},
		{"minkowski:p=inf", "a.csv", points, "minkowski:p=+Inf", 4},
		{"angular", "a.csv", points, "angular", math.Pi / 4},
		{"angular", "a.svm", "1 1:1\n2 1:4 7:4\n", "angular", math.Pi / 4},
		{"", "a.svm", "1 1:1\n2 1:4 7:4\n", "angular", math.Pi / 4},
		{"chord", "a.csv", "2,0\n0,3\n", "chord", math.Sqrt2},
		{"jensenshannon", "a.csv", "2,0\n0,3\n", "jensenshannon", math.Sqrt(math.Ln2)},
		{"haversine", "a.csv", "0,0\n0,90\n", "haversine", 6371.0088 * math.Pi / 2},
		{"hausdorff:dim=2", "a.csv", "0,0,1,0\n1,0,3,4\n", "hausdorff:dim=2", math.Sqrt(20)},
		{"hausdorff", "a.jsonl", "[[0,0]]\n[[1,0],[3,4]]\n", "hausdorff:dim=2", 5},
		{"sum:parts=0.5*l2(1-2)/1e+1+minkowski(3,p=3)", "a.csv", "0,0,1\n3,4,3\n", "sum:parts=0.5*l2(1-2)/1e+1+minkowski(3,p=3)", 2.25},
		{"", "a.txt", "form\nfrom\n", "levenshtein", 2},
		{"edit", "a.fasta", ">a\nACGT\n>b\nacga\n", "levenshtein", 1},
		{"damerau", "a.txt", "form\nfrom\n", "damerau", 1},
		{"hamming", "a.txt", "00ff00ff00ff00ff\n00ff00ff00ff0ffe\n", "hamming", 5},
		{"hamming", "a.fps", fingerprints, "hamming", 4},
		{"", "a.fps", fingerprints, "jaccard", 4.0 / 6},
		{"tanimoto", "a.fps", fingerprints, "jaccard", 4.0 / 6},
		{"jaccard", "a.txt", "red green blue\nblue red pink\n", "jaccard", 0.5},
	} {
		t.Run(c.spec+" "+c.file, func(t *testing.T) {
			data := readText(t, c.file, c.content, c.spec)
			assert.Equal(t, c.resolved, data.Domain().String())
			opened, err := Open(t.Context(), saveTemporary(t, indexBySpec(t, data.Domain().Metric(), data.Slice(), "seqfile")), "")
			require.NoError(t, err)
			queries, err := opened.Domain.Read(source(t, c.file, c.content))
			require.NoError(t, err)
			hits, err := opened.Index.KNN(t.Context(), queries.At(0), 2)
			require.NoError(t, err)
			require.Len(t, hits, 2)
			assert.Equal(t, mam.Hit{}, hits[0])
			assert.InDelta(t, c.distance, hits[1].Distance, 1e-9)
		})
	}
}
