// Command edit writes the assembly of the edit distance kernels. Each is described
// beside its pure-Go twin.
package main

import (
	"github.com/mmcloughlin/avo/build"
)

//go:generate go run . -out ../../edit_amd64.s -stubs ../../edit_stubs_amd64.go -pkg kernel

func main() {
	build.ConstraintExpr("amd64,!purego")
	declareTables()
	columns()
	for _, v := range []isa{avx2, avx512} {
		for _, bits := range []int{16, 32, 64} {
			tails(lanes{v, bits})
		}
		band := lanes{v, 32}
		for blocks := 1; blocks <= v.bandBlocks; blocks++ {
			advance(band, blocks)
		}
		masks(band)
		settle(band)
		count(v)
		pick(v)
	}
	byLength(lanes{avx2, 32}, 1)
	byLength(lanes{avx2, 64}, 1)
	byLength(lanes{avx2, 64}, 2)
	bagBounds()
	build.Generate()
}
