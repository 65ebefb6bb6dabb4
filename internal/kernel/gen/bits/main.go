// Command bits writes the assembly that counts the bits in which strings differ. Each
// kernel is described beside its pure-Go twin.
package main

import (
	"fmt"
	"math/bits"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

//go:generate go run . -out ../../bits_amd64.s -stubs ../../bits_stubs_amd64.go -pkg kernel

type mem = operand.Mem

// isa hides the differences between the two instruction sets.
type isa struct {
	name           string
	words          int // in a vector
	vector         func() reg.VecVirtual
	move, and, xor func(...operand.Op)
}

var nibbleCounts mem

func main() {
	build.ConstraintExpr("amd64,!purego")
	nibbleCounts = build.GLOBL("bitsNibbleCounts", build.RODATA|build.NOPTR)
	for i := range 64 {
		build.DATA(i, operand.U8(bits.OnesCount(uint(i%16))))
	}
	for _, v := range []isa{
		{
			"AVX2", 4, build.YMM,
			func(o ...operand.Op) { build.VMOVDQU(o[0], o[1]) },
			func(o ...operand.Op) { build.VPAND(o[0], o[1], o[2]) },
			func(o ...operand.Op) { build.VPXOR(o[0], o[1], o[2]) },
		},
		{"AVX512", 8, build.ZMM, build.VMOVDQU64, build.VPANDQ, build.VPXORQ},
	} {
		v.differ()
		for _, words := range []int{1, 2, 4} {
			v.skip(words)
		}
		if v.name == "AVX2" {
			v.matchSignatures()
		}
	}
	build.Generate()
}

func param(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func (v isa) load(from mem) reg.VecVirtual {
	to := v.vector()
	v.move(from, to)
	return to
}

func (v isa) spread(word reg.Register) reg.VecVirtual {
	to := v.vector()
	build.VMOVQ(word, to.AsX())
	build.VPBROADCASTQ(to.AsX(), to)
	return to
}

func (v isa) zero() reg.VecVirtual {
	to := v.vector()
	v.xor(to, to, to)
	return to
}

// counter returns an emitter that counts, word by word, the bits in which a and b differ.
func (v isa) counter() func(a mem, b reg.VecVirtual) reg.VecVirtual {
	scalar := build.GP64()
	build.MOVQ(operand.U64(0x0F0F0F0F0F0F0F0F), scalar)
	table, nibble, zero := v.load(nibbleCounts), v.spread(scalar), v.zero()
	return func(a mem, b reg.VecVirtual) reg.VecVirtual {
		low, high := v.vector(), v.vector()
		v.xor(a, b, low)
		build.VPSRLW(operand.U8(4), low, high)
		v.and(nibble, low, low)
		v.and(nibble, high, high)
		build.VPSHUFB(low, table, low)
		build.VPSHUFB(high, table, high)
		build.VPADDB(high, low, low)
		build.VPSADBW(zero, low, low)
		return low
	}
}

const swapHalves = operand.U8(0x4E)

func (v isa) differ() {
	build.TEXT("bitsDiffer"+v.name, build.NOSPLIT, "func(query *uint64, words int, rows *uint64, positions *uint32, n int, out *int)")
	build.Pragma("noescape")
	query, words, rows := param("query"), param("words"), param("rows")
	positions, n, out := param("positions"), param("n"), param("out")
	count, whole := v.counter(), build.GP64()
	build.MOVQ(words, whole)
	build.ANDQ(operand.I8(-v.words), whole)

	build.Label("row")
	row, i, total, word := build.GP64(), build.GP64(), build.GP64(), build.GP64()
	build.MOVL(mem{Base: positions}, row.As32())
	build.IMULQ(words, row)
	build.LEAQ(mem{Base: rows, Index: row, Scale: 8}, row)
	build.XORL(i.As32(), i.As32())
	build.XORL(total.As32(), total.As32())
	build.TESTQ(whole, whole)
	build.JZ(operand.LabelRef("word"))

	sums, other := v.zero(), v.vector()
	build.Label("vector")
	build.VPADDQ(count(mem{Base: row, Index: i, Scale: 8}, v.load(mem{Base: query, Index: i, Scale: 8})), sums, sums)
	build.ADDQ(operand.U8(v.words), i)
	build.CMPQ(i, whole)
	build.JLT(operand.LabelRef("vector"))
	if v.words == 8 {
		build.VEXTRACTI64X4(operand.U8(1), sums, other.AsY())
		build.VPADDQ(other.AsY(), sums.AsY(), sums.AsY())
	}
	build.VEXTRACTI128(operand.U8(1), sums.AsY(), other.AsX())
	build.VPADDQ(other.AsX(), sums.AsX(), sums.AsX())
	build.VPSHUFD(swapHalves, sums.AsX(), other.AsX())
	build.VPADDQ(other.AsX(), sums.AsX(), sums.AsX())
	build.VMOVQ(sums.AsX(), total)
	build.CMPQ(i, words)
	build.JEQ(operand.LabelRef("next"))

	build.Label("word")
	build.MOVQ(mem{Base: row, Index: i, Scale: 8}, word)
	build.XORQ(mem{Base: query, Index: i, Scale: 8}, word)
	build.POPCNTQ(word, word)
	build.ADDQ(word, total)
	build.INCQ(i)
	build.CMPQ(i, words)
	build.JLT(operand.LabelRef("word"))

	build.Label("next")
	build.MOVQ(total, mem{Base: out})
	build.ADDQ(operand.U8(8), out)
	build.ADDQ(operand.U8(4), positions)
	build.DECQ(n)
	build.JNZ(operand.LabelRef("row"))
	build.VZEROUPPER()
	build.RET()
}

// skip takes rows of so few words that several fit in a vector.
func (v isa) skip(words int) {
	build.TEXT(fmt.Sprintf("bitsSkip%d%s", words, v.name), build.NOSPLIT, "func(query, rows *uint64, words, limit int) int")
	build.Pragma("noescape")
	from, query := mem{Base: param("query")}, v.vector()
	switch {
	case words == 1:
		build.VPBROADCASTQ(from, query)
	case words == v.words:
		v.move(from, query)
	case v.words == 4:
		build.VBROADCASTI128(from, query)
	case words == 2:
		build.VBROADCASTI64X2(from, query)
	default:
		build.VBROADCASTI64X4(from, query)
	}
	rows, end, limit, count, i := param("rows"), param("words"), v.spread(param("limit")), v.counter(), build.GP64()
	build.XORL(i.As32(), i.As32())

	build.Label("line")
	var least reg.VecVirtual
	for part := 0; part < 8; part += v.words {
		sums, other := count(mem{Base: rows, Index: i, Scale: 8, Disp: 8 * part}, query), v.vector()
		if words >= 2 {
			build.VPSHUFD(swapHalves, sums, other)
			build.VPADDQ(other, sums, sums)
		}
		if words == 4 {
			build.VPERMQ(swapHalves, sums, other)
			build.VPADDQ(other, sums, sums)
		}
		if least != nil {
			build.VPMINUD(least, sums, sums)
		}
		least = sums
	}
	if v.words == 8 {
		over := build.K()
		build.VPCMPGTQ(limit, least, over)
		build.KORTESTB(over, over)
		build.JCC(operand.LabelRef("done"))
	} else {
		over := build.GP32()
		build.VPCMPGTQ(limit, least, least)
		build.VMOVMSKPD(least, over)
		build.CMPL(over, operand.U8(15))
		build.JNE(operand.LabelRef("done"))
	}
	build.ADDQ(operand.U8(8), i)
	build.CMPQ(i, end)
	build.JLT(operand.LabelRef("line"))
	build.Label("done")
	build.Store(i, build.ReturnIndex(0))
	build.VZEROUPPER()
	build.RET()
}
