package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// nearSignatures takes two vectors a step, and lists their near signatures in a scalar loop.
func (v isa) nearSignatures() {
	build.TEXT("nearSignatures"+v.name, build.NOSPLIT, "func(lows, highs *uint64, from, to int, low, high uint64, tolerance int, out *uint32) int")
	build.Pragma("noescape")
	lows, highs, i, to, out := param("lows"), param("highs"), param("from"), param("to"), param("out")
	low, high, tolerance := v.spread(param("low")), v.spread(param("high")), v.spread(param("tolerance"))
	nibbles := build.GP64()
	build.MOVQ(operand.U64(0x0F0F0F0F0F0F0F0F), nibbles)
	table, nibble, zero := v.load(nibbleCounts), v.spread(nibbles), v.zero()
	found, place := build.GP64(), build.GP64()
	build.XORL(found.As32(), found.As32())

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
	build.Label("done")
	build.VZEROUPPER()
	build.Store(found, build.ReturnIndex(0))
	build.RET()

	build.Label("list")
	build.BSFL(near, place.As32())
	build.ADDQ(i, place)
	build.CMPQ(place, to)
	build.JGE(operand.LabelRef("done"))
	build.MOVL(place.As32(), mem{Base: out, Index: found, Scale: 4})
	build.INCQ(found)
	build.LEAL(mem{Base: near.As64(), Disp: -1}, place.As32())
	build.ANDL(place.As32(), near)
	build.JNZ(operand.LabelRef("list"))
	build.JMP(operand.LabelRef("next"))
}
