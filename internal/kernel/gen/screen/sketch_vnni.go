package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The first fields of a SketchQuery in package kernel.
const testProducts, testFactors, testStart, testPassed, testCodes = 0, 128, 140, 144, 152

const wideBytes, halves = 64, quadBytes / 64

func spreadWide(from op.Op) reg.VecVirtual {
	to := b.ZMM()
	b.VPBROADCASTD(from, to)
	return to
}

// sketchFindVNNI takes each tile past several queries. It adds up in 32 bits, so it skips the
// starts of the lanes. Here the rows are the unsigned side, and a query's start cancels their offset.
func sketchFindVNNI(name string, queries int) {
	const ahead = 2048
	begin(name, `func(codes *uint8, terms *float32, tiles int, batch *uintptr, quads int) (skipped int)`)
	codes, terms, batch, tile, scalar := param("codes"), param("terms"), param("batch"), b.GP64(), b.GP32()
	member := func(query int) reg.Register {
		pointer := b.GP64()
		b.MOVQ(at(batch, 8*query), pointer)
		return pointer
	}
	field := func(query, offset int) op.Mem { return at(member(query), offset) }
	b.MOVL(op.U32(0x80808080), scalar)
	signs := spreadWide(scalar)
	b.XORQ(tile, tile)

	// Eight sums at once hide the latency, so one query takes its quads in four chains.
	b.Label("tile")
	chains, left := 4/queries, param("quads")
	var dots [4][halves]reg.VecVirtual
	next := make([]reg.Register, queries)
	for i := range dots {
		for half := range halves {
			if i%chains == 0 {
				dots[i][half] = spreadWide(field(i/chains, testStart))
			} else {
				dots[i][half] = b.ZMM()
				b.VPXORD(signs, signs, dots[i][half])
			}
		}
	}
	for query := range next {
		next[query] = b.GP64()
		b.MOVQ(field(query, testCodes), next[query])
	}
	add := func(quads int) {
		for quad := range quads {
			var rows [halves]reg.VecVirtual
			for half := range rows {
				rows[half] = b.ZMM()
				b.VPXORD(at(codes, quad*quadBytes+half*wideBytes), signs, rows[half])
				b.PREFETCHT0(at(codes, ahead+quad*quadBytes+half*wideBytes))
			}
			for query := range next {
				coordinates := spreadWide(at(next[query], 4*quad))
				for half := range rows {
					b.VPDPBUSD(coordinates, rows[half], dots[query*chains+quad%chains][half])
				}
			}
		}
		b.ADDQ(op.U32(quads*quadBytes), codes)
		for query := range next {
			b.ADDQ(op.U8(4*quads), next[query])
		}
		b.SUBQ(op.U8(quads), left)
	}
	b.Label("group")
	b.ADDQ(op.U32(quadBytes), codes)
	b.CMPQ(left, op.U8(sketchGroup))
	b.JLT(op.LabelRef("rest"))
	add(sketchGroup)
	b.JNZ(op.LabelRef("group"))
	b.JMP(op.LabelRef("test"))
	b.Label("rest")
	add(1)
	b.JNZ(op.LabelRef("rest"))

	b.Label("test")
	masks, some := make([]reg.OpmaskVirtual, queries), b.K()
	b.KXORD(some, some, some)
	for query := range masks {
		sums := dots[query*chains:][:chains]
		for _, chain := range sums[1:] {
			for half := range halves {
				b.VPADDD(chain[half], sums[0][half], sums[0][half])
			}
		}
		masks[query] = testWide(sums[0], terms, field(query, testFactors))
		b.KORD(masks[query], some, some)
	}
	b.KORTESTD(some, some)
	b.JNZ(op.LabelRef("done"))
	b.ADDQ(op.U32(3*quadBytes), terms)
	b.INCQ(tile)
	b.CMPQ(tile, param("tiles"))
	b.JLT(op.LabelRef("tile"))
	b.Label("done")
	for query, mask := range masks {
		out := member(query)
		b.KMOVD(mask, at(out, testPassed))
		for half, products := range dots[query*chains] {
			b.VMOVUPS(products, at(out, testProducts+half*wideBytes))
		}
	}
	b.Store(tile, b.Return("skipped"))
	b.VZEROUPPER()
	b.RET()
}

// testWide turns the dots of a tile into products, and returns a bit for each row that passes.
func testWide(dots [halves]reg.VecVirtual, terms reg.Register, factors op.Mem) reg.OpmaskVirtual {
	const atLeast = 0x1D
	perDot, perError, floor := spreadWide(factors), spreadWide(factors.Offset(4)), spreadWide(factors.Offset(8))
	var masks [halves]reg.OpmaskVirtual
	for half, dot := range dots {
		score := b.ZMM()
		b.VCVTDQ2PS(dot, dot)
		b.VMULPS(at(terms, half*wideBytes), dot, dot)
		b.VMOVUPS(at(terms, 2*quadBytes+half*wideBytes), score)
		b.VFMADD231PS(at(terms, quadBytes+half*wideBytes), perError, score)
		b.VFMADD231PS(dot, perDot, score)
		masks[half] = b.K()
		b.VCMPPS(op.U8(atLeast), floor, score, masks[half])
	}
	b.KUNPCKWD(masks[0], masks[1], masks[0])
	return masks[0]
}
