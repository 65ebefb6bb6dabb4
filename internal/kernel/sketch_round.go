package kernel

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
)

// groupLength is the number of coordinates in a group of quads.
const groupLength = 4 * sketchGroup

// Frame moves vectors to where a [Sketch] is sharp: x becomes (x − Centre)·Scale.
type Frame struct {
	Centre []float64
	Scale  float64
}

// ToFrame returns a row, times its own scale, in the frame. It may use the memory of spare.
// A Sketch allows for the rounding to float32.
func ToFrame[R Coordinate](spare []float32, f *Frame, row []R, rowScale float64) []float32 {
	out, centre := grow.Resize(spare, len(row)), f.Centre[:len(row)]
	for i := frameBlocks(out, row, centre, rowScale, f.Scale); i < len(row); i++ {
		out[i] = float32((float64(float64(row[i])*rowScale) - centre[i]) * f.Scale)
	}
	return out
}

// rounded is a vector as codes.
type rounded struct {
	codes []int8 // in whole quads; the VNNI kernels know that this field is first
	// starts has two 16-bit lanes for each group, with the sums that cancel sketchOffset.
	starts              []uint32
	step, error, square float64
	fits                bool
	padded              []float32
}

// round sets r to x. If that is out of range, all its codes are zero.
func (r *rounded) round(x []float32) {
	length := roundUp(len(x), groupLength)
	r.codes = grow.Resize(r.codes, length)[:roundUp(len(x), 4)]
	r.starts = grow.Resize(r.starts, length/groupLength)
	if len(x) < length {
		r.padded = grow.Resize(r.padded, length)
		clear(r.padded[copy(r.padded, x):])
		x = r.padded
	}
	// This is the least step that keeps the codes within reach.
	pair, lane := sketchExtent(x)
	step := max(float64(pair)/pairReach, math.Sqrt(float64(lane))/laneReach)
	r.fits = step <= sketchRange/pairReach
	if !r.fits {
		clear(r.codes)
		clear(r.starts)
		r.step, r.error, r.square = 0, 0, 0
		return
	}
	r.step = float64(float32(max(step*(1+0x1p-18), 1/sketchRange/pairReach)))
	errors, squares := sketchRound(x, float32(1/r.step), r.codes[:length], r.starts)
	// The factor covers a float32 sum of at most 2¹¹ + 3 terms a lane. The addend covers four
	// roundings of 2⁻²⁴ in each coordinate, for codes with a length of at most 2¹³.
	r.error = r.step * (math.Sqrt(float64(errors))*(1+0x1p-12) + 0x1p-8)
	r.square = r.step * r.step * float64(squares)
}

// sketchExtentGo returns the largest sum of the sizes of a pair, and of the squares of a lane.
func sketchExtentGo(x []float32) (pair, lane float32) {
	const magnitude = 1<<31 - 1
	var pairBits, laneBits uint32 // sizes order as their bits do, and integers compare faster
	for group := range slices.Chunk(x, groupLength) {
		var squares [8]float32
		for i := 0; i+1 < len(group); i += 2 {
			a := math.Float32frombits(math.Float32bits(group[i]) & magnitude)
			b := math.Float32frombits(math.Float32bits(group[i+1]) & magnitude)
			pairBits = max(pairBits, math.Float32bits(a+b))
			squares[i&6] += float32(a * a)
			squares[i&6+1] += float32(b * b)
		}
		for i := 0; i < 4; i += 2 {
			laneBits = max(laneBits, math.Float32bits((squares[i]+squares[i+1])+(squares[i+4]+squares[i+5])))
		}
	}
	return math.Float32frombits(pairBits), math.Float32frombits(laneBits)
}

// sketchRoundGo sets codes and starts, and returns the sums of the squared errors and codes, in steps.
func sketchRoundGo(x []float32, perStep float32, codes []int8, starts []uint32) (errors float32, squares int32) {
	const rounder = 3 << 22 // adding it leaves no bits for a fraction
	var sums [8]float32
	for group := range starts {
		var lanes [2]int32
		for i, value := range x[group*groupLength:][:groupLength] {
			value = float32(value * perStep)
			whole := float32(value+rounder) - rounder
			code := int32(whole)
			codes[group*groupLength+i] = int8(code)
			sums[i%8] += float32((value - whole) * (value - whole))
			squares += code * code
			lanes[i/2%2] -= sketchOffset * code
		}
		starts[group] = uint32(uint16(lanes[0])) | uint32(lanes[1])<<16
	}
	return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7])), squares
}
