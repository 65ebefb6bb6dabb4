// Command tile writes the pivot filter's assembly.
package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

//go:generate go run . -out ../../tile_amd64.s -stubs ../../tile_stubs_amd64.go -pkg kernel

const (
	pairs       = 4   // of columns in a tile
	pairBytes   = 128 // 32 rows of two cells
	tileShift   = 9
	boundsBytes = 128
	lookAhead   = 6 // tiles
)

// variant is one kernel. Squares on points takes a shorter way, since both ends of
// the window are then the same.
type variant struct {
	squares, boxes bool
	vectorBytes    int
}

func main() {
	b.ConstraintExpr("amd64,!purego")
	for _, width := range []int{32, 64} {
		for _, squares := range []bool{false, true} {
			for _, boxes := range []bool{false, true} {
				variant{squares, boxes, width}.generate()
			}
		}
	}
	survivors()
	split()
	splitFours()
	b.Generate()
}

func pick(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func (v variant) vector() reg.VecVirtual {
	if v.vectorBytes == 64 {
		return b.ZMM()
	}
	return b.YMM()
}

func (v variant) broadcast(from op.Op) reg.VecVirtual {
	to := v.vector()
	b.VPBROADCASTD(from, to)
	return to
}

func (v variant) broadcastParam(name string) reg.VecVirtual {
	lane := b.XMM()
	b.VMOVD(b.Load(b.Param(name), b.GP32()), lane)
	return v.broadcast(lane)
}

func pointer(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

func (v variant) generate() {
	name := fmt.Sprint("sift", pick(v.boxes, "Boxes", "Points"), pick(v.squares, "Squares", "Max"), pick(v.vectorBytes == 64, "AVX512", "AVX2"))
	b.TEXT(name, b.NOSPLIT, "func(lows, highs *[256]uint16, window *[2][8]uint16, limit, carry uint32, tiles, masks *uint32, bounds *[32]uint32, n int) int")
	b.Pragma("noescape")
	lows, window := pointer("lows"), pointer("window")
	highs := lows
	if v.boxes {
		highs = pointer("highs")
	}
	var from, to [pairs]reg.VecVirtual
	for pair := range pairs {
		from[pair] = v.broadcast(op.Mem{Base: window, Disp: 4 * pair})
		if v.boxes || !v.squares {
			to[pair] = v.broadcast(op.Mem{Base: window, Disp: 16 + 4*pair})
		}
	}
	limit, carry := v.broadcastParam("limit"), v.broadcastParam("carry")
	tiles, masks, source, n := pointer("tiles"), pointer("masks"), pointer("bounds"), pointer("n")
	target, read, kept := b.GP64(), b.GP64(), b.GP64()
	b.MOVQ(source, target)
	b.XORQ(read, read)
	b.XORQ(kept, kept)

	b.Label("tile")
	prefetch(lows, tiles, read, n)
	offset, mask := b.GP64(), b.GP64()
	b.MOVL(op.Mem{Base: tiles, Index: read, Scale: 4}, offset.As32())
	b.MOVL(offset.As32(), op.Mem{Base: tiles, Index: kept, Scale: 4})
	b.SHLQ(op.U8(tileShift), offset)
	b.XORL(mask.As32(), mask.As32())
	for at := 0; at < pairBytes; at += v.vectorBytes {
		cell := func(base reg.Register, pair int) op.Mem {
			return op.Mem{Base: base, Index: offset, Scale: 1, Disp: pair*pairBytes + at}
		}
		var sum reg.VecVirtual
		for pair := range pairs {
			sum = v.fold(sum, v.gap(cell(lows, pair), cell(highs, pair), from[pair], to[pair]))
		}
		v.join(sum, op.Mem{Base: source, Disp: at}, carry)
		b.VMOVUPS(sum, op.Mem{Base: target, Disp: at})
		within := v.within(sum, limit)
		b.SHLL(op.U8(at/4), within)
		b.ORL(within, mask.As32())
	}
	// A tile is always written, and kept by moving on: its fate is too random to branch on.
	b.MOVL(mask.As32(), op.Mem{Base: masks, Index: kept, Scale: 4})
	b.NEGL(mask.As32())
	b.SBBQ(mask, mask)
	b.SUBQ(mask, kept)
	b.ANDQ(op.U32(boundsBytes), mask)
	b.ADDQ(mask, target)
	b.ADDQ(op.U32(boundsBytes), source)
	b.INCQ(read)
	b.CMPQ(read, n)
	b.JLT(op.LabelRef("tile"))

	b.Store(kept, b.ReturnIndex(0))
	b.VZEROUPPER()
	b.RET()
}

func prefetch(cells, tiles, read, n reg.Register) {
	ahead := b.GP64()
	b.LEAQ(op.Mem{Base: read, Disp: lookAhead}, ahead)
	b.CMPQ(ahead, n)
	b.CMOVQGE(read, ahead)
	b.MOVL(op.Mem{Base: tiles, Index: ahead, Scale: 4}, ahead.As32())
	b.SHLQ(op.U8(tileShift), ahead)
	for line := 0; line < 1<<tileShift; line += 64 {
		b.PREFETCHT0(op.Mem{Base: cells, Index: ahead, Scale: 1, Disp: line})
	}
}

// gap returns, for each cell, how far it lies outside the window.
func (v variant) gap(low, high op.Mem, from, to reg.VecVirtual) reg.VecVirtual {
	gap := v.vector()
	if v.squares && !v.boxes {
		b.VPSUBW(low, from, gap)
		return gap
	}
	under := v.vector()
	b.VMOVUPS(low, gap)
	if v.boxes {
		b.VPSUBUSW(high, from, under)
	} else {
		b.VPSUBUSW(gap, from, under)
	}
	b.VPSUBUSW(to, gap, gap)
	b.VPMAXUW(under, gap, gap)
	return gap
}

func (v variant) fold(sum, gap reg.VecVirtual) reg.VecVirtual {
	if v.squares {
		b.VPMADDWD(gap, gap, gap)
	}
	switch {
	case sum == nil:
		return gap
	case v.squares:
		b.VPADDD(gap, sum, sum)
	default:
		b.VPMAXUW(gap, sum, sum)
	}
	return sum
}

// join takes in the bounds of earlier stages, which carry masks to zero in the first.
func (v variant) join(sum reg.VecVirtual, earlier op.Mem, carry reg.VecVirtual) {
	other := v.vector()
	if !v.squares {
		b.VPSLLD(op.U8(16), sum, other)
		b.VPMAXUW(other, sum, sum)
		b.VPSRLD(op.U8(16), sum, sum)
	}
	b.VANDPS(earlier, carry, other)
	if v.squares {
		b.VPADDD(other, sum, sum)
	} else {
		b.VPMAXUD(other, sum, sum)
	}
}

// within returns a bit for each row whose bound is at most limit.
func (v variant) within(bounds, limit reg.VecVirtual) reg.GPVirtual {
	bits := b.GP32()
	if v.vectorBytes == 64 {
		const lessOrEqual = 2
		rows := b.K()
		b.VPCMPUD(op.U8(lessOrEqual), limit, bounds, rows)
		b.KMOVW(rows, bits)
		return bits
	}
	least := v.vector()
	b.VPMINUD(limit, bounds, least)
	b.VPCMPEQD(bounds, least, least)
	b.VMOVMSKPS(least, bits)
	return bits
}
