// Command nearest writes the assembly of kernel.Nearest, with a query in each of four lanes.
//
// Entries are compared as float64, since AVX2 has no minimum of 64-bit integers. That gives
// the same order, because none is negative. One whose fold has overflowed may look like a NaN.
package main

//go:generate go run . -out ../../nearest_amd64.s -stubs ../../nearest_stubs_amd64.go -pkg kernel

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/mamushi/mamushi/internal/kernel/gen/internal/doubles"
)

const (
	vectorBytes  = 32
	pointsAtOnce = 4
	less         = operand.U8(0x11) // a predicate of VCMPPD
	lowHalves    = operand.U8(0x55) // a mask of VPBLENDD

	blockParameters = "blocks uint32, queries *float64, entries *uint64, dimension, keep int, "
)

type vector = reg.VecVirtual

// fold is a kernel.Fold.
type fold struct {
	name    string
	squares bool
	combine func(...operand.Op)
}

var magnitudeData operand.Mem

func main() {
	build.ConstraintExpr("amd64,!purego")
	magnitudeData = build.ConstData("nearestMagnitude", operand.U64(math.MaxInt64))
	for _, f := range []fold{{"SumSquares", true, build.VADDPD}, {"SumAbs", false, build.VADDPD}, {"MaxAbs", false, build.VMAXPD}} {
		wanting(f)
		offer(f)
	}
	build.Generate()
}

func wanting(f fold) {
	build.TEXT("wanting"+f.name+"AVX2", build.NOSPLIT, "func("+blockParameters+"lows, highs *float64, stride int) uint32")
	build.Pragma("noescape")
	lows, highs, stride := parameter("lows"), parameter("highs"), parameter("stride")
	wanted, none := build.GP32(), zero()
	build.XORL(wanted, wanted)

	eachBlock(func(b block) {
		sum, at := zero(), build.GP64()
		build.XORQ(at, at)
		b.eachAxis(func(x vector) {
			under := doubles.Apply(build.VSUBPD, doubles.Spread(operand.Mem{Base: lows}.Idx(at, 8)), x)
			over := doubles.Apply(build.VSUBPD, x, doubles.Spread(operand.Mem{Base: highs}.Idx(at, 8)))
			gap := doubles.Apply(build.VMAXPD, doubles.Apply(build.VMAXPD, under, over), none)
			if f.squares {
				build.VMULPD(gap, gap, gap)
			}
			f.combine(gap, sum, sum)
			build.ADDQ(stride, at)
		})
		with := build.GP32()
		build.BLSIL(b.left, with)
		build.ORL(wanted, with)
		testBelow(sum, b.bar())
		build.CMOVLNE(with, wanted)
	})
	build.Store(wanted, build.ReturnIndex(0))
	build.RET()
}

func offer(f fold) {
	build.TEXT("offer"+f.name+"AVX2", build.NOSPLIT, "func("+blockParameters+"points *float64, stride, count int, first uint32, found *uint64)")
	build.Pragma("noescape")
	stride := parameter("stride")
	eachBlock(func(b block) { b.insert(b.sift(f, stride)) })
	build.RET()
}

