// Command screen writes the assembly that screens sets and float vectors. Without VNNI,
// the AVX-512 level runs the AVX2 code. Each kernel is described beside its pure-Go twin.
package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

//go:generate go run . -out ../../screen_amd64.s -stubs ../../screen_stubs_amd64.go -pkg kernel

const vectorBytes = 32

func main() {
	b.ConstraintExpr("amd64,!purego")
	tallyAdd()
	tallyFind()
	sketchFind("sketchFindAVX2", 0)
	sketchFind("sketchStreamAVX2", 2048)
	sketchFindFour()
	sketchFindVNNI("sketchFindVNNI", 1)
	sketchFindVNNI("sketchFindFourVNNI", 4)
	sketchFrame("sketchFrameF32AVX2", 4)
	sketchFrame("sketchFrameF64AVX2", 8)
	sketchExtent()
	sketchRound()
	productTile()
	b.Generate()
}

func begin(name, signature string) {
	b.TEXT(name, b.NOSPLIT, signature)
	b.Pragma("noescape")
}

func param(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

func at(base reg.Register, offset int) op.Mem { return op.Mem{Base: base, Disp: offset} }

func load(from op.Mem) reg.VecVirtual {
	to := b.YMM()
	b.VMOVDQU(from, to)
	return to
}

// spread returns a vector with the same 32 bits throughout.
func spread(from op.Op) reg.VecVirtual {
	to := b.YMM()
	if op.IsR32(from) {
		b.VMOVD(from, to.AsX())
		from = to.AsX()
	}
	b.VPBROADCASTD(from, to)
	return to
}

func constant(bits uint32) reg.VecVirtual {
	scalar := b.GP32()
	b.MOVL(op.U32(bits), scalar)
	return spread(scalar)
}
