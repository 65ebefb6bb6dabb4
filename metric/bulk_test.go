package metric_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/bulk"
	"github.com/mamushi/mamushi/metric"
)

// checkEncodedAppender offers each encoding to one store as it is, and to another decoded and validated.
func checkEncodedAppender[T any](t *testing.T, m metric.Metric[T], objects []T, damaged ...[]byte) {
	codec, got, want := metric.CapabilitiesOf(m).Codec, metric.NewStore(m), metric.NewStore(m)
	appendEncoded := m.(bulk.Loader[metric.Store[T]]).EncodedAppender(got)
	var encodings [][]byte
	for _, object := range objects {
		data, err := codec.AppendObject(nil, object)
		require.NoError(t, err)
		encodings = append(encodings, data, data[:len(data)-1])
	}
	require.False(t, appendEncoded(encodings[0]), "the first object is for the caller to check")
	got.Append(objects[0])
	want.Append(objects[0])
	for _, data := range append(encodings, damaged...) {
		object, err := codec.DecodeObject(data)
		valid := err == nil && metric.Validate(m, object, objects[0]) == nil
		require.Equal(t, valid, appendEncoded(data), "%v", data)
		if valid {
			want.Append(object)
		}
		require.Equal(t, want, got)
	}
}

func TestEncodedObjectsGoIntoStoresAsDecodedOnesDo(t *testing.T) {
	t.Parallel()
	vectors := [][]float64{
		{1, 2, 3}, {4, 5, 6}, {0, 0, 0}, {1, 2}, {1, math.Inf(1), 3}, {0.5, 2, 3}, {7, 8, 9},
		{1, math.NaN(), 3}, {1, 2, 2e300}, {1e-310, 0, 0}, {0.1, 2, 3}, {0.25, 2, 3},
	}
	for _, m := range []metric.Metric[[]float64]{metric.L1[float64](), metric.L2[float64](), metric.Angular[float64]()} {
		checkEncodedAppender(t, m, vectors, nil, []byte{0}, []byte{2, 1, 0, 2, 0, 3, 0})
	}
	checkEncodedAppender(t, metric.L2[uint8](), [][]uint8{{1}, {2}}, []byte{4, 0, 0, 0, 0})
	for _, m := range []metric.Metric[[]uint64]{metric.Hamming(), metric.Tanimoto()} {
		checkEncodedAppender(t, m, [][]uint64{{1, 2}, {3}, {math.MaxUint64, 4}, {5, 6, 7}}, nil)
	}
}
