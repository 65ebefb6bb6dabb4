package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These must match the constants in edit_by_length.go of package kernel.
const (
	byLengthTexts  = 16
	byLengthStride = 256
)

// block is the rows where a column rises, and where it falls.
type block struct{ plus, minus vector }

// byLength writes a kernel for a query of so many blocks. It first copies the texts side
// by side, so that one register addresses them all.
func byLength(l lanes, blocks int) {
	begin(fmt.Sprintf("editByLength%d%s", l.bits*blocks, l.name),
		"func(codes *byte, ends *int, n int, masks, used *uint64, rows int, out *int)")
	codes, ends, n, masks := param("codes"), param("ends"), param("n"), param("masks")
	build.SUBQ(n, codes)
	copies, done := build.GP64(), copyOf(operand.U32(0))
	build.LEAQ(build.AllocLocal(byLengthTexts*byLengthStride), copies)
	build.Label("copy")
	for text := range byLengthTexts {
		from := mem{Base: codes, Index: copyOf(at(ends, 8*text)), Scale: 1}
		l.move(l.load(from), at(copies, text*byLengthStride).Idx(done, 1))
	}
	bump(codes, l.size)
	bump(done, l.size)
	build.CMPQ(done, n)
	build.JLT(operand.LabelRef("copy"))

	// Two blocks of all the texts would not fit in the registers.
	together := byLengthTexts / blocks
	for first := 0; first < byLengthTexts; first += together {
		state := make([]block, together/l.count()*blocks)
		for i := range state {
			state[i] = block{l.constant(1<<64 - 1), l.zero()}
		}
		column := copyOf(copies)
		repeat(fmt.Sprint("column", first), copyOf(n), func() {
			for i := 0; i < len(state); i += blocks {
				matches := l.lookUp(masks, at(column, (first+i/blocks*l.count())*byLengthStride), blocks)
				if blocks == 1 {
					l.step(matches[0], state[i].plus, state[i].minus, nil, nil)
					continue
				}
				between := &carry{l.vector(), l.vector()}
				l.step(matches[0], state[i].plus, state[i].minus, nil, between)
				l.step(matches[1], state[i+1].plus, state[i+1].minus, between, nil)
			}
			build.INCQ(column)
		})
		for i := 0; i < len(state); i += blocks {
			l.storeDistances(state[i:i+blocks], first+i/blocks*l.count())
		}
	}
	end()
}

// storeDistances writes n + rises − falls, as n − rows + rises + rows that do not fall.
func (l lanes) storeDistances(column []block, firstLane int) {
	counter, total := l.byteCounter(), l.zero()
	for i, b := range column {
		used := l.vector()
		l.sized(nil, build.VPBROADCASTD, build.VPBROADCASTQ)(at(param("used"), 8*i), used)
		l.and(used, b.plus, b.plus)
		l.andNot(used, b.minus, b.minus)
		build.VPADDB(counter.count(b.plus), total, total)
		build.VPADDB(counter.count(b.minus), total, total)
	}
	l.sumBytes(total)
	gap, parts := param("n"), []vector{total}
	build.SUBQ(param("rows"), gap)
	if l.bits == 32 {
		parts = append(parts, l.vector())
		build.VEXTRACTI128(operand.U8(1), total, parts[1].AsX())
		for _, part := range parts {
			build.VPMOVZXDQ(part.AsX(), part)
		}
	}
	addend := l.spread(gap)
	for i, part := range parts {
		build.VPADDQ(addend, part, part)
		l.move(part, at(param("out"), 8*firstLane+i*l.size))
	}
}

// lookUp returns, for each block, the masks of one code of each lane's text. Loads that
// broadcast, and blends, are much quicker than a gather.
func (l lanes) lookUp(masks reg.Register, codes mem, blocks int) []vector {
	const blockBytes = 8 * 256
	matches := make([]vector, blocks)
	for lane := range l.count() {
		code := build.GP64()
		build.MOVBLZX(codes.Offset(lane*byLengthStride), code.As32())
		for block := range matches {
			mask, from := l.vector(), mem{Base: masks, Index: code, Scale: 8, Disp: block * blockBytes}
			l.sized(nil, build.VPBROADCASTD, build.VPBROADCASTQ)(from, mask)
			if words := l.bits / 32; lane == 0 {
				matches[block] = mask
			} else {
				build.VPBLENDD(operand.U8((1<<words-1)<<(lane*words)), mask, matches[block], matches[block])
			}
		}
	}
	return matches
}

func bagBounds() {
	v := avx2
	begin("editBagBounds"+v.name, "func(query, bags *[32]uint8, eights int, out *uint8)")
	query, bags, out, zero := v.load(at(param("query"), 0)), param("bags"), param("out"), v.zero()
	repeat("eight", param("eights"), func() {
		sums := make([]vector, 8)
		for i := range sums {
			sums[i] = v.vector()
			build.VPSADBW(at(bags, i*v.size), query, sums[i])
		}
		for _, join := range []func(a, b, to op){packWords, packWords, build.VPHADDW} {
			for i := range len(sums) / 2 {
				join(sums[2*i+1], sums[2*i], sums[2*i])
				sums[i] = sums[2*i]
			}
			sums = sums[:len(sums)/2]
		}
		total := build.XMM()
		build.VEXTRACTI128(operand.U8(1), sums[0], total)
		build.VPADDW(sums[0].AsX(), total, total)
		build.VPAVGW(zero.AsX(), total, total)
		build.VPACKUSWB(total, total, total)
		build.VMOVQ(total, at(out, 0))
		bump(bags, 8*v.size)
		bump(out, 8)
	})
	end()
}

func packWords(a, b, to op) { build.VPACKUSDW(a, b, to) }
