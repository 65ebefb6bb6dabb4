package vector

import (
	"slices"

	"github.com/mamushi/mamushi/internal/bulk"
	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

// HasDirection reports whether a vector is long enough for a directional norm.
func HasDirection[E Number](v []E) bool { return Length(v) >= 1/MaxCoordinate }

// Adopt returns the Store that appending each row would make, in the memory of the rows.
// It returns false if some row is invalid, or if that Store would have another type.
func Adopt[E Number](norm Norm, rows bulk.Matrix) (*Store[E], bool) {
	s := &Store[E]{norm: norm, count: rows.Len(), dimension: rows.Width}
	var ok bool
	switch {
	case s.count == 0 || s.dimension > MaxDimension:
	case rows.Bytes != nil:
		s.stored = byteType
		s.bytes, ok = padded(rows.Bytes, s.dimension, s.stride()), adoptRows(s, rows.Bytes)
	case rows.Singles != nil:
		s.stored = singleType
		s.singles, ok = rows.Singles, !fitsBytes(rows.Singles) && adoptRows(s, rows.Singles) // as −0 does
	case rows.Doubles != nil:
		s.stored = doubleType
		s.doubles, ok = rows.Doubles, kernel.AllWithin(rows.Doubles, MaxCoordinate) && adoptRows(s, rows.Doubles)
	}
	return s, ok
}

// adoptRows sets the scales, and reports whether the rows suit the norm and the store's type.
func adoptRows[R, E Number](s *Store[E], rows []R) bool {
	if s.norm.Directional() {
		s.scales = make([]float64, 0, s.count)
		for row := range slices.Chunk(rows, s.dimension) {
			if !HasDirection(row) {
				return false
			}
			s.scales = append(s.scales, 1/Length(row))
		}
	}
	return s.stored <= typeOfNumber[E]()
}

func padded(rows []uint8, dimension, stride int) []uint8 {
	if stride == dimension {
		return rows
	}
	count := len(rows) / dimension
	wider := grow.Large[uint8](count*stride, count*stride)
	for i := range count {
		copy(wider[i*stride:], rows[i*dimension:][:dimension])
	}
	return wider
}

func fitsBytes(values []float32) bool {
	narrow := make([]uint8, 1024)
	for part := range slices.Chunk(values, len(narrow)) {
		if !kernel.NarrowToBytes(narrow, part) {
			return false
		}
	}
	return true
}

// EncodedAppender is bulk.Loader's, for the encoding of [Codec]. A vector stays in the type that it was saved in.
func (s *Store[E]) EncodedAppender() func(data []byte) bool {
	var singles []float32
	var doubles []float64
	return func(data []byte) bool {
		if s.count == 0 || len(data) == 0 {
			return false
		}
		stored, data := numberType(data[0]), data[1:]
		if stored > typeOfNumber[E]() || len(data) != s.dimension*int(stored) {
			return false
		}
		switch stored {
		case byteType:
			return appendIfValid(s, data)
		case singleType:
			singles = decoded(singles, data)
			return appendIfValid(s, singles)
		case doubleType:
			doubles = decoded(doubles, data)
			return appendIfValid(s, doubles)
		}
		return false
	}
}

func decoded[R Number](spare []R, data []byte) []R {
	row := grow.Resize(spare, len(data)/int(typeOfNumber[R]()))
	bulk.FromLittleEndian(row, data)
	return row
}

func appendIfValid[R, E Number](s *Store[E], row []R) bool {
	if !kernel.AllWithin(row, MaxCoordinate) || s.norm.Directional() && !HasDirection(row) {
		return false
	}
	appendAs(s, row)
	return true
}
