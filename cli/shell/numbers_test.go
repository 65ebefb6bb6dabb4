package shell

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCountsAreThoseOfStrconv(t *testing.T) {
	t.Parallel()
	for n := -2; n < 2e8; n += 1 + max(0, n-20_000)/1000 {
		for _, n := range []int{n, n * 10, 1e8 - n} {
			if got := string(appendCount([]byte("x"), n)); got != "x"+strconv.Itoa(n) {
				require.Failf(t, "wrong digits", "%d gave %s", n, got)
			}
		}
	}
}

func TestDistancesAreThoseOfStrconv(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	for exponent := -6; exponent < 20; exponent++ {
		power := math.Pow10(exponent)
		values := []float64{0, power, math.Nextafter(power, 1e30), math.Nextafter(math.Pow10(exponent+1), 0), 2 * power, 1.25 * power}
		for range 200 {
			values = append(values, power*(1+9*random.Float64()))
		}
		for _, x := range values {
			require.Equal(t, "x"+strconv.FormatFloat(x, 'f', -1, 64), string(appendDistance([]byte("x"), x)))
		}
	}
}

// Short mantissas give exact decimals and ties, and short decimals lie anywhere in their spans.
func TestFractionsOfEveryLengthAreThoseOfStrconv(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(2, 2))
	check := func(x float64) {
		for _, x := range []float64{x, math.Nextafter(x, 0), math.Nextafter(x, 1e30)} {
			if got, want := string(appendDistance(nil, x)), strconv.FormatFloat(x, 'f', -1, 64); x >= 1e-6 && got != want {
				require.Equal(t, want, got)
			}
		}
	}
	for exponent := -20; exponent < 28; exponent++ {
		for length := range 53 {
			for range 20 {
				x := math.Ldexp(float64(1<<length|random.Uint64N(1<<length)), exponent-length)
				short, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', length%17, 64), 64)
				require.NoError(t, err)
				check(x)
				check(short)
			}
		}
	}
}
