package auto

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

func TestKeysAreChosenOnlyWhereTheyPay(t *testing.T) {
	t.Parallel()
	random, hashes := rand.New(rand.NewPCG(1, 0)), make([][]uint64, 100_000)
	for i := range hashes {
		hashes[i] = []uint64{random.Uint64()}
	}
	space, err := mam.NewSpace(metric.Hamming(), hashes)
	require.NoError(t, err)
	small, wide := mam.Query{Radius: new(3.0)}, mam.Query{Radius: new(30.0)}
	for name, c := range map[string]struct {
		workload Workload[[]uint64]
		keys     bool
	}{
		"a join at a small radius": {Workload[[]uint64]{Query: small, Count: len(hashes), Batch: true, Join: true}, true},
		"as many queries":          {Workload[[]uint64]{Query: small, Queries: hashes, Count: len(hashes), Batch: true}, true},
		"a join at a wide radius":  {Workload[[]uint64]{Query: wide, Count: len(hashes), Batch: true, Join: true}, false},
		"one query":                {Workload[[]uint64]{Query: small, Queries: hashes[:1], Count: 1, Batch: true}, false},
	} {
		ix, err := Index(t.Context(), space, c.workload, mam.BuildOptions{})
		require.NoError(t, err, name)
		require.Equal(t, c.keys, usesKeys(ix), name)
		ix.Close()
	}
}