// sift writes the entries that any lane wants to found, and returns where they end.
func (b block) sift(f fold, stride reg.Register) (end reg.Register) {
	points, count, end := parameter("points"), parameter("count"), parameter("found")
	bar, magnitude := b.bar(), doubles.Spread(magnitudeData)
	number, minusOne := build.YMM(), build.YMM()
	first, err := build.Param("first").Resolve()
	if err != nil {
		panic(err)
	}
	build.VBROADCASTSS(first.Addr, number)
	build.VPCMPEQD(number, number, minusOne)

	build.Label("points")
	var sums [pointsAtOnce]vector
	for i := range sums {
		sums[i] = zero()
	}
	at := operand.Mem{Base: copyOf(points)}
	b.eachAxis(func(x vector) {
		for i, sum := range sums {
			gap := doubles.Apply(build.VSUBPD, x, doubles.Spread(at.Offset(8*i)))
			if f.squares {
				build.VMULPD(gap, gap, gap)
			} else {
				build.VANDPD(magnitude, gap, gap)
			}
			f.combine(gap, sum, sum)
		}
		build.LEAQ(at.Idx(stride, 8), at.Base)
	})
	for _, sum := range sums {
		entry, next := build.YMM(), build.GP64()
		build.VPBLENDD(lowHalves, number, sum, entry)
		build.VMOVUPD(entry, operand.Mem{Base: end})
		build.VPSUBD(minusOne, number, number)
		build.LEAQ(operand.Mem{Base: end, Disp: vectorBytes}, next)
		testBelow(sum, bar)
		build.CMOVQNE(next, end)
		build.DECQ(count)
		build.JZ(operand.LabelRef("sifted"))
	}
	build.ADDQ(operand.U8(8*pointsAtOnce), points)
	build.JMP(operand.LabelRef("points"))
	build.Label("sifted")
	return end
}

// insert passes each entry of found through the ranks, which keep the lesser.
func (b block) insert(end reg.Register) {
	found := parameter("found")
	build.Label("entry")
	build.CMPQ(found, end)
	build.JAE(operand.LabelRef("inserted"))
	entry, rank := doubles.Load(operand.Mem{Base: found}), operand.Mem{Base: copyOf(b.entries)}
	build.ADDQ(operand.U8(vectorBytes), found)
	build.Label("rank")
	held := doubles.Load(rank)
	// In this order of the operands, a NaN passes through.
	build.VMOVUPD(doubles.Apply(build.VMINPD, entry, held), rank)
	build.VMAXPD(entry, held, entry)
	build.ADDQ(operand.U8(vectorBytes), rank.Base)
	build.CMPQ(rank.Base, b.entriesEnd)
	build.JB(operand.LabelRef("rank"))
	build.JMP(operand.LabelRef("entry"))
	build.Label("inserted")
}

// block is four queries, the first of the blocks that are left.
type block struct {
	left                                     reg.Register
	queries, queriesEnd, entries, entriesEnd reg.Register
}

func eachBlock(body func(block)) {
	b := block{left: build.Load(build.Param("blocks"), build.GP32())}
	build.Label("block")
	index := build.GP64()
	build.TZCNTL(b.left, index.As32())
	span := func(base, vectors string) (from, to reg.Register) {
		to = parameter(vectors)
		build.SHLQ(operand.U8(5), to)
		from = copyOf(to)
		build.IMULQ(index, from)
		build.ADDQ(parameter(base), from)
		build.ADDQ(from, to)
		return from, to
	}
	b.queries, b.queriesEnd = span("queries", "dimension")
	b.entries, b.entriesEnd = span("entries", "keep")
	body(b)
	build.BLSRL(b.left, b.left)
	build.JNZ(operand.LabelRef("block"))
	build.VZEROUPPER()
}

func (b block) eachAxis(body func(x vector)) {
	at := copyOf(b.queries)
	build.Label("axis")
	body(doubles.Load(operand.Mem{Base: at}))
	build.ADDQ(operand.U8(vectorBytes), at)
	build.CMPQ(at, b.queriesEnd)
	build.JB(operand.LabelRef("axis"))
}

// bar returns the least fold with the key of the last entry. A lane wants only what is below it.
func (b block) bar() vector {
	bar := doubles.Load(operand.Mem{Base: b.entriesEnd, Disp: -vectorBytes})
	build.VPBLENDD(lowHalves, zero(), bar, bar)
	return bar
}

// testBelow clears the zero flag if a is below b in any lane.
func testBelow(a, b vector) {
	below := build.YMM()
	build.VCMPPD(less, b, a, below)
	build.VTESTPD(below, below)
}

func parameter(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func copyOf(r reg.Register) reg.Register {
	copied := build.GP64()
	build.MOVQ(r, copied)
	return copied
}

func zero() vector {
	v := build.YMM()
	build.VXORPD(v, v, v)
	return v
}
