package kernel

import (
	"math/bits"
	"slices"
	"unsafe"
)

// The shape of a Tile.
const (
	SieveRows    = 32
	SieveColumns = 8
)

// Tile is a piece of a pivot table. Its cells are laid out as CellAt says, two
// columns to a 32-bit lane.
type Tile = [SieveRows * SieveColumns]uint16

// CellAt returns the place of a row and a column in a Tile.
func CellAt(row, column uint) uint { return column/2*2*SieveRows + 2*row + column%2 }

// Window is where a query lies in the columns of a Tile: the lowest cell in each,
// then the highest.
type Window = [2][SieveColumns]uint16

// Sieve takes blocks of rows through a pivot table a Tile at a time, and drops each
// block as soon as all its rows are too far from the query.
type Sieve struct {
	// Squares makes a row's bound the sum of its squared gaps to the window, and not
	// the largest gap. Cells must then be below 2¹⁵, and sums below 2³².
	Squares bool
	// Blocks are the ones still alive. Masks has a bit for each of their rows that is
	// within the limit, which must not rise after Start, and Bounds the bounds of those.
	Blocks []uint32
	Bounds [][SieveRows]uint32
	Masks  []uint32

	carry uint32 // all ones once Bounds holds anything
}

// Start begins with the blocks that the caller has put in Blocks.
func (s *Sieve) Start() {
	if n := len(s.Blocks); n > cap(s.Bounds) {
		s.Bounds, s.Masks = make([][SieveRows]uint32, cap(s.Blocks)), make([]uint32, cap(s.Blocks))
	}
	s.carry = 0
	s.keep(len(s.Blocks))
}

func (s *Sieve) keep(n int) { s.Blocks, s.Bounds, s.Masks = s.Blocks[:n], s.Bounds[:n], s.Masks[:n] }

// Points sifts by tiles[block] for each block, which must exist. With Squares, the
// two ends of the window must be equal.
func (s *Sieve) Points(tiles []Tile, window *Window, limit uint32) {
	s.sift(tiles, tiles, false, window, limit)
}

// Boxes is Points for rows that each span from a cell of lows to a cell of highs.
func (s *Sieve) Boxes(lows, highs []Tile, window *Window, limit uint32) {
	s.sift(lows, highs, true, window, limit)
}

func (s *Sieve) sift(lows, highs []Tile, boxes bool, window *Window, limit uint32) {
	if len(s.Blocks) > 0 {
		s.keep(s.siftFastest(lows, highs, boxes, window, limit))
	}
	s.carry = ^uint32(0)
}

// siftGo goes on only with the rows that are still within the limit.
func (s *Sieve) siftGo(lows, highs []Tile, boxes bool, window *Window, limit uint32) int {
	kept := 0
	for read, block := range s.Blocks {
		low, high, before, after := &lows[block], &highs[block], &s.Bounds[read], &s.Bounds[kept]
		var mask uint32
		for open := s.Masks[read] | ^s.carry; open != 0; open &= open - 1 {
			row := uint(bits.TrailingZeros32(open)) % SieveRows
			bound := before[row] & s.carry
			switch {
			case !s.Squares:
				bound = max(bound, largestGap(low, high, window, row))
			case boxes:
				bound += squaredGaps(low, high, window, row)
			default:
				bound += squaredDifferences(low, &window[0], row)
			}
			after[row] = bound
			mask |= uint32(^(uint64(limit)-uint64(bound))>>63) << row // a branch would be mispredicted
		}
		s.Blocks[kept], s.Masks[kept] = block, mask
		if mask != 0 {
			kept++
		}
	}
	return kept
}

// overhang is a cell's gap to the window, or negative inside it.
func overhang(low, high *Tile, window *Window, row, column uint) int32 {
	at := CellAt(row%SieveRows, column)
	return max(int32(low[at])-int32(window[1][column]), int32(window[0][column])-int32(high[at]))
}

func largestGap(low, high *Tile, w *Window, row uint) uint32 {
	return uint32(max(0,
		overhang(low, high, w, row, 0), overhang(low, high, w, row, 1), overhang(low, high, w, row, 2), overhang(low, high, w, row, 3),
		overhang(low, high, w, row, 4), overhang(low, high, w, row, 5), overhang(low, high, w, row, 6), overhang(low, high, w, row, 7)))
}

func squaredGaps(low, high *Tile, window *Window, row uint) (sum uint32) {
	for column := range uint(SieveColumns) {
		gap := uint32(max(0, overhang(low, high, window, row, column)))
		sum += gap * gap
	}
	return sum
}

func squaredDifferences(tile *Tile, point *[SieveColumns]uint16, row uint) uint32 {
	square := func(column uint) uint32 {
		difference := uint32(tile[CellAt(row%SieveRows, column)]) - uint32(point[column])
		return difference * difference
	}
	return square(0) + square(1) + square(2) + square(3) + square(4) + square(5) + square(6) + square(7)
}

// AppendSurvivors appends the rows that are left in s, of a table with the given number
// of rows. Each is its bound above its 32-bit position.
func AppendSurvivors[E ~uint64](found []E, s *Sieve, rows int) []E {
	if len(s.Blocks) == 0 {
		return found
	}
	if ragged := uint(rows) % SieveRows; ragged > 0 {
		if last := slices.Index(s.Blocks, uint32(rows/SieveRows)); last >= 0 {
			s.Masks[last] &= 1<<ragged - 1
		}
	}
	room := SieveRows * len(s.Blocks)
	found = slices.Grow(found, room)
	out := unsafe.Slice((*uint64)(unsafe.Pointer(&found[:len(found)+room][len(found)])), room)
	return found[:len(found)+s.survivorsFastest(out)]
}

func (s *Sieve) survivorsGo(out []uint64) (n int) {
	for i, block := range s.Blocks {
		bounds := &s.Bounds[i]
		for mask := s.Masks[i]; mask != 0; mask &= mask - 1 {
			row := uint32(bits.TrailingZeros32(mask)) % SieveRows
			out[n] = uint64(bounds[row])<<32 | uint64(block*SieveRows+row)
			n++
		}
	}
	return n
}
