package vector

import "slices"

// AppendPoint appends the coordinates of object.
func (s *Store[E]) AppendPoint(points []float64, object []E) []float64 {
	return appendCoordinates(points, object)
}

// AppendPoints appends the coordinates of the rows in [from, to).
func (s *Store[E]) AppendPoints(points []float64, from, to uint32) []float64 {
	start, end := int(from)*s.stride(), int(to)*s.stride()
	switch s.stored {
	case byteType:
		for ; start < end; start += s.stride() {
			points = appendCoordinates(points, s.bytes[start:start+s.dimension])
		}
		return points
	case singleType:
		return appendCoordinates(points, s.singles[start:end])
	default:
		return append(points, s.doubles[start:end]...)
	}
}

func appendCoordinates[E Number](points []float64, coordinates []E) []float64 {
	start := len(points)
	points = slices.Grow(points, len(coordinates))[:start+len(coordinates)]
	for i, x := range coordinates {
		points[start+i] = float64(x)
	}
	return points
}
