package main

import (
	"math"
	"math/bits"
)

// fold is one of the folds of package kernel.
type fold string

const (
	sumAbs        fold = "sumAbs"
	sumSquares    fold = "sumSquares"
	maxAbs        fold = "maxAbs"
	scaledSquares fold = "scaledSquares"
)

// term sets to the size or the square of a − b.
func (f fold) term(to, a, b vector) {
	fabd(d2, to, a, b)
	if f == sumSquares || f == scaledSquares {
		fmul(d2, to, to, to)
	}
}

// joins returns how the fold takes terms together: lane by lane, and neighbouring lanes.
func (f fold) joins() (lanes, neighbours binaryOp) {
	if f == maxAbs {
		return fmax, fmaxp
	}
	return fadd, faddp
}

// coordinate is a type of coordinate, by its bytes.
type coordinate int

const (
	u8  coordinate = 1
	f32 coordinate = 4
	f64 coordinate = 8
)

func (c coordinate) name() string { return map[coordinate]string{u8: "U8", f32: "F32", f64: "F64"}[c] }

func folds() {
	for _, f := range []fold{sumAbs, sumSquares, maxAbs, scaledSquares} {
		if f == scaledSquares {
			foldFloats(f, u8, u8)
		} else {
			foldBytes(f, false)
		}
		for _, types := range [][2]coordinate{{f32, f32}, {f64, u8}, {f64, f32}, {f64, f64}} {
			foldFloats(f, types[0], types[1])
		}
	}
	foldBytes(sumAbs, true)
	foldBytes(sumSquares, true)
}

// pair is a query and a row on their way through a fold.
type pair struct {
	query, row, ahead scalar // ahead is in the row to prefetch
	left, position    scalar
	total, bound      vector
	done              label
}

func beginFold(name string) {
	function(name, "(query, rows *byte, length int, positions *uint32, count, last, ahead int, "+
		"scales *float64, queryScale, bound float64, out *float64) (least float64)")
}

// eachRow writes the loop round a fold, which leaves its result in the first lane of total.
func eachRow(rowType coordinate, measure func(p pair)) {
	query, rows, length, positions := param("query"), param("rows"), param("length"), param("positions")
	count, last, ahead, out := param("count"), param("last"), param("ahead"), param("out")
	stride, i, bound, least := number(int(rowType)), number(0), spreadParam(d2, "bound"), spread(d2, number(int(math.Float64bits(math.Inf(1)))))
	asm("MUL %v, %v", length, stride)
	repeat("row", count, func() {
		p := pair{copyOf(query), newScalar(), newScalar(), copyOf(length), newScalar(), newVector(), bound, newLabel("done")}
		locate := func(to, index scalar) {
			asm("MOVWU (%v)(%v<<2), %v", positions, index, p.position)
			asm("MADD %v, %v, %v, %v", stride, rows, p.position, to)
		}
		asm("ADD %v, %v, %v", ahead, i, p.ahead)
		lower(p.ahead, last)
		locate(p.ahead, p.ahead)
		locate(p.row, i)
		measure(p)
		p.done.here()
		fmin(d2, least, least, p.total)
		stored := newLabel("stored")
		asm("CBZ %v, %s", out, stored)
		asm("FMOVD %v, (%v)(%v<<3)", p.total, out, i)
		stored.here()
		bump(i, 1)
	})
	result("least", least)
	asm("RET")
}

// segments writes a loop that takes blocks of so many coordinates while they last. After every
// few it calls total, and is done if that is above the bound. Fewer than a block are left.
func (p pair) segments(size, blocksEach int, block, total func()) {
	defer scope()()
	rest, blocks, shift := newLabel("rest"), newScalar(), bits.TrailingZeros(uint(size))
	segment := newLabel("segment").here()
	asm("LSR $%d, %v, %v", shift, p.left, blocks)
	asm("CBZ %v, %s", blocks, rest)
	lower(blocks, number(blocksEach))
	asm("SUB %v<<%d, %v", blocks, shift, p.left)
	repeat("block", blocks, block)
	asm("SUB $1, %v, %v", p.left, blocks)
	asm("CMP $%d, %v", size-1, blocks)
	asm("BLO %s", rest) // it is too short to be worth stopping for
	total()
	asm("CBZ %v, %s", p.left, p.done)
	asm("FCMPD %v, %v", p.bound, p.total)
	asm("BLE %s", segment)
	asm("B %s", p.done)
	rest.here()
	prefetch(p.ahead, 1)
}

// reader turns coordinates into float64, two to a vector.
type reader struct {
	coordinate
	raw, picks []vector // picks spread each two of 16 bytes
	wide       vector
}

func newReader(c coordinate, picks []vector) reader {
	if c == u8 && picks == nil {
		for i := range 8 {
			picks = append(picks, constant(func(place int) int {
				if place%8 == 0 {
					return 2*i + place/8
				}
				return 0xFF
			}))
		}
	}
	return reader{c, newVectors(2), picks, newVector()}
}

// inBlock returns the i-th two of 16 coordinates. They must be asked for in order.
func (r reader) inBlock(base scalar, i int) vector {
	switch offset := 2 * i * int(r.coordinate); {
	case r.coordinate == u8 && i == 0:
		ldr(16, r.raw[0], base, 0)
	case offset%32 == 0:
		loadInto(r.raw, base, offset)
	}
	return r.widen(i)
}

