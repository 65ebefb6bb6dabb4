package mamushi_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi"
	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// slowly returns a distance that takes at least 10 µs, on any machine.
func slowly[T any](distance func(a, b T) float64) metric.Metric[T] {
	return metric.Func[T](func(a, b T) float64 {
		result := distance(a, b)
		for start := time.Now(); time.Since(start) < 10*time.Microsecond; {
			result = distance(a, b)
		}
		return result
	})
}

func TestOnlySlowMetricsWithSafeQueriesGetACache(t *testing.T) {
	t.Parallel()
	points := testset.Cube(300, 2, 1)
	slow, err := mamushi.Build(t.Context(), slowly(metric.L2[float64]().Distance), points)
	require.NoError(t, err)
	assert.NotNil(t, slow.Cache())

	cheap, err := mamushi.Build(t.Context(), metric.L2[float64](), points)
	require.NoError(t, err)
	assert.Nil(t, cheap.Cache())

	pointers := make([]*float64, len(points))
	for i := range points {
		pointers[i] = &points[i][0]
	}
	uncopied, err := mamushi.Build(t.Context(), slowly(func(a, b *float64) float64 { return math.Abs(*a - *b) }), pointers)
	require.NoError(t, err)
	assert.Nil(t, uncopied.Cache())
}

func TestACollectionSavesItsPastQueriesUnlessTold(t *testing.T) {
	t.Parallel()
	const query = "private 1234"
	ctx, m := t.Context(), slowly(metric.Levenshtein().Distance)
	c, err := mamushi.NewCollection[int](m)
	require.NoError(t, err)
	defer c.Close()
	var changes []mamushi.Change[int, string]
	for i := range 400 {
		changes = append(changes, mamushi.Change[int, string]{Key: i, Object: strconv.Itoa(i * i)})
	}
	require.NoError(t, c.Apply(ctx, changes...))
	require.NoError(t, c.Settle(ctx))
	// The file renumbers the ids, which then have a gap.
	require.NoError(t, c.Delete(ctx, 0))
	require.NoError(t, c.Settle(ctx))
	before, err := c.KNN(ctx, query, 3)
	require.NoError(t, err)
	require.NoError(t, c.Put(ctx, before[0].Key, "replaced"))
	want, err := c.KNN(ctx, query, 3)
	require.NoError(t, err)
	assert.Equal(t, before[1:], want[:2])

	codec := metric.CapabilitiesOf(metric.Levenshtein()).Codec
	for _, omit := range []bool{false, true} {
		path := filepath.Join(t.TempDir(), "words.mam")
		require.NoError(t, c.Save(ctx, path, mam.SaveOptions[string]{Codec: codec, OmitCache: omit}))
		file, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, !omit, bytes.Contains(file, []byte(query)))
		loaded, err := mamushi.LoadCollection[int](ctx, path, m, mam.LoadOptions[string]{Codec: codec})
		require.NoError(t, err)
		assert.Equal(t, !omit, loaded.Status().Cache.Bytes > 0)
		got, err := loaded.KNN(ctx, query, 3)
		require.NoError(t, err)
		assert.Equal(t, want, got)
		assert.EqualValues(t, 1, loaded.Status().Cache.Searches)
		loaded.Close()
	}
}

func TestAStatusMarshalsItsError(t *testing.T) {
	t.Parallel()
	text, err := json.Marshal(mam.Status{Live: 2, Err: errors.New("no memory"), Cache: mam.CacheStatus{Spared: 7}})
	require.NoError(t, err)
	assert.JSONEq(t, `{"Live": 2, "Deleted": 0, "Unindexed": 0, "InPlace": false, "Rebuilds": 0, "Rebuilding": false, "Err": "no memory",
		"Cache": {"Searches": 0, "Distances": 0, "Spared": 7, "Bytes": 0}}`, string(text))
}
