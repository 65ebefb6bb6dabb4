package metric

import (
	"fmt"
	"math"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

const (
	earthRadius      = 6371.0088 // the mean, in kilometres
	radiansPerDegree = math.Pi / 180
)

// Haversine returns the great-circle distance in kilometres, on a sphere of the Earth's
// mean radius, 6371.0088 km. A place is its latitude, from -90 to 90 degrees, then its
// longitude, from -180 to 360.
func Haversine() Metric[[]float64] { return haversine{} }

type haversine struct{ vector.Codec[float64] }

func (haversine) String() string { return "haversine" }

func (haversine) Traits() Traits { return Traits{RelativeError: 1e-13, AbsoluteError: 1e-9} }

func (haversine) Distance(a, b []float64) float64 {
	if len(a) != 2 || len(b) != 2 {
		return math.NaN()
	}
	return geoDistance(newGeoPlace(a), newGeoPlace(b))
}

func (haversine) Validate(object, _ []float64) error {
	switch {
	case len(object) != 2:
		return fmt.Errorf("a place is a latitude and a longitude, not %d numbers", len(object))
	case !(math.Abs(object[0]) <= 90):
		return fmt.Errorf("latitude %v is not from -90 to 90 (latitude comes first, in degrees)", object[0])
	case !(object[1] >= -180 && object[1] <= 360):
		return fmt.Errorf("longitude %v is not from -180 to 360", object[1])
	}
	return nil
}

func newGeoPlace(object []float64) kernel.Place { return kernel.NewPlace(object[0], object[1]) }

func geoDistance(p, q kernel.Place) float64 { return 2 * earthRadius * p.HalfAngle(q) }
