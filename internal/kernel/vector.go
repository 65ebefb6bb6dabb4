package kernel

import (
	"encoding/binary"
	"math"
	"unsafe"
)

// Coordinate is an element of a dense vector.
type Coordinate interface{ uint8 | float32 | float64 }

// Fold is a way to make one number of the differences between two vectors. Every
// kernel gives the same bits for it, whatever the types of the coordinates: it is
// exact in integers, or takes float64 in the order of foldFloats.
type Fold int

// The folds. ScaledSquares multiplies each vector by its scale before it subtracts.
const (
	SumAbs Fold = iota
	SumSquares
	MaxAbs
	ScaledSquares
)

// Comparison folds a query with rows of the same length, which is not zero. It is
// fastest if the query has the type of the rows or is float64, and if bytes come
// in fours.
type Comparison[Q, R Coordinate] struct {
	Fold  Fold
	Query []Q
	Rows  []R
	// QueryScale and Scales, which has one for each row, are for ScaledSquares.
	QueryScale float64
	Scales     []float64
}

// MaxRun is the most rows that [Comparison.Run] takes.
const MaxRun = 128

const maxAhead = 32

// consecutive is the positions of a run, and of the rows that it prefetches.
var consecutive = func() (positions [MaxRun + maxAhead]uint32) {
	for i := range positions {
		positions[i] = uint32(i)
	}
	return positions
}()

// Gather sets out[i] to the fold with row positions[i] if that is at most bound,
// and otherwise to a number above bound and not above the fold.
func (c *Comparison[Q, R]) Gather(positions []uint32, bound float64, out []float64) {
	if len(positions) == 0 {
		return
	}
	var highest uint32
	for _, position := range positions {
		highest = max(highest, position)
	}
	_ = c.Rows[(uint64(highest)+1)*uint64(len(c.Query))-1]
	if c.Fold == ScaledSquares {
		_ = c.Scales[highest]
	}
	c.fold(0, positions, len(positions), bound, out[:len(positions)])
}

// Run is Gather for the len(out) rows that start at first. It returns the least of out.
func (c *Comparison[Q, R]) Run(first int, bound float64, out []float64) float64 {
	_, _ = c.Rows[(first+len(out))*len(c.Query)-1], consecutive[:MaxRun][len(out)-1]
	if c.Fold == ScaledSquares {
		_ = c.Scales[first+len(out)-1]
	}
	return c.fold(first, consecutive[:], len(out), bound, out)
}

// One is Gather for one row.
func (c *Comparison[Q, R]) One(row int, bound float64) float64 {
	_ = c.Rows[(row+1)*len(c.Query)-1]
	return c.fold(row, consecutive[:1], 1, bound, nil)
}

// foldGo measures the rows at first plus each position. out may be nil.
func (c *Comparison[Q, R]) foldGo(first int, positions []uint32, bound float64, out []float64) float64 {
	least, length := math.Inf(1), len(c.Query)
	query, byteQuery := any(c.Query).([]uint8)
	rows, byteRows := any(c.Rows).([]uint8)
	for i, position := range positions {
		var result float64
		switch row := first + int(position); {
		case c.Fold == ScaledSquares:
			result = foldScaled(c.Query, c.Rows[row*length:][:length], c.QueryScale, c.Scales[row], bound)
		case byteQuery && byteRows:
			result = foldBytes(c.Fold, query, rows[row*length:][:length], bound)
		default:
			result = foldFloats(c.Fold, c.Query, c.Rows[row*length:][:length], bound)
		}
		if out != nil {
			out[i] = result
		}
		least = min(least, result)
	}
	return least
}

// foldSegment is how many coordinates the twins take between looks at the bound.
const foldSegment = 64

func foldBytes(fold Fold, a, b []uint8, bound float64) float64 {
	var total float64
	for start := 0; start < len(a) && total <= bound || start == 0; start += foldSegment {
		end := min(start+foldSegment, len(a))
		a, b := a[start:end], b[start:end]
		var part int32
		switch fold {
		case SumAbs:
			part = sumAbsBytes(a, b)
		case SumSquares:
			for i, x := range a {
				d := int32(x) - int32(b[i])
				part += d * d
			}
		default:
			for i, x := range a {
				part = max(part, absDifference(x, b[i]))
			}
			total = max(total, float64(part))
			continue
		}
		total += float64(part)
	}
	return total
}

