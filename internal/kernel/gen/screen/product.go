package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These must match the constants in product.go of package kernel.
const productRows, productVectors = 4, 2

// productTile writes one tile of a product of matrices. Strides are in bytes.
func productTile() {
	begin("productTileAVX2", `func(out, left, right *float32, leftStride, rightStride, depth int)`)
	left, right, leftStride, rightStride, depth := param("left"), param("right"), param("leftStride"), param("rightStride"), param("depth")
	var sums [productRows][productVectors]reg.VecVirtual
	for i := range sums {
		for j := range sums[i] {
			sums[i][j] = zero()
		}
	}
	b.Label("step")
	var columns [productVectors]reg.VecVirtual
	for j := range columns {
		columns[j] = load(at(right, j*vectorBytes))
	}
	for i := range sums {
		factor := spread(at(left, 4*i))
		for j, sum := range sums[i] {
			product := b.YMM()
			b.VMULPS(columns[j], factor, product)
			b.VADDPS(product, sum, sum)
		}
	}
	b.ADDQ(leftStride, left)
	b.ADDQ(rightStride, right)
	b.DECQ(depth)
	b.JNZ(op.LabelRef("step"))
	out := param("out")
	for i := range sums {
		for j, sum := range sums[i] {
			b.VADDPS(at(out, j*vectorBytes), sum, sum)
			b.VMOVUPS(sum, at(out, j*vectorBytes))
		}
		b.ADDQ(rightStride, out)
	}
	b.VZEROUPPER()
	b.RET()
}
