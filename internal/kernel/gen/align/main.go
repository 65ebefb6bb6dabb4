// Command align writes the assembly that fills the rows of a kernel.Alignment in four lanes.
package main

//go:generate go run . -out ../../align_amd64.s -stubs ../../align_stubs_amd64.go -pkg kernel

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/mamushi/mamushi/internal/kernel/gen/internal/doubles"
)

// Offsets in kernel.window.
const fromAt, toAt, columnsAt, tollAt, reachAt, levelAt, previousAt = 0, 8, 16, 24, 32, 64, 96

const (
	cellBytes = 32
	atMost    = operand.U8(0x12) // a predicate of VCMPPD
)

type vector = reg.VecVirtual

var oneData, infinityData, magnitudeData operand.Mem

func main() {
	build.ConstraintExpr("amd64,!purego")
	oneData = build.ConstData("alignOne", operand.U64(math.Float64bits(1)))
	infinityData = build.ConstData("alignInfinity", operand.U64(math.Float64bits(math.Inf(1))))
	magnitudeData = build.ConstData("alignMagnitude", operand.U64(math.MaxInt64))
	msm()
	frechet()
	build.Generate()
}

func msm() {
	const valueAt, backAt, dearestAt, columnBytes = 0, 8, 16, 24 // of kernel.msmColumn
	t := newTable("msmRowsAVX2", "")
	stride := build.GP64()
	build.MOVQ(operand.U32(columnBytes), stride)
	cost := doubles.Spread(t.window.Offset(tollAt))

	// The product with ±1 is exact, so fusing it changes nothing.
	price := func(gap, back, dearest vector) vector {
		build.VFMADD213PD(cost, gap, back)
		return doubles.Apply(build.VMINPD, doubles.Apply(build.VMAXPD, back, cost), dearest)
	}
	t.eachRow(func() {
		x := doubles.Load(t.points)
		build.ADDQ(operand.U8(cellBytes), t.points.Base)
		step := sub(x, t.window.Offset(previousAt))
		build.VMOVUPD(x, t.window.Offset(previousAt))
		back := doubles.Apply(build.VORPD, doubles.Apply(build.VANDNPD, t.magnitude, step), doubles.Spread(oneData))
		dearest := add(t.abs(step), cost)

		t.row(stride, func(y operand.Mem, diagonal, above, left vector) {
			gap := sub(x, doubles.Spread(y.Offset(valueAt)))
			move := add(diagonal, t.abs(gap))
			merge := add(above, price(gap, doubles.Load(back), dearest))
			split := add(left, price(gap, doubles.Spread(y.Offset(backAt)), doubles.Spread(y.Offset(dearestAt))))
			build.VMINPD(doubles.Apply(build.VMINPD, move, merge), split, left)
		})
	})
}

func frechet() {
	t := newTable("frechetRowsAVX2", ", dim")
	stride := build.Load(build.Param("dim"), build.GP64())
	build.SHLQ(operand.U8(3), stride)

	t.eachRow(func() {
		t.row(stride, func(y operand.Mem, diagonal, above, left vector) {
			square := func(x, y operand.Mem) vector {
				gap := sub(doubles.Spread(y), x)
				return doubles.Apply(build.VMULPD, gap, gap)
			}
			sum, at := square(t.points, y), build.GP64()
			build.MOVQ(operand.U32(8), at)
			build.CMPQ(at, stride)
			build.JGE(operand.LabelRef("summed"))
			build.Label("coordinate")
			build.VADDPD(square(t.points.Idx(at, 4), y.Idx(at, 1)), sum, sum)
			build.ADDQ(operand.U8(8), at)
			build.CMPQ(at, stride)
			build.JL(operand.LabelRef("coordinate"))
			build.Label("summed")
			build.VMAXPD(doubles.Apply(build.VMINPD, doubles.Apply(build.VMINPD, diagonal, above), left), sum, left)
		})
		build.LEAQ(t.points.Idx(stride, 4), t.points.Base)
	})
}

// table is what the two recurrences share.
type table struct {
	window, cells, points, query operand.Mem
	infinity, magnitude          vector
}

