package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// split partitions eight values at a time. Whole vectors may be written in place, since
// they never pass what has been read. The last few values go under a mask.
func split() {
	const lanes, less, notLess = 8, 1, 5
	b.TEXT("splitAVX512", b.NOSPLIT, "func(values *uint64, n int, pivot uint64, spare *uint64) int")
	b.Pragma("noescape")
	values, n, spare := pointer("values"), pointer("n"), pointer("spare")
	pivot, some, packed := b.ZMM(), b.ZMM(), b.ZMM()
	b.VPBROADCASTQ(pointer("pivot"), pivot)
	read, high, count := b.GP64(), b.GP64(), b.GP64()
	lows, highs, rest := b.K(), b.K(), b.K()
	b.MOVQ(values, read)
	b.XORQ(high, high)
	packLows := func() {
		b.VPCOMPRESSQ_Z(some, lows, packed)
		b.VMOVUPS(packed, op.Mem{Base: spare})
		b.VPCOMPRESSQ_Z(some, highs, packed)
	}
	countHighs := func() {
		b.KMOVB(highs, count.As32())
		b.POPCNTQ(count, count)
		b.ADDQ(count, high)
	}

	b.Label("vector")
	b.CMPQ(n, op.U8(lanes))
	b.JLT(op.LabelRef("tail"))
	b.VMOVUPS(op.Mem{Base: read}, some)
	b.VPCMPUQ(op.U8(notLess), pivot, some, highs)
	b.KNOTB(highs, lows)
	packLows()
	b.VMOVUPS(packed, op.Mem{Base: values, Index: high, Scale: 8})
	countHighs()
	b.NEGQ(count)
	b.LEAQ(op.Mem{Base: spare, Index: count, Scale: 8, Disp: 8 * lanes}, spare)
	b.ADDQ(op.U8(8*lanes), read)
	b.SUBQ(op.U8(lanes), n)
	b.JMP(op.LabelRef("vector"))

	b.Label("tail")
	b.MOVQ(op.I32(-1), count)
	b.BZHIQ(n, count, count)
	b.KMOVB(count.As32(), rest)
	b.VMOVDQU64_Z(op.Mem{Base: read}, rest, some)
	b.VPCMPUQ(op.U8(notLess), pivot, some, rest, highs)
	b.VPCMPUQ(op.U8(less), pivot, some, rest, lows)
	packLows()
	b.VMOVDQU64(packed, rest, op.Mem{Base: values, Index: high, Scale: 8})
	countHighs()
	b.Store(high, b.ReturnIndex(0))
	b.VZEROUPPER()
	b.RET()
}

// splitFours is split for a multiple of four values on AVX2, where a table of shuffles does the packing.
func splitFours() {
	const lanes, shuffleBytes, everyLane = 4, 32, 1<<4 - 1
	shuffles := b.GLOBL("packings", b.RODATA|b.NOPTR)
	for mask := range everyLane + 1 {
		// The lanes of the mask come first. What follows them is written over later.
		place := 0
		for _, wanted := range []int{1, 0} {
			for lane := range lanes {
				if mask>>lane&1 == wanted {
					b.DATA(mask*shuffleBytes+8*place, op.U64(uint64(2*lane+1)<<32|uint64(2*lane)))
					place++
				}
			}
		}
	}
	b.TEXT("splitAVX2", b.NOSPLIT, "func(values *uint64, n int, pivot uint64, spare *uint64) int")
	b.Pragma("noescape")
	values, n, spare := pointer("values"), pointer("n"), pointer("spare")
	table, read, low, high, mask := b.GP64(), b.GP64(), b.GP64(), b.GP64(), b.GP64()
	// The comparison has a sign, so both sides get their top bit flipped.
	pivot, signs, some, flipped, packed := b.YMM(), b.YMM(), b.YMM(), b.YMM(), b.YMM()
	b.VPCMPEQQ(signs, signs, signs)
	b.VPSLLQ(op.U8(63), signs, signs)
	b.VMOVQ(pointer("pivot"), pivot.AsX())
	b.VPBROADCASTQ(pivot.AsX(), pivot)
	b.VPXOR(signs, pivot, pivot)
	b.LEAQ(shuffles, table)
	for _, counter := range []op.Op{read, low, high} {
		b.XORQ(counter, counter)
	}
	pack := func(to op.Mem) {
		count := b.GP64()
		b.VMOVDQU(op.Mem{Base: table, Index: mask, Scale: 1}, packed)
		b.VPERMD(some, packed, packed)
		b.VMOVDQU(packed, to)
		b.POPCNTQ(mask, count)
		b.ADDQ(count, to.Index)
	}
	b.Label("vector")
	b.VMOVDQU(op.Mem{Base: values, Index: read, Scale: 8}, some)
	b.VPXOR(signs, some, flipped)
	b.VPCMPGTQ(flipped, pivot, flipped)
	b.VMOVMSKPD(flipped, mask.As32())
	b.SHLQ(op.U8(5), mask) // times shuffleBytes
	pack(op.Mem{Base: spare, Index: low, Scale: 8})
	b.XORQ(op.U32(everyLane*shuffleBytes), mask)
	pack(op.Mem{Base: values, Index: high, Scale: 8})
	b.ADDQ(op.U8(lanes), read)
	b.CMPQ(read, n)
	b.JLT(op.LabelRef("vector"))
	b.Store(high, b.ReturnIndex(0))
	b.VZEROUPPER()
	b.RET()
}
