package metric

import (
	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

// vectorStore keeps vectors as the rows of one matrix, in the narrowest type that
// has held them all. Only the slice of that type is in use.
type vectorStore[E Number] struct {
	norm             vectorNorm
	stored           numberType
	count, dimension int
	bytes            []uint8
	singles          []float32
	doubles          []float64
	scales           []float64    // for directional norms, 1 over each row's length
	sketch           vectorSketch // of every row, or of none
	plan             grow.Plan
}

func (s *vectorStore[E]) Expect(plan grow.Plan) { s.plan = plan }

// stride returns the length of a row. Kernels want bytes in fours, so zeros pad them.
func (s *vectorStore[E]) stride() int {
	if s.stored == byteType {
		return (s.dimension + 3) &^ 3
	}
	return s.dimension
}

func (s *vectorStore[E]) Len() int { return s.count }

func (s *vectorStore[E]) Append(object []E) {
	if s.count == 0 {
		*s = vectorStore[E]{norm: s.norm, stored: byteType, dimension: len(object), plan: s.plan}
	}
	for !s.appendRow(object) {
		s.widen()
	}
	if s.norm.directional() {
		s.scales = append(grow.Room(s.scales, 1, s.count, s.plan), 1/vectorLength(object))
	}
	s.count++
	s.extendSketch()
}

func (s *vectorStore[E]) appendRow(object []E) bool {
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
	if !convertNumbers(row, object) {
		return false
	}
	clear(row[len(object):])
	*rows = (*rows)[:start+stride]
	return true
}

// widen moves the rows to the next wider type.
func (s *vectorStore[E]) widen() {
	if s.stored == singleType {
		s.doubles = make([]float64, len(s.singles))
		convertNumbers(s.doubles, s.singles)
		s.stored, s.singles = doubleType, nil
		return
	}
	s.singles = make([]float32, s.count*s.dimension)
	for i := range s.count {
		convertNumbers(s.singles[i*s.dimension:], s.bytes[i*s.stride():][:s.dimension])
	}
	s.stored, s.bytes = singleType, nil
}

func (s *vectorStore[E]) Truncate(n int) {
	s.count = n
	s.sketch.Truncate(n)
	s.bytes = s.bytes[:min(len(s.bytes), n*s.stride())]
	s.singles = s.singles[:min(len(s.singles), n*s.stride())]
	s.doubles = s.doubles[:min(len(s.doubles), n*s.stride())]
	s.scales = s.scales[:min(len(s.scales), n)]
}

func (s *vectorStore[E]) At(spare []E, position uint32) []E {
	return copyStoredVector(spare, s, int(position))
}

func copyStoredVector[To, E Number](spare []To, s *vectorStore[E], position int) []To {
	to, start := grow.Resize(spare, s.dimension), position*s.stride()
	switch s.stored {
	case byteType:
		convertNumbers(to, s.bytes[start:start+s.dimension])
	case singleType:
		convertNumbers(to, s.singles[start:start+s.dimension])
	default:
		convertNumbers(to, s.doubles[start:start+s.dimension])
	}
	return to
}

func (s *vectorStore[E]) Select(positions []uint32) Store[[]E] { return s.selectRows(positions) }

func (s *vectorStore[E]) selectRows(positions []uint32) *vectorStore[E] {
	chosen := &vectorStore[E]{
		norm: s.norm, stored: s.stored, count: len(positions), dimension: s.dimension,
		bytes:   selectVectors(s.bytes, positions, s.stride()),
		singles: selectVectors(s.singles, positions, s.stride()),
		doubles: selectVectors(s.doubles, positions, s.stride()),
		scales:  selectVectors(s.scales, positions, 1),
		plan:    grow.Plan{Objects: len(positions), Sure: true},
	}
	chosen.extendSketch()
	return chosen
}

func selectVectors[R Number](rows []R, positions []uint32, stride int) []R {
	if len(rows) == 0 {
		return nil
	}
	chosen := make([]R, 0, len(positions)*stride)
	for _, position := range positions {
		chosen = append(chosen, rows[int(position)*stride:][:stride]...)
	}
	return chosen
}

func (s *vectorStore[E]) Bytes() int {
	return len(s.bytes) + 4*len(s.singles) + 8*len(s.doubles) + 8*len(s.scales) + s.sketch.Bytes()
}

func (s *vectorStore[E]) NewScanner() Scanner[[]E] {
	return &vectorScanner[E]{store: s, sketch: sketchScan[E]{store: s}}
}

// point returns a row as the norm sees it: of length 1 if that is directional.
func (s *vectorStore[E]) point(spare []float64, position int) []float64 {
	point := copyStoredVector(spare, s, position)
	if s.norm.directional() {
		for i := range point {
			point[i] *= s.scales[position]
		}
	}
	return point
}

// memory returns the bytes that hold some rows.
func (s *vectorStore[E]) memory(from, to int) []byte {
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

func (s *vectorStore[E]) Cost() Cost {
	bytes := float64(s.stride() * int(s.stored))
	cost := Cost{Full: 6 + bytes/12, Scanned: 1.5 + bytes/30}
	if s.norm == normAngle {
		cost.Full += 20
	}
	if s.norm.squared() {
		cost.Batched = cost.Scanned / 5
	}
	if s.sketch.Len() > 0 {
		cost.Scanned, cost.Batched = 0.8+float64(s.dimension)/64, 0.5+float64(s.dimension)/128
	}
	return cost
}
