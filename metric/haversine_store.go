package metric

import (
	"math"
	"unsafe"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

// geoStore keeps beside each place its point on the unit sphere. The straight line
// between two points rules most places out with no trigonometry.
type geoStore struct {
	places []kernel.Place
	points []geoPoint
	plan   grow.Plan
}

type geoPoint struct{ x, y, z float32 }

func onSphere(p kernel.Place) (x, y, z float64) {
	sine, cosine := math.Sincos(p.Longitude * radiansPerDegree)
	return p.Parallel * cosine, p.Parallel * sine, math.Sin(p.Latitude * radiansPerDegree)
}

func newGeoPoint(p kernel.Place) geoPoint {
	x, y, z := onSphere(p)
	return geoPoint{float32(x), float32(y), float32(z)}
}

func (p geoPoint) squaredChord(q geoPoint) float32 {
	x, y, z := p.x-q.x, p.y-q.y, p.z-q.z
	return x*x + y*y + z*z
}

// geoReach returns an upper bound on the squared chord to a place within limit. An arc is longer
// than its chord, and the margin is above the rounding of float32 points.
func geoReach(limit float64) float32 {
	chord := min(limit/earthRadius, 2) + 2e-6
	return float32(chord * chord)
}

func (haversine) NewStore() Store[[]float64] { return new(geoStore) }

func (s *geoStore) Len() int { return len(s.places) }

func (s *geoStore) Append(object []float64) {
	place := newGeoPlace(object)
	s.places = append(grow.Room(s.places, 1, len(s.places), s.plan), place)
	s.points = append(grow.Room(s.points, 1, len(s.points), s.plan), newGeoPoint(place))
}

func (s *geoStore) Expect(plan grow.Plan) { s.plan = plan }

func (s *geoStore) Truncate(n int) { s.places, s.points = s.places[:n], s.points[:n] }

func (s *geoStore) At(spare []float64, position uint32) []float64 {
	return append(spare[:0], s.places[position].Latitude, s.places[position].Longitude)
}

func (s *geoStore) Select(positions []uint32) Store[[]float64] {
	chosen := &geoStore{places: make([]kernel.Place, len(positions)), points: make([]geoPoint, len(positions))}
	for i, position := range positions {
		chosen.places[i], chosen.points[i] = s.places[position], s.points[position]
	}
	return chosen
}

func (s *geoStore) Bytes() int {
	return cap(s.places)*int(unsafe.Sizeof(kernel.Place{})) + cap(s.points)*int(unsafe.Sizeof(geoPoint{}))
}

func (s *geoStore) NewScanner() Scanner[[]float64] { return &geoScanner{store: s} }

type geoScanner struct {
	store *geoStore
	place kernel.Place
	point geoPoint
	near  []uint32
}

func (s *geoScanner) Prepare(query []float64) {
	s.place = newGeoPlace(query)
	s.point = newGeoPoint(s.place)
}

func (s *geoScanner) PrepareAt(position uint32) {
	s.place, s.point = s.store.places[position], s.store.points[position]
}

func (s *geoScanner) Width() int { return 16 }

func (s *geoScanner) Distances(positions []uint32, limit float64, out []float64) {
	near := positions
	if !math.IsInf(limit, 1) {
		reach := geoReach(limit)
		s.near = s.near[:0]
		for _, position := range positions {
			if s.point.squaredChord(s.store.points[position]) <= reach {
				s.near = append(s.near, position)
			}
		}
		near = s.near
	}
	s.place.HalfAngles(s.store.places, near, out)
	// The results are at the front, so they move to their places from the back.
	for i, last := len(positions)-1, len(near)-1; i >= 0; i-- {
		if last >= 0 && near[last] == positions[i] {
			out[i], last = 2*earthRadius*out[last], last-1
		} else {
			out[i] = math.Inf(1)
		}
	}
}

func (s *geoScanner) Scan(from, to uint32, sink Sink) {
	const askEvery = 1 << 11
	for limit := sink.Limit(); from < to && limit >= 0; limit = sink.Limit() {
		points, query, reach := s.store.points[from:from+min(to-from, askEvery)], s.point, geoReach(limit)
		for i, point := range points {
			if query.squaredChord(point) > reach {
				continue
			}
			position := from + uint32(i)
			if distance := geoDistance(s.place, s.store.places[position]); distance <= limit {
				limit = sink.Offer(position, distance)
				reach = geoReach(limit)
			}
		}
		from += uint32(len(points))
	}
}

func (s *geoScanner) ScanBatch(queries [][]float64, from, to uint32, sinks []Sink) {
	scanEach(s, queries, from, to, sinks)
}

func (*geoStore) Cost() Cost { return Cost{Full: 40, Cut: 25, Scanned: 3} }
