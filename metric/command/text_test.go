package command

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func requireSentAs[T any](t *testing.T, object T, want string) {
	t.Helper()
	text, err := codec[T]{}.AppendObject([]byte("x"), object)
	require.NoError(t, err)
	require.Equal(t, "x"+want, string(text))
	back, err := codec[T]{}.DecodeObject(text[1:])
	require.NoError(t, err)
	require.Equal(t, object, back)
}

func TestObjectsAreOneLineOfASCII(t *testing.T) {
	t.Parallel()
	requireSentAs(t, "é\n\"🐍", `"\u00e9\n\"\ud83d\udc0d"`)
	requireSentAs(t, []float64{1, 0.1, 1e300}, "[1,0.1,1e+300]")
	requireSentAs(t, []uint8{0, 255}, "[0,255]")
	requireSentAs(t, []string{}, "[]")
	requireSentAs(t, struct{ Hour int }{3}, `{"Hour":3}`)

	text, err := codec[[]string]{}.AppendObject(nil, nil)
	require.NoError(t, err)
	assert.Equal(t, "[]", string(text))
}

func TestWhatJSONCannotHoldIsRefused(t *testing.T) {
	t.Parallel()
	assert.ErrorContains(t, new(external[string]).Validate("\xff", ""), "not UTF-8")
	assert.ErrorContains(t, new(external[[]float64]).Validate([]float64{math.NaN()}, nil), "NaN")
	for _, text := range []string{"", "null", "[1] ", `"a"`} {
		_, err := codec[[]float64]{}.DecodeObject([]byte(text))
		assert.Error(t, err, text)
	}
}
