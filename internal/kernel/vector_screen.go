package kernel

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"
)

// Screen finds the pairs of a query and a row of integers whose squared Euclidean
// distance is within the query's bound. It expands |q − r|² into |q|² + |r|² − 2q·r,
// which is exact in integers and makes the work a matrix product.
//
// Queries are transposed into panels, one a lane. Rows stay as they are: four
// bytes at a time are broadcast to all lanes. Each sum starts at −⌊|r|²/2⌋, so
// that one comparison with a threshold for each query decides.
type Screen struct {
	bytes      bool // or 16-bit words
	count      int  // of queries
	steps      int  // of four bytes in a row
	panels     []int32
	unaligned  []int32 // holds panels
	pairs      []int64 // the twin's panels
	constants  []int64 // what each query adds to its squared distances
	thresholds []int32
	starts     []int32
	sums       [TileRows][widePanel]int32
}

const (
	// TileRows divides the number of rows that a Screen takes.
	TileRows = 6
	// MaxScreenLength is the longest vector that a Screen takes.
	MaxScreenLength = 1 << 14
	// ByteOrigin is every coordinate of the point that lengths of bytes are
	// measured from.
	ByteOrigin = byteOrigin

	widePanel, narrowPanel, twinPanel = 64, 16, 8
)

func zeroedSlice[E any](s []E, n int) []E {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Reset makes room for count queries of the given length, none of which passes
// anything yet. They are either words, or bytes in fours if [ScreensBytes].
func (s *Screen) Reset(count, length int, bytes bool) {
	s.bytes, s.count = bytes, count
	s.steps = WordStride(length) / 2
	if bytes {
		s.steps = length / 4
	}
	lanes := (count + narrowPanel - 1) &^ (narrowPanel - 1)
	if active == Go {
		s.pairs = zeroedSlice(s.pairs, lanes*s.steps)
	} else {
		// Loads that cross cache lines would halve the speed.
		s.unaligned = zeroedSlice(s.unaligned, lanes*s.steps+16)
		s.panels = s.unaligned[-uintptr(unsafe.Pointer(&s.unaligned[0]))%64/4:]
	}
	s.constants, s.thresholds = zeroedSlice(s.constants, lanes), zeroedSlice(s.thresholds, lanes)
	for i := range s.thresholds {
		s.thresholds[i] = math.MaxInt32
	}
}

// panel returns the first query and the width of the panel that holds a query.
func (s *Screen) panel(query int) (first, width int) {
	switch {
	case active == Go:
		width = twinPanel
	case active == AVX512 && ScreensBytes() && query|(widePanel-1) < len(s.thresholds):
		width = widePanel
	default:
		width = narrowPanel
	}
	return query &^ (width - 1), width
}

// SetBytes sets a query, once.
func (s *Screen) SetBytes(query int, coordinates []uint8) {
	first, width := s.panel(query)
	lane := s.panels[first*s.steps+query-first:]
	var constant int64
	for i, x := range coordinates {
		lane[i/4*width] |= int32(x^ByteOrigin) << (i % 4 * 8)
		// The rows are not shifted in the products, which the second term makes up for.
		shifted := int64(x) - ByteOrigin
		constant += shifted*shifted + 2*ByteOrigin*shifted
	}
	s.constants[query] = constant
}

// SetWords sets a query, once, from what [Quantise] made of it.
func (s *Screen) SetWords(query int, coordinates []int16, square int32) {
	first, width := s.panel(query)
	s.constants[query] = int64(square)
	if active == Go {
		for i, x := range coordinates {
			s.pairs[first*s.steps+(i*width+query-first)/2] += int64(x) << (query % 2 * 32)
		}
		return
	}
	at := first*s.steps + query - first
	for ; len(coordinates) >= 2; coordinates = coordinates[2:] {
		s.panels[at] = int32(uint16(coordinates[0])) | int32(coordinates[1])<<16
		at += width
	}
	if len(coordinates) == 1 {
		s.panels[at] = int32(uint16(coordinates[0]))
	}
}

// SetBound makes a query pass the rows whose squared distance is at most bound,
// and some that are 1 above it. A negative bound passes none.
func (s *Screen) SetBound(query int, bound float64) {
	switch {
	case bound < 0:
		s.thresholds[query] = math.MaxInt32
	case bound < 1<<40:
		s.thresholds[query] = int32(max((s.constants[query]-int64(bound)-1)>>1, math.MinInt32))
	default:
		s.thresholds[query] = math.MinInt32
	}
}

// Visitor takes the pairs that pass a Screen. It may lower the query's bound.
type Visitor interface {
	Visit(query, row int, squaredDistance int64)
}

// Run screens rows, given their squared lengths. Meanwhile it prefetches next.
func (s *Screen) Run(rows []byte, squares []int32, next []byte, visitor Visitor) {
	stride := 4 * s.steps
	rows, s.starts = rows[:len(squares)*stride], slices.Grow(s.starts[:0], len(squares))
	starts := s.starts[:len(squares)/TileRows*TileRows]
	for i := range starts {
		starts[i] = -(squares[i] >> 1)
	}
	_, width := s.panel(0)
	nextStep := min(64, len(next)/((s.count+width-1)/width*(len(starts)/TileRows)*s.steps)+1)
	ahead := uintptr(unsafe.Pointer(unsafe.SliceData(next)))
	for first := 0; first < s.count; first += width {
		_, width = s.panel(first)
		for row := 0; row < len(starts); row += TileRows {
			skipped, lanes := s.tiles(first, width, rows[row*stride:], starts[row:], ahead, nextStep)
			row += skipped * TileRows
			ahead += uintptr((skipped + 1) * s.steps * nextStep)
			for ; lanes != 0; lanes &= lanes - 1 {
				lane := bits.TrailingZeros64(lanes) % widePanel
				query := first + lane
				for passed := s.passedRows(lane, s.thresholds[query]); passed != 0; passed &= passed - 1 {
					r := bits.TrailingZeros(passed)
					visitor.Visit(query, row+r, s.constants[query]-2*int64(s.sums[r][lane])+int64(squares[row+r]&1))
				}
			}
		}
	}
}

// passedRows returns a bit for each row of the last tile. Branches would be mispredicted.
func (s *Screen) passedRows(lane int, threshold int32) (passed uint) {
	for r := TileRows - 1; r >= 0; r-- {
		passed = passed<<1 | uint(uint64(int64(threshold)-int64(s.sums[r][lane]))>>63)
	}
	return passed
}

// tilesGo skips the tiles in which no sum is above its threshold. For the first
// other tile, it leaves the sums in s and returns a bit for each lane that has one.
// Two queries share each 64-bit multiplication.
func (s *Screen) tilesGo(first int, rows []byte, starts []int32) (skipped int, lanes uint64) {
	length := 2 * s.steps
	words := unsafe.Slice((*int16)(unsafe.Pointer(&rows[0])), len(rows)/2)
	panel := unsafe.Slice((*[twinPanel / 2]int64)(unsafe.Pointer(&s.pairs[first*s.steps])), length)
	thresholds := (*[twinPanel]int32)(s.thresholds[first:])
	for row, start := range starts {
		sums := &s.sums[row%TileRows]
		a, b, c, d := pairedDots(words[row*length:], panel)
		for i, pair := range [...]int64{a, b, c, d} {
			sums[2*i], sums[2*i+1] = start+int32(pair), start+int32((pair+1<<31)>>32)
		}
		for lane, threshold := range thresholds {
			if sums[lane] > threshold {
				lanes |= 1 << lane
			}
		}
		if lanes != 0 && row%TileRows == TileRows-1 {
			return row / TileRows, lanes
		}
	}
	return len(starts) / TileRows, 0
}

// pairedDots is not inlined, so that its loop keeps its values in registers.
//
//go:noinline
func pairedDots(row []int16, panel [][twinPanel / 2]int64) (a, b, c, d int64) {
	for i, word := range row[:len(panel)] {
		x, pairs := int64(word), &panel[i]
		a, b, c, d = a+x*pairs[0], b+x*pairs[1], c+x*pairs[2], d+x*pairs[3]
	}
	return a, b, c, d
}

// AsBytes returns the memory of a vector.
func AsBytes[E Coordinate | int16 | uint16](v []E) []byte {
	var e E
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v))), len(v)*int(unsafe.Sizeof(e)))
}
