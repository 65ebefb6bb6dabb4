package rebuild

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDue(t *testing.T) {
	t.Parallel()
	full := func(n int) Part { return Part{Slots: n, Live: n, Indexed: true} }
	scanned := func(n int) Part { return Part{Slots: n, Live: n} }
	for name, c := range map[string]struct {
		Counts
		want Plan
	}{
		"nothing has changed":  {Counts{Parts: []Part{full(1000)}, InPlace: true}, Plan{}},
		"a bulk insert":        {Counts{Parts: []Part{full(1000)}, Added: 300, BackingOff: true}, Plan{Whole: true}},
		"a quarter deleted":    {Counts{Parts: []Part{{Slots: 1000, Live: 750}}, Changes: 250, InPlace: true}, Plan{}},
		"more deleted":         {Counts{Parts: []Part{{Slots: 1000, Live: 749}}, Changes: 251, InPlace: true}, Plan{Whole: true}},
		"asked too soon":       {Counts{Parts: []Part{full(1600)}, Changes: 103, Requested: true, InPlace: true}, Plan{}},
		"asked":                {Counts{Parts: []Part{full(1600)}, Changes: 104, Requested: true, InPlace: true}, Plan{Whole: true}},
		"broken":               {Counts{Parts: []Part{full(1000)}, Broken: true, InPlace: true}, Plan{Whole: true}},
		"broken, and failed":   {Counts{Parts: []Part{full(1000)}, Broken: true, BackingOff: true}, Plan{}},
		"a short tail":         {Counts{Parts: []Part{full(9000), scanned(255)}, Changes: 255}, Plan{}},
		"a tail":               {Counts{Parts: []Part{full(9000), scanned(255)}, Added: 1, Changes: 256}, Plan{Tail: 1}},
		"a tail stays apart":   {Counts{Parts: []Part{full(90_000), full(5000), scanned(256)}, Changes: 5256}, Plan{Tail: 2}},
		"a tail takes one in":  {Counts{Parts: []Part{full(90_000), full(4000), scanned(256)}, Changes: 4256}, Plan{Tail: 1}},
		"an eighth is new":     {Counts{Parts: []Part{full(8000), full(1001)}, Changes: 1001}, Plan{Whole: true}},
		"but costly":           {Counts{Parts: []Part{full(8000), full(1001)}, Changes: 1001, Costly: true}, Plan{}},
		"but already underway": {Counts{Parts: []Part{{Slots: 8000, Live: 8000, Taken: true}, full(1001)}, Changes: 1001}, Plan{}},
	} {
		c.HasIndex = true
		assert.Equal(t, c.want, Due(c.Counts), name)
	}
}

func TestScannedPartsStayFewAndEachObjectIsCopiedAFewTimes(t *testing.T) {
	t.Parallel()
	const inserts = 20_000
	c, copied, mostParts := Counts{Parts: []Part{{}}, Added: 1}, 0, 0
	for range inserts {
		from, size := Absorbed(c), 1
		for _, p := range c.Parts[from:] {
			size += p.Live
		}
		c.Parts = append(c.Parts[:from], Part{Slots: size, Live: size})
		copied += size
		mostParts = max(mostParts, len(c.Parts))
	}
	assert.Less(t, mostParts, 16)
	assert.Less(t, copied, 32*inserts)
}
