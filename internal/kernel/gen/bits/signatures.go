package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of a SignatureQuery.
const queryLow, queryHigh, queryTolerance, queryFrom, queryTo, queryBytes = 0, 8, 16, 24, 28, 32

// matchSignatures takes two vectors a step, and lists their matches in a scalar loop.
func (v isa) matchSignatures() {
	build.TEXT("matchSignatures"+v.name, build.NOSPLIT, "func(lows, highs, queries *uint64, n int, out *uint32, room int) (found, answered int)")
	build.Pragma("noescape")
	lows, highs, query, n, out, room := param("lows"), param("highs"), param("queries"), param("n"), param("out"), param("room")
	low, high, tolerance := v.vector(), v.vector(), v.vector()
	nibbles := build.GP64()
	build.MOVQ(operand.U64(0x0F0F0F0F0F0F0F0F), nibbles)
	table, nibble, zero := v.load(nibbleCounts), v.spread(nibbles), v.zero()
	found, answered, i, to, place := build.GP64(), build.GP64(), build.GP64(), build.GP64(), build.GP64()
	build.XORL(found.As32(), found.As32())
	build.XORL(answered.As32(), answered.As32())

	// far returns a bit for each signature of a vector that differs in too many places.
	far := func(offset int) reg.GPVirtual {
		a, b, mask := v.vector(), v.vector(), build.GP32()
		v.xor(mem{Base: lows, Index: i, Scale: 8, Disp: offset}, low, a)
		v.xor(mem{Base: highs, Index: i, Scale: 8, Disp: offset}, high, b)
		build.VPOR(b, a, a)
		build.VPSRLW(operand.U8(4), a, b)
		v.and(nibble, a, a)
		v.and(nibble, b, b)
		build.VPSHUFB(a, table, a)
		build.VPSHUFB(b, table, b)
		build.VPADDB(b, a, a)
		build.VPSADBW(zero, a, a)
		build.VPCMPGTQ(tolerance, a, a)
		build.VMOVMSKPD(a, mask)
		return mask
	}
	build.Label("query")
	build.MOVL(mem{Base: query, Disp: queryFrom}, i.As32())
	build.MOVL(mem{Base: query, Disp: queryTo}, to.As32())
	build.LEAQ(mem{Base: found, Index: to, Scale: 1}, place)
	build.SUBQ(i, place)
	build.CMPQ(place, room)
	build.JGT(operand.LabelRef("done"))
	build.VPBROADCASTQ(mem{Base: query, Disp: queryLow}, low)
	build.VPBROADCASTQ(mem{Base: query, Disp: queryHigh}, high)
	build.VPBROADCASTQ(mem{Base: query, Disp: queryTolerance}, tolerance)

	build.Label("step")
	near, second := far(0), far(32)
	build.SHLL(operand.U8(4), second)
	build.ORL(second, near)
	build.XORL(operand.U32(0xFF), near)
	build.JNZ(operand.LabelRef("list"))
	build.Label("next")
	build.ADDQ(operand.U8(8), i)
	build.CMPQ(i, to)
	build.JLT(operand.LabelRef("step"))
	build.Label("answered")
	build.ADDQ(operand.U8(queryBytes), query)
	build.INCQ(answered)
	build.CMPQ(answered, n)
	build.JLT(operand.LabelRef("query"))
	build.Label("done")
	build.VZEROUPPER()
	build.Store(found, build.ReturnIndex(0))
	build.Store(answered, build.ReturnIndex(1))
	build.RET()

	build.Label("list")
	build.BSFL(near, place.As32())
	build.ADDQ(i, place)
	build.CMPQ(place, to)
	build.JGE(operand.LabelRef("answered"))
	build.MOVL(answered.As32(), mem{Base: out, Index: found, Scale: 8})
	build.MOVL(place.As32(), mem{Base: out, Index: found, Scale: 8, Disp: 4})
	build.INCQ(found)
	build.LEAL(mem{Base: near.As64(), Disp: -1}, place.As32())
	build.ANDL(place.As32(), near)
	build.JNZ(operand.LabelRef("list"))
	build.JMP(operand.LabelRef("next"))
}