// sumAbsBytes takes at most a segment, eight bytes at a time in one word.
func sumAbsBytes(a, b []uint8) int32 {
	const tops, evens = 0x8080808080808080, 0x00ff00ff00ff00ff
	var sums uint64 // four, of 16 bits each
	for ; len(a) >= 8 && len(b) >= 8; a, b = a[8:], b[8:] {
		x, y := binary.LittleEndian.Uint64(a), binary.LittleEndian.Uint64(b)
		below := (y&^x | ^((x ^ y) | ((x | tops) - y&^tops))) & tops
		swap := (x ^ y) & (below >> 7 * 255)
		differences := (x ^ swap) - (y ^ swap)
		sums += differences&evens + differences>>8&evens
	}
	total := int32(sums * 0x0001000100010001 >> 48)
	for i, x := range a {
		total += absDifference(x, b[i])
	}
	return total
}

func absDifference(x, y uint8) int32 {
	d := int32(x) - int32(y)
	return (d ^ d>>31) - d>>31
}

// partialSums fixes the order of summation: term i goes to sum i mod 16, and the
// upper half of the sums is added to the lower until one is left.
type partialSums [16]float64

func (s *partialSums) total() float64 {
	return (((s[0] + s[8]) + (s[4] + s[12])) + ((s[2] + s[10]) + (s[6] + s[14]))) +
		(((s[1] + s[9]) + (s[5] + s[13])) + ((s[3] + s[11]) + (s[7] + s[15])))
}

// foldFloats converts each product explicitly, which forbids the compiler to fuse it.
func foldFloats[Q, R Coordinate](fold Fold, a []Q, b []R, bound float64) float64 {
	var sums partialSums
	for start := 0; start < len(a); start += foldSegment {
		if start > 0 && sums.total() > bound {
			break
		}
		end := min(start+foldSegment, len(a))
		a, b := a[start:end], b[start:end]
		switch fold {
		case SumAbs:
			for i, x := range a {
				sums[i&15] += math.Abs(float64(x) - float64(b[i]))
			}
		case SumSquares:
			for i, x := range a {
				d := float64(x) - float64(b[i])
				sums[i&15] += float64(d * d)
			}
		default:
			// Magnitudes order as their bits do, and integers compare faster.
			most := math.Float64bits(sums[0])
			for i, x := range a {
				most = max(most, math.Float64bits(float64(x)-float64(b[i]))&^(1<<63))
			}
			sums[0] = math.Float64frombits(most)
		}
	}
	return sums.total()
}

func foldScaled[Q, R Coordinate](a []Q, b []R, aScale, bScale, bound float64) float64 {
	var sums partialSums
	for i, x := range a {
		if i%foldSegment == foldSegment-1 && sums.total() > bound {
			break
		}
		d := float64(float64(x)*aScale) - float64(float64(b[i])*bScale)
		sums[i&15] += float64(d * d)
	}
	return sums.total()
}

// Convert copies from into to, which is at least as long, and reports whether nothing was lost.
func Convert[To, From Coordinate](to []To, from []From) bool {
	if same, ok := any(from).([]To); ok {
		copy(to, same)
		return true
	}
	if narrow, ok := any(to).([]uint8); ok {
		return NarrowToBytes(narrow, from)
	}
	to = to[:len(from)]
	for i, x := range from {
		to[i] = To(x)
	}
	return coordinateSize[To]() == 8 || FitsSingles(from)
}

// FitsSingles reports whether float32 holds every coordinate.
func FitsSingles[E Coordinate](v []E) bool {
	if coordinateSize[E]() == 8 {
		for _, x := range v {
			if E(float32(x)) != x {
				return false
			}
		}
	}
	return true
}

// NarrowToBytes copies from into to, and reports whether every coordinate is a
// byte. If not, to holds nothing of use.
func NarrowToBytes[E Coordinate](to []uint8, from []E) bool {
	to = to[:len(from)]
	if same, ok := any(from).([]uint8); ok {
		copy(to, same)
		return true
	}
	done, lossless := narrowBlocks(to, from)
	for i := done; i < len(from) && lossless; i++ {
		to[i] = uint8(int32(from[i]))
		lossless = E(to[i]) == from[i]
	}
	return lossless
}

func coordinateSize[E Coordinate]() int {
	var e E
	return int(unsafe.Sizeof(e))
}
