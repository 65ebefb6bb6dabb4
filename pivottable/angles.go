package pivottable

import (
	"math"

	"github.com/mamushi/mamushi/metric"
)

// Angles do not embed in Euclidean space, but their chords do, and rise with them. So
// under the Angular trait the simplex is one of chords. A chord is never longer than
// its angle, so an angle serves wherever an upper bound will do.

func chordOf(angle float64) float64 { return 2 * math.Sin(min(angle, math.Pi)/2) }

// toChords turns distances into the lengths that stand for them in the simplex.
func (s *simplex) toChords(distances []float64) {
	if s.traits.Angular {
		for i, distance := range distances {
			distances[i] = chordOf(distance)
		}
	}
}

// minAngle is the start of the series for the angle of a chord, with room for rounding.
func minAngle(chord float64) float64 { return chord + chord*chord*chord/25 }

// chordTraits returns the error bounds of distances turned into chords. A chord is off by
// no more than its angle is, and is at least 2/π of it.
func chordTraits(traits metric.Traits) metric.Traits {
	if traits.Angular {
		traits.RelativeError = traits.RelativeError*math.Pi/2 + 0x1p-50
	}
	return traits
}
