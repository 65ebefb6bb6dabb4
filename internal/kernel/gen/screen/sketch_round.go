package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// groupVectors hold the float32 coordinates of one group of quads.
const groupVectors = sketchGroup / 2

// Shuffles of the four lanes in each half of a vector.
const swapNeighbours, swapPairs = op.U8(0xB1), op.U8(0x4E)

// instruction is one that takes two vectors and sets a third.
type instruction func(...op.Op)

func zero() reg.VecVirtual {
	v := b.YMM()
	b.VPXOR(v, v, v)
	return v
}

// combineShuffled combines each lane of v with the one that a shuffle brings to its place.
func combineShuffled(combine instruction, shuffle op.U8, v reg.VecVirtual) {
	other := b.YMM()
	b.VPSHUFD(shuffle, v, other)
	combine(other, v, v)
}

func combineHalves(combine instruction, v reg.VecVirtual) {
	other := b.YMM()
	b.VPERM2F128(op.U8(1), v, v, other)
	combine(other, v, v)
}

// reduce leaves the combination of all lanes in each.
func reduce(combine instruction, v reg.VecVirtual) reg.Register {
	combineHalves(combine, v)
	combineShuffled(combine, swapPairs, v)
	combineShuffled(combine, swapNeighbours, v)
	return v.AsX()
}

// sketchFrame writes ToFrame for coordinates of a size, four at a time.
func sketchFrame(name string, size int) {
	begin(name, `func(out *float32, row *byte, centre *float64, n int, rowScale, scale float64)`)
	out, row, centre, n, i := param("out"), param("row"), param("centre"), param("n"), b.GP64()
	rowScale, scale := b.YMM(), b.YMM()
	b.VBROADCASTSD(b.Load(b.Param("rowScale"), b.XMM()), rowScale)
	b.VBROADCASTSD(b.Load(b.Param("scale"), b.XMM()), scale)
	b.XORQ(i, i)
	b.Label("quad")
	x, from := b.YMM(), op.Mem{Base: row, Index: i, Scale: uint8(size)}
	b.PREFETCHT0(from.Offset(2048))
	if size == 4 {
		b.VCVTPS2PD(from, x)
	} else {
		b.VMOVUPD(from, x)
	}
	b.VMULPD(rowScale, x, x)
	b.VSUBPD(op.Mem{Base: centre, Index: i, Scale: 8}, x, x)
	b.VMULPD(scale, x, x)
	b.VCVTPD2PSY(x, x.AsX())
	b.VMOVUPS(x.AsX(), op.Mem{Base: out, Index: i, Scale: 4})
	b.ADDQ(op.U8(4), i)
	b.CMPQ(i, n)
	b.JLT(op.LabelRef("quad"))
	b.VZEROUPPER()
	b.RET()
}

func sketchExtent() {
	begin("sketchExtentAVX2", `func(x *float32, groups int) (pair, lane float32)`)
	x, groups := param("x"), param("groups")
	magnitude, pair, lane := constant(0x7FFFFFFF), zero(), zero()
	b.Label("group")
	squares := zero()
	for i := range groupVectors {
		sizes, square := b.YMM(), b.YMM()
		b.VANDPS(at(x, i*vectorBytes), magnitude, sizes)
		b.VMULPS(sizes, sizes, square)
		b.VADDPS(square, squares, squares)
		combineShuffled(b.VADDPS, swapNeighbours, sizes)
		b.VMAXPS(sizes, pair, pair)
	}
	combineShuffled(b.VADDPS, swapNeighbours, squares)
	combineHalves(b.VADDPS, squares)
	b.VMAXPS(squares, lane, lane)
	b.ADDQ(op.U32(groupVectors*vectorBytes), x)
	b.DECQ(groups)
	b.JNZ(op.LabelRef("group"))
	pairs, lanes := reduce(b.VMAXPS, pair), reduce(b.VMAXPS, lane)
	b.VZEROUPPER()
	b.Store(pairs, b.Return("pair"))
	b.Store(lanes, b.Return("lane"))
	b.RET()
}

func sketchRound() {
	// Packing works on each half of a vector alone, and this order undoes that.
	order := b.GLOBL("quadOrder", b.RODATA|b.NOPTR)
	for i, quad := range []uint32{0, 4, 1, 5, 2, 6, 3, 7} {
		b.DATA(4*i, op.U32(quad))
	}
	begin("sketchRoundAVX2", `func(x *float32, groups int, perStep float32, codes *int8, starts *uint32) (errors float32, squares int32)`)
	x, groups, codes, starts := param("x"), param("groups"), param("codes"), param("starts")
	perStep := spread(b.Load(b.Param("perStep"), b.XMM()))
	offsets, inOrder, errors, squares := constant(0x80808080), load(order), zero(), zero()
	b.Label("group")
	var whole [groupVectors]reg.VecVirtual
	for i := range whole {
		value, rounded := b.YMM(), b.YMM()
		whole[i] = b.YMM()
		b.VMULPS(at(x, i*vectorBytes), perStep, value)
		b.VCVTPS2DQ(value, whole[i])
		b.VCVTDQ2PS(whole[i], rounded)
		b.VSUBPS(rounded, value, value)
		b.VMULPS(value, value, value)
		b.VADDPS(value, errors, errors)
	}
	for i := 0; i < groupVectors; i += 2 {
		square := b.YMM()
		b.VPACKSSDW(whole[i+1], whole[i], whole[i])
		b.VPMADDWD(whole[i], whole[i], square)
		b.VPADDD(square, squares, squares)
	}
	packed, sums, start := b.YMM(), b.YMM(), zero()
	b.VPACKSSWB(whole[2], whole[0], packed)
	b.VPERMD(packed, inOrder, packed)
	b.VMOVDQU(packed, at(codes, 0))
	b.VPMADDUBSW(packed, offsets, sums)
	b.VPSUBW(sums, start, start)
	b.VMOVD(reduce(b.VPADDW, start), at(starts, 0))
	b.ADDQ(op.U32(groupVectors*vectorBytes), x)
	b.ADDQ(op.U8(vectorBytes), codes)
	b.ADDQ(op.U8(4), starts)
	b.DECQ(groups)
	b.JNZ(op.LabelRef("group"))
	total, errorSum := b.GP32(), reduce(b.VADDPS, errors)
	b.VMOVD(reduce(b.VPADDD, squares), total)
	b.VZEROUPPER()
	b.Store(errorSum, b.Return("errors"))
	b.Store(total, b.Return("squares"))
	b.RET()
}
