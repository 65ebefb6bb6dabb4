package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestChecksSeeEveryCoordinate(t *testing.T) {
	t.Parallel()
	checkEveryCoordinate[float32](t)
	checkEveryCoordinate[float64](t)
	require.True(t, AllWithin([]uint8{255}, 1e300))
	require.False(t, AnySigned([]uint8{255}))
}

func checkEveryCoordinate[E float32 | float64](t *testing.T) {
	const limit = 1e300
	for _, x := range []float64{0, math.Copysign(0, -1), -1, math.MaxFloat32, -limit, math.Nextafter(limit, 2*limit), math.Inf(-1), math.NaN()} {
		for length := 1; length < 40; length++ {
			for at := range length {
				v := slices.Repeat([]E{math.MaxFloat32}, length)
				v[at] = E(x)
				require.Equal(t, math.Abs(float64(v[at])) <= limit, AllWithin(v, limit), v)
				require.Equal(t, math.Signbit(float64(v[at])), AnySigned(v), v)
			}
		}
	}
}
