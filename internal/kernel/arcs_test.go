package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestHalfAnglesHaveTheBitsOfHalfAngle(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var places []Place
	for range 300 {
		places = append(places,
			NewPlace(180*random.Float64()-90, 540*random.Float64()-180),
			NewPlace(float64(45*random.IntN(5)-90), float64(45*random.IntN(13)-180)),
			NewPlace(math.Pow10(-random.IntN(324)), 180-math.Pow10(-random.IntN(16))))
	}
	EachLevel(func(level Level) {
		for trial, from := range places {
			positions, out := make([]uint32, trial%70), make([]float64, trial%70+1)
			for i := range positions {
				positions[i] = uint32(random.IntN(len(places)))
			}
			from.HalfAngles(places, positions, out)
			for i, position := range positions {
				require.Equal(t, math.Float64bits(from.HalfAngle(places[position])), math.Float64bits(out[i]), "%v: %v to %v", level, from, places[position])
			}
			require.Zero(t, out[len(positions)])
		}
	})
}

func TestSineAndArcTangentAgreeWithMath(t *testing.T) {
	t.Parallel()
	for step := range 9000 {
		angle := float64(step+1) / 100
		radians := float64(angle * (math.Pi / 180))
		require.InEpsilon(t, math.Sin(radians), sineOfDegrees(angle), 5e-16)
		require.InEpsilon(t, math.Atan(math.Tan(radians)), ArcTangent(math.Tan(radians)), 5e-16)
		require.InEpsilon(t, math.Asin(angle/120), ArcSine(angle/120), 1e-15)
	}
}
