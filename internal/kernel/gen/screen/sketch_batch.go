package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// batchSize must match kernel.SketchBatchSize.
const batchSize = 4

// sketchFindFour takes each tile past four queries, half its rows at a time, so that eight sums
// share six loads. No registers are left for the 32-bit sums, which are on the stack.
func sketchFindFour() {
	const halfVectors, ahead = sketchVectors / 2, 2048
	b.TEXT("sketchFindFourAVX2", 0, `func(codes *uint8, terms *float32, tiles int, batch *uintptr, shifted *[4]*uint8, quads int) (skipped int)`)
	b.Pragma("noescape")
	tileCodes, terms, tile, ones := param("codes"), param("terms"), b.GP64(), constant(0x00010001)
	// The stack is aligned to less than a vector.
	dots := b.GP64()
	b.LEAQ(b.AllocLocal(batchSize*quadBytes+vectorBytes).Offset(vectorBytes-1), dots)
	b.ANDQ(op.I8(-vectorBytes), dots)
	var queries [batchSize]reg.Register
	for i := range queries {
		queries[i] = b.GP64()
		b.MOVQ(at(param("shifted"), 8*i), queries[i])
	}
	b.XORQ(tile, tile)

	b.Label("tile")
	half, codes, quad := b.GP64(), b.GP64(), b.GP64()
	b.XORQ(half, half)
	b.Label("half")
	b.LEAQ(op.Mem{Base: tileCodes, Index: half, Scale: 1}, codes)
	b.XORQ(quad, quad)
	left, none := param("quads"), zero()
	var sums [batchSize][halfVectors]reg.VecVirtual
	eachSum := func(f func(sum reg.VecVirtual, i int, dot op.Mem)) {
		for query := range sums {
			for i := range halfVectors {
				if sums[query][i] == nil {
					sums[query][i] = b.YMM()
				}
				f(sums[query][i], i, op.Mem{Base: dots, Index: half, Scale: 1, Disp: query*quadBytes + i*vectorBytes})
			}
		}
	}
	eachSum(func(_ reg.VecVirtual, _ int, dot op.Mem) { b.VMOVDQA(none, dot) })
	add := func(quads int) {
		for n := range quads {
			b.PREFETCHT0(at(codes, ahead+n*quadBytes))
			rows := [halfVectors]reg.VecVirtual{load(at(codes, n*quadBytes)), load(at(codes, n*quadBytes+vectorBytes))}
			for query := range sums {
				coordinates := spread(op.Mem{Base: queries[query], Index: quad, Scale: 4, Disp: 4 * n})
				for i, sum := range sums[query] {
					products := b.YMM()
					b.VPMADDUBSW(rows[i], coordinates, products)
					b.VPADDW(products, sum, sum)
				}
			}
		}
		b.ADDQ(op.U32(quads*quadBytes), codes)
		b.ADDQ(op.U8(quads), quad)
		b.SUBQ(op.U8(quads), left)
	}
	b.Label("group")
	eachSum(func(sum reg.VecVirtual, i int, _ op.Mem) { b.VMOVDQU(at(codes, i*vectorBytes), sum) })
	b.PREFETCHT0(at(codes, ahead))
	b.ADDQ(op.U32(quadBytes), codes)
	addGroup(left, add)
	eachSum(func(sum reg.VecVirtual, _ int, dot op.Mem) {
		b.VPMADDWD(ones, sum, sum)
		b.VPADDD(dot, sum, sum)
		b.VMOVDQA(sum, dot)
	})
	b.JNZ(op.LabelRef("group"))
	b.XORQ(op.U8(quadBytes/2), half)
	b.JNZ(op.LabelRef("half"))
	b.LEAQ(at(codes, -quadBytes/2), tileCodes)

	some := b.GP32()
	b.XORL(some, some)
	for query := range batchSize {
		member := b.GP64()
		b.MOVQ(at(param("batch"), 8*query), member)
		var sums [sketchVectors]reg.VecVirtual
		for i := range sums {
			sums[i] = load(at(dots, query*quadBytes+i*vectorBytes))
		}
		passed := testTile(sums, terms, at(member, testFactors), at(member, testProducts))
		b.MOVL(passed, at(member, testPassed))
		b.ORL(passed, some)
	}
	b.JNZ(op.LabelRef("done"))
	b.ADDQ(op.U32(3*quadBytes), terms)
	b.INCQ(tile)
	b.CMPQ(tile, param("tiles"))
	b.JLT(op.LabelRef("tile"))
	b.Label("done")
	b.Store(tile, b.Return("skipped"))
	b.VZEROUPPER()
	b.RET()
}
