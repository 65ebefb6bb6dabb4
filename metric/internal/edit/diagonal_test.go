package edit

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestDiagonalsAgreeWithTheTable(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		shared := rapid.StringMatching("[ab]{0,20}").Draw(t, "shared")
		ends := rapid.SliceOfN(rapid.StringMatching("[ab]{0,4}"), 4, 4).Draw(t, "ends")
		a, b := ends[0]+shared+ends[1], ends[2]+shared+ends[3]
		padded := func(text string) []byte { return slices.Grow([]byte(text), 8) }
		want := int(Levenshtein(a, b, math.Inf(1)))
		for limit := range mostDiagonalEdits + 1 {
			require.Equal(t, min(want, limit+1), byDiagonals(padded(a), padded(b), limit), "limit %d", limit)
		}
	})
}

func TestSymbolsShareACodeOnlyWhenTheirsAreTaken(t *testing.T) {
	t.Parallel()
	var a alphabet
	var text []rune
	for i := range rune(probes + 1) {
		assert.True(t, a.isExact(a.appendCodes(nil, string(text))))
		text = append(text, 'ą'+i*wideCodes)
		a.assign(text[i])
	}
	codes := a.appendCodes(nil, string(text))
	assert.Equal(t, codes[0], codes[probes])
	assert.False(t, a.isExact(codes[:1]))
	assert.True(t, a.isExact(codes[1:probes]))
}
