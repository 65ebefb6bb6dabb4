package kernel

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/mamushi/mamushi/internal/grow"
)

const (
	// SketchRows is the number of rows in a tile of a [Sketch].
	SketchRows = 32
	// MinSketchLength is the length of the shortest vectors that gain from one.
	MinSketchLength = 16
	// MaxSketchLength is the length of the longest that it takes.
	MaxSketchLength = 1 << 14

	// sketchOffset is added to the query's codes, since the instruction wants one side unsigned.
	sketchOffset = 128
	// sketchGroup is how many quads of coordinates are added up in 16 bits. The first pairs of
	// the quads share a lane, and the second pairs another. A lane may wrap round on the way.
	sketchGroup = 8
	quadBytes   = 4 * SketchRows
	// Before rounding, the sizes of a pair of codes add up to at most pairReach, and the codes
	// of a lane have a length of at most laneReach. So a pair's products cannot saturate,
	// 255·128 < 2¹⁵, and by Cauchy and Schwarz a lane ends within range: (179 + 2)² < 2¹⁵.
	pairReach, laneReach = 127, 179
	// sketchRange keeps every term of the test a normal float32.
	sketchRange = 0x1p30
	// sketchSlack is the share of each square that is given up. No term of the test is above
	// the sum of the four squares, and it takes under 16 roundings of 2⁻²⁴.
	sketchSlack = 0x1p-18
)

// Sketch holds vectors in one byte a coordinate, and finds those that may be within a
// Euclidean distance of a query. It is sharpest for vectors near the origin, of length about 1.
//
// A vector x is rounded to x̂, whole multiples of a step of its own, and the error
// e = |x − x̂| is measured. By the triangle inequality, a row r within L of a query q has
// |q̂ − r̂| ≤ A + e_r, where A = L + e_q. Squared, that is
//
//	2q̂·r̂ + 2A·e_r + (e_r² − |r̂|²) ≥ |q̂|² − A²,
//
// and the product q̂·r̂ is the two steps times a sum that is exact in integers.
type Sketch struct {
	Plan  grow.Plan
	count int
	quads int // of coordinates in a row
	// codes is by tile, then quad, then row. Before each group of quads comes one that holds,
	// in place of codes, the starts of the lanes that cancel sketchOffset.
	codes []uint8
	terms []sketchTerms
	row   rounded // the last
}

// sketchTerms holds, for each row of a tile, its terms in the inequality of [Sketch].
type sketchTerms struct{ steps, errors, constants [SketchRows]float32 }

// Len returns the number of rows.
func (s *Sketch) Len() int { return s.count }

// Bytes returns the memory held.
func (s *Sketch) Bytes() int { return len(s.codes) + len(s.terms)*int(unsafe.Sizeof(sketchTerms{})) }

// TileBytes returns the size of the codes of one tile.
func (s *Sketch) TileBytes() int { return tileBytes(s.quads) }

func tileBytes(quads int) int { return quadBytes * (quads + (quads+sketchGroup-1)/sketchGroup) }

// Append adds a row, as long as any others. One that is out of range passes every test.
func (s *Sketch) Append(x []float32) {
	r := &s.row
	r.round(x)
	s.quads = len(r.codes) / 4
	tile, row, size := s.count/SketchRows, s.count%SketchRows, s.TileBytes()
	if row == 0 {
		plan := grow.Plan{Objects: (s.Plan.Objects + SketchRows - 1) / SketchRows, Sure: s.Plan.Sure}
		s.codes = grow.Room(s.codes, size, tile, plan)[:(tile+1)*size]
		s.terms = append(grow.Room(s.terms, 1, tile, plan), sketchTerms{})
	}
	codes, column := unsafe.Slice((*uint8)(unsafe.Pointer(&r.codes[0])), len(r.codes)), s.codes[tile*size+4*row:]
	for group, start := range r.starts {
		at := group * (1 + sketchGroup) * quadBytes
		binary.LittleEndian.PutUint32(column[at:], start)
		for i := group * groupLength; i < min((group+1)*groupLength, len(codes)); i += 4 {
			at += quadBytes
			*(*[4]uint8)(column[at : at+4]) = [4]uint8(codes[i : i+4])
		}
	}
	terms := &s.terms[tile]
	terms.steps[row], terms.errors[row] = float32(r.step), float32(r.error)
	terms.constants[row] = float32(r.error*r.error*(1+sketchSlack) - r.square*(1-sketchSlack))
	if !r.fits {
		terms.constants[row] = float32(math.Inf(1))
	}
	s.count++
}

// Truncate drops all but the first n rows, if there are more.
func (s *Sketch) Truncate(n int) {
	s.count = min(s.count, n)
	tiles := (s.count + SketchRows - 1) / SketchRows
	s.codes, s.terms = s.codes[:tiles*s.TileBytes()], s.terms[:tiles]
}

