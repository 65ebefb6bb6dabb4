package kernel

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestACapPicksALevelThatTheProcessorHas(t *testing.T) {
	t.Parallel()
	for limit, want := range map[string][2]Level{
		"": {AVX512, NEON}, "avx512": {AVX512, NEON}, "avx2": {AVX2, NEON}, "neon": {Go, NEON}, "go": {Go, Go},
	} {
		require.Equal(t, want, [2]Level{capped([]Level{Go, AVX2, AVX512}, limit), capped([]Level{Go, NEON}, limit)}, limit)
	}
}
