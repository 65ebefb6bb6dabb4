package vector

import (
	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

// Store keeps vectors as the rows of one matrix, in the narrowest type that
// has held them all. Only the slice of that type is in use.
type Store[E Number] struct {
	norm             Norm
	stored           numberType
	count, dimension int
	bytes            []uint8
	singles          []float32
	doubles          []float64
	scales           []float64 // for directional norms, 1 over each row's length
	sketch           sketch    // of the first rows
	plan             grow.Plan
}

// NewStore returns an empty Store.
func NewStore[E Number](norm Norm) *Store[E] { return &Store[E]{norm: norm} }

// Norm returns the norm that scanners measure under.
func (s *Store[E]) Norm() Norm { return s.norm }

// Dimension returns the number of coordinates in each vector, once there is one.
func (s *Store[E]) Dimension() int { return s.dimension }

// Expect says how many vectors are to come.
func (s *Store[E]) Expect(plan grow.Plan) { s.plan = plan }

// stride returns the length of a row. Rows of bytes are padded with zeros to a multiple of 4, for the kernels.
func (s *Store[E]) stride() int {
	if s.stored == byteType {
		return (s.dimension + 3) &^ 3
	}
	return s.dimension
}

// Len returns the number of vectors.
func (s *Store[E]) Len() int { return s.count }

// Append adds a copy of object.
func (s *Store[E]) Append(object []E) { appendAs(s, object) }

// appendAs is Append for coordinates of any type that E holds.
func appendAs[R, E Number](s *Store[E], object []R) {
	if s.count == 0 {
		*s = Store[E]{norm: s.norm, stored: byteType, dimension: len(object), plan: s.plan}
	}
	for !appendRow(s, object) {
		s.widen()
	}
	if s.norm.Directional() {
		s.scales = append(grow.Room(s.scales, 1, s.count, s.plan), 1/Length(object))
	}
	s.count++
	s.sketch.guard.Outdate()
}

func appendRow[R, E Number](s *Store[E], object []R) bool {
	switch s.stored {
	case byteType:
		return appendVector(&s.bytes, object, s.stride(), s.plan)
	case singleType:
		return appendVector(&s.singles, object, s.stride(), s.plan)
	default:
		return appendVector(&s.doubles, object, s.stride(), s.plan)
	}
}

// appendVector adds a row of stride coordinates, unless that would lose something.
func appendVector[R, E Number](rows *[]R, object []E, stride int, plan grow.Plan) bool {
	start := len(*rows)
	*rows = grow.Room(*rows, stride, start/max(stride, 1), plan)
	row := (*rows)[start : start+stride]
	if !Convert(row, object) {
		return false
	}
	clear(row[len(object):])
	*rows = (*rows)[:start+stride]
	return true
}

// widen moves the rows to the next wider type.
func (s *Store[E]) widen() {
	if s.stored == singleType {
		s.doubles = make([]float64, len(s.singles))
		Convert(s.doubles, s.singles)
		s.stored, s.singles = doubleType, nil
		return
	}
	s.singles = make([]float32, s.count*s.dimension)
	for i := range s.count {
		Convert(s.singles[i*s.dimension:], s.bytes[i*s.stride():][:s.dimension])
	}
	s.stored, s.bytes = singleType, nil
}

// Truncate drops all but the first n vectors.
func (s *Store[E]) Truncate(n int) {
	s.count = n
	s.sketch.Truncate(n)
	s.bytes = s.bytes[:min(len(s.bytes), n*s.stride())]
	s.singles = s.singles[:min(len(s.singles), n*s.stride())]
	s.doubles = s.doubles[:min(len(s.doubles), n*s.stride())]
	s.scales = s.scales[:min(len(s.scales), n)]
}

// At returns a copy of a vector, in the memory of spare.
func (s *Store[E]) At(spare []E, position uint32) []E {
	return copyStoredVector(spare, s, int(position))
}

func copyStoredVector[To, E Number](spare []To, s *Store[E], position int) []To {
	to, start := grow.Resize(spare, s.dimension), position*s.stride()
	switch s.stored {
	case byteType:
		Convert(to, s.bytes[start:start+s.dimension])
	case singleType:
		Convert(to, s.singles[start:start+s.dimension])
	default:
		Convert(to, s.doubles[start:start+s.dimension])
	}
	return to
}

// Select returns a new Store of the vectors at the given positions.
func (s *Store[E]) Select(positions []uint32) *Store[E] {
	return &Store[E]{
		norm: s.norm, stored: s.stored, count: len(positions), dimension: s.dimension,
		bytes:   selectVectors(s.bytes, positions, s.stride()),
		singles: selectVectors(s.singles, positions, s.stride()),
		doubles: selectVectors(s.doubles, positions, s.stride()),
		scales:  selectVectors(s.scales, positions, 1),
		plan:    grow.Plan{Objects: len(positions), Sure: true},
	}
}

func selectVectors[R Number](rows []R, positions []uint32, stride int) []R {
	if len(rows) == 0 {
		return nil
	}
	chosen := grow.Large[R](0, len(positions)*stride)
	for _, position := range positions {
		chosen = append(chosen, rows[int(position)*stride:][:stride]...)
	}
	return chosen
}

// Bytes returns the memory held.
func (s *Store[E]) Bytes() int {
	total := len(s.bytes) + 4*len(s.singles) + 8*len(s.doubles) + 8*len(s.scales)
	s.sketch.guard.Do(func() { total += s.sketch.Bytes() })
	return total
}

// NewScanner returns scratch space for one goroutine.
func (s *Store[E]) NewScanner() *Scanner[E] {
	return &Scanner[E]{store: s, sketch: sketchScan[E]{store: s}}
}

// point returns a row in float64, scaled to length 1 if the norm is directional.
func (s *Store[E]) point(spare []float64, position int) []float64 {
	point := copyStoredVector(spare, s, position)
	if s.norm.Directional() {
		for i := range point {
			point[i] *= s.scales[position]
		}
	}
	return point
}

// memory returns the bytes that hold some rows.
func (s *Store[E]) memory(from, to int) []byte {
	from, to = from*s.stride(), to*s.stride()
	switch s.stored {
	case byteType:
		return s.bytes[from:to]
	case singleType:
		return kernel.AsBytes(s.singles[from:to])
	default:
		return kernel.AsBytes(s.doubles[from:to])
	}
}

// Cost returns the nanoseconds of a distance, as the fields of metric.Cost mean them.
func (s *Store[E]) Cost() (full, scanned, batched float64) {
	bytes := float64(s.stride() * int(s.stored))
	full = 6 + bytes/12
	if s.norm == Angle {
		full += 20
	}
	scanned = 1.5 + bytes/30
	switch {
	case s.suitsSketch(): // whether or not it has been built, so that counts repeat
		return full, 0.8 + float64(s.dimension)/64, 0.5 + float64(s.dimension)/128
	case s.norm.Squared():
		return full, scanned, scanned / 5
	}
	return full, scanned, scanned
}