// SketchQuery is a query and a limit, ready for a [Sketch].
type SketchQuery struct {
	// The kernels know the places of the fields up to codes.
	products [SketchRows]float32 // step·sum, for the tile last found
	factors  [3]float32          // of step·sum and of e_r, and then the right side of the test
	start    int32               // cancels sketchOffset, where the rows have it in place of the query
	// Passed has a bit for each row that [Sketch.FindBatch] has just found.
	Passed  uint32
	rounded // starts with codes

	// Cold says that the rows are not in the processor's cache yet, which picks the kernel.
	Cold    bool
	shifted []uint8 // by sketchOffset
}

// Set takes a query, and reports whether it is within range. SetLimit must follow.
func (q *SketchQuery) Set(x []float32) bool {
	q.round(x)
	q.shifted, q.start = q.shifted[:0], 0
	for _, code := range q.codes {
		q.shifted, q.start = append(q.shifted, uint8(int(code)+sketchOffset)), q.start-sketchOffset*int32(code)
	}
	return q.fits
}

// SetLimit makes the query pass at least the rows within limit, which is not negative.
func (q *SketchQuery) SetLimit(limit float64) {
	reach := min(limit, 1024*sketchRange) + q.error // no two vectors in range are further apart
	q.factors = [3]float32{float32(2 * q.step), float32(2 * reach), float32(q.square*(1-sketchSlack) - reach*reach*(1+sketchSlack))}
}

// Find returns the start of the first tile with rows in [from, to) that pass, and a bit
// for each of those. It returns no bits if there is none.
func (s *Sketch) Find(q *SketchQuery, from, to int) (start int, passed uint32) {
	for end := (to + SketchRows - 1) / SketchRows; from < to && passed == 0; from = start + SketchRows {
		tile := from / SketchRows
		var skipped int
		skipped, passed = q.find(s.codes[tile*s.TileBytes():], s.terms[tile:end], s.quads)
		start = (tile + skipped) * SketchRows
		passed &= rowsWithin(start, from, to)
	}
	return start, passed
}

func rowsWithin(start, from, to int) uint32 {
	return ^uint32(0) << max(0, from-start) & (^uint32(0) >> max(0, start+SketchRows-to))
}

// SketchBatchSize is how many queries share each load of a tile.
const SketchBatchSize = 4

// SketchBatch is queries that go through a [Sketch] together.
type SketchBatch [SketchBatchSize]*SketchQuery

// FindBatch is Find for a batch, from below to. It stops at a tile in which any query may have rows.
func (s *Sketch) FindBatch(batch *SketchBatch, from, to int) (start int) {
	tile := from / SketchRows
	start = SketchRows * (tile + findBatch(batch, s.codes[tile*s.TileBytes():], s.terms[tile:(to+SketchRows-1)/SketchRows], s.quads))
	if start < from || start+SketchRows > to {
		for _, q := range batch {
			q.Passed &= rowsWithin(start, from, to)
		}
	}
	return start
}

// Bounds returns the least and the most that the distance can be to a row that Find has just passed.
// Neither is negative.
func (s *Sketch) Bounds(q *SketchQuery, position uint32) (low, high float32) {
	terms, row := &s.terms[position/SketchRows], position%SketchRows
	rowError, constant := float64(terms.errors[row]), float64(terms.constants[row])
	if constant > math.MaxFloat32 {
		return 0, terms.constants[row]
	}
	squares := q.square + rowError*rowError - constant
	between, doubt := squares-2*q.step*float64(q.products[row]), 2*sketchSlack*(squares+2*rowError*rowError)
	// The factors make the rounding to float32 go outward.
	errors := (rowError + q.error) * (1 + 0x1p-19)
	high = float32(math.Sqrt(between+doubt)*(1+0x1p-19) + errors)
	if least := math.Sqrt(between-doubt)*(1-0x1p-19) - errors; least > 0x1p-100 { // which NaN is not
		low = float32(least)
	}
	return low, high
}

// findGo skips the tiles in which no row passes. It may differ from the assembly for a
// row within float32 rounding of the test, which sketchSlack puts beyond the limit.
func (q *SketchQuery) findGo(codes []uint8, terms []sketchTerms, quads int) (skipped int, passed uint32) {
	for ; skipped < len(terms); skipped++ {
		var sums [SketchRows]int32
		for i, code := range q.codes {
			column := codes[tileBytes(quads)*skipped+quadBytes*(1+i/4+i/4/sketchGroup)+i%4:]
			for row := range sums {
				sums[row] += int32(code) * int32(int8(column[4*row]))
			}
		}
		t := &terms[skipped]
		for row, sum := range sums {
			q.products[row] = float32(sum) * t.steps[row]
			if t.constants[row]+t.errors[row]*q.factors[1]+q.products[row]*q.factors[0] >= q.factors[2] {
				passed |= 1 << row
			}
		}
		if passed != 0 {
			break
		}
	}
	return skipped, passed
}
