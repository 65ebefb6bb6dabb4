package snake

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/internal/kernel"
)

func anyDistance(random *rand.Rand) float64 {
	edges := []float64{0, math.Copysign(0, -1), 5e-324, 1e-200, tiny, 1, 65536, 1e12, math.MaxFloat32, 0x1p128, 1e200, math.MaxFloat64}
	switch random.IntN(4) {
	case 0:
		return edges[random.IntN(len(edges))]
	case 1:
		return math.Nextafter(edges[random.IntN(len(edges))], 0)
	}
	return math.Ldexp(random.Float64(), random.IntN(300)-150)
}

func TestCellsRoundOutward(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		distance, of := anyDistance(random), 1+random.Uint32N(kernel.SnakeTags-1)
		c := newCell(of, distance)
		within := span(c, false)
		narrow := distance < tiny || distance > math.MaxFloat32 || within.Hi-within.Lo <= distance/4096
		if tagOf(c) != of || !within.Contains(distance) || !narrow {
			t.Fatalf("%v under tag %d became %v under tag %d", distance, of, within, tagOf(c))
		}
	}
}

func TestWholeNumbersStayExactWhileSmall(t *testing.T) {
	for n := range 200_000 {
		if within := span(newCell(1, float64(n)), true); !within.Contains(float64(n)) || within.Exact() != (n < 8192) {
			t.Fatalf("%d became %v", n, within)
		}
	}
}

// The hardest limit for the screen is the very bound that the filters give.
func TestTheScreenFailsOnlyWhatTheFiltersWould(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var screen kernel.SnakeScreen
	for _, slack := range []filters.Slack{{}, filters.NewSlack(1e-15, 0), filters.NewSlack(1e-5, 1e-7), filters.NewSlack(0.09, 3)} {
		m, failedAtHalf := newMargin(slack), 0
		screen.Relative = narrow(m.relative)
		for i := range 100_000 {
			object, query, of := anyDistance(random), anyDistance(random), 1+random.Uint32N(kernel.SnakeTags-1)
			if i%2 == 0 {
				query = min(object*2*random.Float64(), math.MaxFloat64)
			}
			bound := slack.Ring(filters.Exactly(query), filters.Exactly(object))
			screen.Queries[of], screen.Limit = narrow(query), narrow(bound+m.absolute)
			if screen.Fails(newCell(of, object)) {
				t.Fatalf("%+v: %v and %v fail at their own bound %v", slack, query, object, bound)
			}
			screen.Limit = narrow(bound/2 + m.absolute)
			if screen.Fails(newCell(of, object)) {
				failedAtHalf++
			}
		}
		assert.Greater(t, failedAtHalf, 10_000)
	}
}
