package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These must match the constants in sketch.go of package kernel.
const (
	sketchRows  = 32
	sketchGroup = 8

	sketchVectors = sketchRows / 8
	quadBytes     = 4 * sketchRows
)

// sketchFind writes a kernel that prefetches so many bytes ahead, or not at all.
func sketchFind(name string, ahead int) {
	begin(name, `func(codes *uint8, terms *float32, tiles int, query *uint8, quads int, factors *[3]float32,
		out *[32]float32) (skipped int, passed uint32)`)
	codes, terms, tiles, factors, out := param("codes"), param("terms"), param("tiles"), param("factors"), param("out")
	ones, tile := constant(0x00010001), b.GP64()
	b.XORQ(tile, tile)

	b.Label("tile")
	query, left := param("query"), param("quads")
	var dots, sums [sketchVectors]reg.VecVirtual
	for i := range dots {
		dots[i], sums[i] = b.YMM(), b.YMM()
		b.VPXOR(dots[i], dots[i], dots[i])
	}
	prefetch := func(quad int) {
		for line := 0; line < quadBytes && ahead > 0; line += 64 {
			b.PREFETCHT0(at(codes, ahead+quad*quadBytes+line))
		}
	}
	add := func(quads int) {
		for quad := range quads {
			coordinates := spread(at(query, 4*quad))
			prefetch(quad)
			for i, sum := range sums {
				products := b.YMM()
				b.VPMADDUBSW(at(codes, quad*quadBytes+i*vectorBytes), coordinates, products)
				b.VPADDW(products, sum, sum)
			}
		}
		b.ADDQ(op.U32(quads*quadBytes), codes)
		b.ADDQ(op.U8(4*quads), query)
		b.SUBQ(op.U8(quads), left)
	}
	b.Label("group")
	prefetch(0)
	for i, sum := range sums {
		b.VMOVDQU(at(codes, i*vectorBytes), sum)
	}
	b.ADDQ(op.U32(quadBytes), codes)
	addGroup(left, add)
	for i, sum := range sums {
		b.VPMADDWD(ones, sum, sum)
		b.VPADDD(sum, dots[i], dots[i])
	}
	b.JNZ(op.LabelRef("group"))

	passed := testTile(dots, terms, at(factors, 0), at(out, 0))
	b.TESTL(passed, passed)
	b.JNZ(op.LabelRef("done"))
	b.ADDQ(op.U32(3*quadBytes), terms)
	b.INCQ(tile)
	b.CMPQ(tile, tiles)
	b.JLT(op.LabelRef("tile"))
	b.Label("done")
	b.Store(tile, b.Return("skipped"))
	b.Store(passed, b.Return("passed"))
	b.VZEROUPPER()
	b.RET()
}

// testTile turns the dots of a tile into products, which it stores, and returns a bit for each row that passes.
func testTile(dots [sketchVectors]reg.VecVirtual, terms reg.Register, factors, out op.Mem) reg.GPVirtual {
	passed := b.GP32()
	perDot, perError, floor := spread(factors), spread(factors.Offset(4)), spread(factors.Offset(8))
	for i, dot := range dots {
		const atLeast = 0x1D
		score, bits := load(at(terms, 2*quadBytes+i*vectorBytes)), passed
		b.VCVTDQ2PS(dot, dot)
		b.VMULPS(at(terms, i*vectorBytes), dot, dot)
		b.VMOVUPS(dot, out.Offset(i*vectorBytes))
		b.VFMADD231PS(at(terms, quadBytes+i*vectorBytes), perError, score)
		b.VFMADD231PS(dot, perDot, score)
		b.VCMPPS(op.U8(atLeast), floor, score, score)
		if i > 0 {
			bits = b.GP32()
		}
		b.VMOVMSKPS(score, bits)
		if i > 0 {
			b.SHLL(op.U8(8*i), bits)
			b.ORL(bits, passed)
		}
	}
	return passed
}

// addGroup adds a whole group at once, or else the few that are left one by one.
func addGroup(left reg.Register, add func(n int)) {
	b.CMPQ(left, op.U8(sketchGroup))
	b.JGE(op.LabelRef("whole"))
	b.Label("rest")
	add(1)
	b.JNZ(op.LabelRef("rest"))
	b.JMP(op.LabelRef("widen"))
	b.Label("whole")
	add(sketchGroup)
	b.Label("widen")
}
