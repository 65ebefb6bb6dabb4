package spec

import (
	"strings"
	"testing"

	"github.com/mamushi/mamushi/dataset"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPartsReadAsTheirConcatenation(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ spec, first, second, refusal string }{
		"words":               {first: "ant\nbee\n", second: "cat\ndog\n"},
		"one header":          {first: "x,y,name\n1.5,2,a\n3,4,b\n", second: "5.5,6,c\n7,8,d\n"},
		"a space in a token":  {spec: "jaccard", first: "milk,tea\nrye,tea,jam\n", second: "oat milk,tea\njam,rye\n"},
		"points":              {spec: "hausdorff", first: "[[1,2],[3,4]]\n[[1,1]]\n", second: "[[5,6]]\n[[0,2],[3,3]]\n"},
		"another dimension":   {first: "1,2\n3,4\n", second: "1,2,3\n4,5,6\n", refusal: `second: it is read as {"dimension":3}, but the data before it as {"dimension":2}`},
		"columns swapped":     {first: "x,y\n1.5,2\n3,4\n", second: "y,x\n1.5,2\n3,4\n", refusal: `["y","x"]`},
		"a late header":       {first: "1.5,2\n3,4\n", second: "x,y\n1.5,2\n3,4\n", refusal: `["x","y"]`},
		"numbers among words": {first: "ant\nbee\n", second: "12\n34\n", refusal: "second: it seems to hold numbers, but the data before it text"},
		"another separator":   {spec: "jaccard", first: "milk,tea\nrye,jam\n", second: "oat milk\nrye\n", refusal: "separators"},
	} {
		t.Run(name, func(t *testing.T) {
			source := func(name, text string) *dataset.Source {
				src, err := dataset.NewSource(t.Context(), strings.NewReader(text), name, dataset.Options{})
				require.NoError(t, err)
				return src
			}
			first, err := ReadData(source("first", c.first), c.spec)
			require.NoError(t, err)
			second, err := first.Domain().ReadPart(source("second", c.second))
			if c.refusal != "" {
				require.ErrorContains(t, err, c.refusal)
				return
			}
			require.NoError(t, err)
			whole, err := ReadData(source("whole", c.first+c.second), c.spec)
			require.NoError(t, err)
			assert.Equal(t, whole.Slice(), append(first.Slice(), second.Slice()...))
			both, err := first.Domain().Concat(second.Domain())
			require.NoError(t, err)
			assert.Equal(t, whole.Domain().Description(), both.Description())
		})
	}
}