// few returns one coordinate and a zero, or two coordinates.
func (r reader) few(n int, base scalar, first int) vector {
	ldr(n*int(r.coordinate), r.raw[0], base, first*int(r.coordinate))
	return r.widen(0)
}

func (r reader) widen(i int) vector {
	switch r.coordinate {
	case f64:
		return r.raw[i%2]
	case f32:
		fcvtl(half(i%2), r.wide, r.raw[i/2%2])
	default:
		tbl(r.wide, r.raw[0], r.picks[i])
		ucvtf(d2, r.wide, r.wide)
	}
	return r.wide
}

// foldFloats keeps the twin's 16 partial sums in 8 vectors.
func foldFloats(f fold, queryType, rowType coordinate) {
	beginFold(string(f) + queryType.name() + rowType.name() + "NEON")
	row := newReader(rowType, nil)
	query, scales := newReader(queryType, row.picks), param("scales")
	queryScale, rowScale := spreadParam(d2, "queryScale"), newVector()
	join, joinNeighbours := f.joins()
	term := func(q, r vector) vector {
		if f == scaledSquares {
			fmul(d2, q, q, queryScale)
			fmul(d2, r, r, rowScale)
		}
		f.term(r, q, r)
		return r
	}
	eachRow(rowType, func(p pair) {
		if f == scaledSquares {
			asm("ADD %v<<3, %v, %[1]v", p.position, scales)
			ld1r(d2, rowScale, p.position)
		}
		sums := zeros(8)
		total := func() {
			reduce(join, d2, p.total, sums)
			joinNeighbours(d2, p.total, p.total, p.total)
		}
		p.segments(16, 8, func() {
			prefetch(p.ahead, 16*int(rowType))
			for i, sum := range sums {
				join(d2, sum, sum, term(query.inBlock(p.query, i), row.inBlock(p.row, i)))
			}
			bump(p.query, 16*int(queryType))
			bump(p.row, 16*int(rowType))
			bump(p.ahead, 16*int(rowType))
		}, total)

		// The rest goes two at a time. The last step takes one coordinate or none.
		exits, end := make([]label, len(sums)), newLabel("total")
		odd := filled(0)
		ifBit(p.left, 0, func() {
			lastOf := func(r reader, base scalar) vector {
				at := newScalar()
				asm("SUB $1, %v, %v", p.left, at)
				asm("ADD %v<<%d, %v, %[1]v", at, int(shapeOf(int(r.coordinate))), base)
				return r.few(1, at, 0)
			}
			move(odd, term(lastOf(query, p.query), lastOf(row, p.row)))
		})
		for i, sum := range sums[:7] {
			exits[i] = newLabel("odd")
			asm("CMP $%d, %v", 2*i+2, p.left)
			asm("BLT %s", exits[i])
			join(d2, sum, sum, term(query.few(2, p.query, 2*i), row.few(2, p.row, 2*i)))
		}
		join(d2, sums[7], sums[7], odd)
		for i, sum := range sums[:7] {
			asm("B %s", end)
			exits[i].here()
			join(d2, sum, sum, odd)
		}
		end.here()
		total()
	})
}

// foldBytes keeps a segment's sums in integers, and the total in a float64, which is as exact.
func foldBytes(f fold, dot bool) {
	beginFold(variant(string(f)+"U8U8", dot))
	ones := filled(1)
	lanes, join, across, joinTotal := s4, add, uaddlv, fadd
	switch {
	case f == maxAbs:
		lanes, join, across, joinTotal = b16, umax, umaxv, fmax
	case f == sumAbs && !dot:
		lanes = h8
	}
	take := func(sum, q, r vector) {
		uabd(b16, r, q, r)
		switch {
		case f == maxAbs:
			umax(b16, sum, sum, r)
		case f == sumAbs && dot:
			udot(sum, r, ones)
		case f == sumAbs:
			uadalp(b16, sum, r)
		case dot:
			udot(sum, r, r)
		default:
			for h := range high + 1 {
				umull(h, b16, q, r, r)
				uadalp(h8, sum, q)
			}
		}
	}
	eachRow(u8, func(p pair) {
		zero(p.total)
		sums, q, r := zeros(4), newVectors(4), newVectors(4)
		advance := func(bytes int) {
			bump(p.query, bytes)
			bump(p.row, bytes)
		}
		few := func(bytes int) {
			ldr(bytes, q[0], p.query, 0)
			ldr(bytes, r[0], p.row, 0)
			take(sums[0], q[0], r[0])
			advance(bytes)
		}
		total := func() {
			reduce(join, lanes, q[0], sums)
			across(lanes, q[0], q[0])
			ucvtf(d2, q[0], q[0])
			joinTotal(d2, p.total, p.total, q[0])
		}
		p.segments(64, 8, func() {
			prefetch(p.ahead, 64)
			loadInto(q, p.query, 0)
			loadInto(r, p.row, 0)
			for i, sum := range sums {
				take(sum, q[i], r[i])
			}
			advance(64)
			bump(p.ahead, 64)
		}, func() {
			total()
			zero(sums...)
		})
		consume("vector", p.left, 16, func() { few(16) })
		end := newLabel("total")
		asm("CBZ %v, %s", p.left, end)
		for bit := 3; bit >= 0; bit-- {
			ifBit(p.left, bit, func() { few(1 << bit) })
		}
		end.here()
		total()
	})
}