func newTable(name, moreInts string) *table {
	build.TEXT(name, build.NOSPLIT, "func(window *int, cells, points, query *float64, rows"+moreInts+" int)")
	build.Pragma("noescape")
	pointer := func(name string) operand.Mem { return operand.Mem{Base: build.Load(build.Param(name), build.GP64())} }
	return &table{
		window: pointer("window"), cells: pointer("cells"), points: pointer("points"), query: pointer("query"),
		infinity: doubles.Spread(infinityData), magnitude: doubles.Spread(magnitudeData),
	}
}

func (t *table) eachRow(body func()) {
	rows := build.Load(build.Param("rows"), build.GP64())
	build.Label("row")
	body()
	build.DECQ(rows)
	build.JG(operand.LabelRef("row"))
	build.VZEROUPPER()
	build.RET()
}

// row computes a row in place. cell sets left to the next cell, given the query's point, which
// takes stride bytes.
func (t *table) row(stride reg.Register, cell func(y operand.Mem, diagonal, above, left vector)) {
	level := add(doubles.Spread(oneData), t.window.Offset(levelAt))
	build.VMOVUPD(level, t.window.Offset(levelAt))

	// done is the column before the next one, and at is the address of its cell.
	done, at, y := build.GP64(), operand.Mem{Base: build.GP64()}, operand.Mem{Base: build.GP64()}
	build.MOVQ(operand.U32(1), done)
	build.CMPQ(done, t.window.Offset(fromAt))
	build.CMOVQLT(t.window.Offset(fromAt), done)
	build.MOVQ(done, t.window.Offset(fromAt))
	build.DECQ(done)
	build.IMUL3Q(operand.U8(cellBytes), done, at.Base)
	build.ADDQ(t.cells.Base, at.Base)
	build.MOVQ(done, y.Base)
	build.IMULQ(stride, y.Base)
	build.ADDQ(t.query.Base, y.Base)

	end := build.GP64()
	build.MOVQ(t.window.Offset(toAt), end)
	build.INCQ(end)
	build.CMPQ(end, t.window.Offset(columnsAt))
	build.CMOVQGT(t.window.Offset(columnsAt), end)

	diagonal, left := doubles.Load(at), doubles.Load(t.infinity)
	build.VMOVUPD(t.infinity, at)
	build.Label("cell")
	build.ADDQ(operand.U8(cellBytes), at.Base)
	above := doubles.Load(at)
	cell(y, diagonal, above, left)
	build.VMOVUPD(left, at)
	build.VMOVUPD(above, diagonal)
	build.ADDQ(stride, y.Base)
	build.INCQ(done)
	build.CMPQ(done, end)
	build.JL(operand.LabelRef("cell"))

	// Past the window of the row above, this one goes on while it is live.
	build.VMOVUPD(t.infinity, at.Offset(cellBytes))
	build.CMPQ(done, t.window.Offset(columnsAt))
	build.JGE(operand.LabelRef("ended"))
	t.testLive(left, level, done)
	build.JNZ(operand.LabelRef("cell"))
	build.Label("ended")
	build.MOVQ(done, t.window.Offset(toAt))
}

// testLive clears the zero flag if a cell is live in any lane.
func (t *table) testLive(cell, level vector, column reg.Register) {
	number := build.XMM()
	build.VCVTSI2SDQ(column, t.infinity.AsX(), number)
	tolls := doubles.Apply(build.VMULPD, t.abs(sub(level, doubles.Spread(number))), doubles.Spread(t.window.Offset(tollAt)))
	live := build.YMM()
	build.VCMPPD(atMost, t.window.Offset(reachAt), add(cell, tolls), live)
	build.VTESTPD(live, live)
}

func (t *table) abs(a vector) vector { return doubles.Apply(build.VANDPD, a, t.magnitude) }

func add(a vector, b operand.Op) vector { return doubles.Apply(build.VADDPD, a, b) }
func sub(a vector, b operand.Op) vector { return doubles.Apply(build.VSUBPD, a, b) }
