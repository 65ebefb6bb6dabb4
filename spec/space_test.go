package spec

import (
	"strings"
	"testing"

	"github.com/mamushi/mamushi/dataset"
	"github.com/stretchr/testify/require"
)

func TestIntoSpaceTakesOverAMatrix(t *testing.T) {
	t.Parallel()
	read := func(metric, rows string) *Data {
		const header = "\x03\x00\x00\x00\x02\x00\x00\x00" // three rows of two bytes
		src, err := dataset.NewSource(t.Context(), strings.NewReader(header+rows), "a.u8bin", dataset.Options{})
		require.NoError(t, err)
		defer src.Close()
		data, err := ReadData(src, metric)
		require.NoError(t, err)
		return data
	}
	for _, metric := range []string{"l2", "angular", "hamming"} {
		data := read(metric, "\x01\x02\x03\x04\x05\x80")
		objects := data.Slice()
		data.drain = nil // so that going one at a time fails
		space, err := data.IntoSpace()
		require.NoError(t, err)
		require.Equal(t, []int{0, 1, 2}, space.IDs())
		for id, want := range objects {
			got, err := space.Object(id)
			require.NoError(t, err)
			require.Equal(t, want, got)
		}
		require.NoError(t, space.AddReferences(objects[0]))
		require.Error(t, space.AddReferences(Object{&[]float64{1, 2, 3}}), "a new object must be like the others")
	}
	_, err := read("angular", "\x01\x02\x00\x00\x05\x06").IntoSpace()
	require.ErrorContains(t, err, "a.u8bin, row 2: the vector is zero")
}
