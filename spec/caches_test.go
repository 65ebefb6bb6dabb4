package spec_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/dcache"
	"github.com/mamushi/mamushi/snake"
	"github.com/mamushi/mamushi/spec"
)

func TestCacheSpecsResolveAndParseBack(t *testing.T) {
	t.Parallel()
	const (
		fullDCache = "dcache:size=9,pivots=3,interval=2,hash=xxh3,policy=obsolete,percentile=4.5,warm=false,ration=false,minsaving=0.5,mode=paper"
		fullSnake  = "snake:pivots=2,policy=evict-lowest,queries=9,warm=false,pins=3,pingap=0.25,minsaving=0.5,mode=paper"
	)
	for given, want := range map[string]string{
		"dcache": dcache.New(dcache.Options{}).String(), "snake": snake.New(snake.Options{}).String(),
		fullDCache: fullDCache, fullSnake: fullSnake,
	} {
		for _, text := range []string{given, want} {
			cache, err := spec.ParseCache(text)
			require.NoError(t, err)
			assert.Equal(t, want, cache.String())
		}
	}
}

func TestZeroInACacheSpecIsNotTheDefault(t *testing.T) {
	t.Parallel()
	for given, want := range map[string]string{
		"dcache:size=0":         "size must be above 0",
		"dcache:percentile=0.0": "percentile must be above 0",
		"snake:pivots=0":        "pivots must be above 0",
	} {
		_, err := spec.ParseCache(given)
		assert.ErrorContains(t, err, want)
	}
}
