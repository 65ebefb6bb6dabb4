// Command arcs writes the assembly of kernel.Place.HalfAngle, step for step, in four lanes.
package main

//go:generate go run . -out ../../arcs_amd64.s -stubs ../../arcs_stubs_amd64.go -pkg kernel

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/mamushi/mamushi/internal/kernel/gen/internal/doubles"
)

// Positions in kernel.arcTerms.
const (
	sineAt, cosineAt, halfPiAt, aboveAt, belowAt = 0, 6, 12, 15, 20
	middlingAt, steepAt, halfPiRestAt            = 25, 26, 27
)

const (
	rowBytes = 16 * 8           // of the lanes: latitudes, longitudes and parallels
	less     = operand.U8(0x11) // a predicate of VCMPPD
)

type vector = reg.VecVirtual

var (
	terms     reg.Register
	constants = map[uint64]operand.Mem{}
)

func main() {
	build.ConstraintExpr("amd64,!purego")
	for _, x := range []float64{0.5, 1, -1, 180, 360, math.Pi / 180, 4 / math.Pi, math.Pi / 2, math.Pi / 4} {
		declare(math.Float64bits(x))
	}
	declare(math.MaxInt64)

	build.TEXT("halfAnglesAVX2", build.NOSPLIT, "func(latitude, longitude, parallel float64, terms, lanes *float64, count int)")
	build.Pragma("noescape")
	terms = build.Load(build.Param("terms"), build.GP64())
	lanes, count := build.Load(build.Param("lanes"), build.GP64()), build.Load(build.Param("count"), build.GP64())
	latitudes := operand.Mem{Base: lanes}

	build.Label("four")
	turn := abs(sub(parameter("longitude"), latitudes.Offset(rowBytes)))
	turn = doubles.Apply(build.VMINPD, turn, abs(sub(number(360), turn)))
	parallels := mul(parameter("parallel"), latitudes.Offset(2*rowBytes))
	near := add(haversine(sub(parameter("latitude"), latitudes)), mul(parallels, haversine(turn)))
	far := add(haversine(add(parameter("latitude"), latitudes)), mul(parallels, haversine(sub(number(180), turn))))
	build.VSQRTPD(near, near)
	build.VSQRTPD(far, far)
	build.VMOVUPD(arcTangent(div(near, far)), latitudes)
	build.ADDQ(operand.U8(32), lanes)
	build.SUBQ(operand.U8(4), count)
	build.JG(operand.LabelRef("four"))
	build.VZEROUPPER()
	build.RET()
	build.Generate()
}

func haversine(angle vector) vector {
	x := mul(mul(abs(angle), number(0.5)), number(math.Pi/180))
	low := isLess(mul(x, number(4/math.Pi)), number(1))
	x = choose(low, x, sub(sub(sub(x, term(halfPiAt)), term(halfPiAt+1)), term(halfPiAt+2)))
	square := mul(x, x)
	sine := add(x, mul(mul(x, square), horner(term(sineAt), square, sineAt+1, 5)))
	cosine := add(sub(number(1), mul(square, number(0.5))), mul(mul(square, square), horner(term(cosineAt), square, cosineAt+1, 5)))
	sine = choose(low, sine, cosine)
	return mul(sine, sine)
}

func arcTangent(ratio vector) vector {
	middling, steep, one := isLess(term(middlingAt), ratio), isLess(term(steepAt), ratio), number(1)
	x := div(choose(steep, number(-1), choose(middling, sub(ratio, one), ratio)), choose(steep, ratio, choose(middling, add(ratio, one), one)))
	square := mul(x, x)
	fraction := div(mul(square, horner(term(aboveAt), square, aboveAt+1, 4)), horner(add(square, term(belowAt)), square, belowAt+1, 4))
	base := doubles.Apply(build.VANDPD, middling, choose(steep, number(math.Pi/2), number(math.Pi/4)))
	rest := doubles.Apply(build.VANDPD, middling, mul(term(halfPiRestAt), choose(steep, one, number(0.5))))
	return add(add(base, add(mul(x, fraction), x)), rest)
}

func horner(sum, x vector, first, n int) vector {
	for i := range n {
		sum = add(mul(sum, x), term(first+i))
	}
	return sum
}

func declare(bits uint64) {
	constants[bits] = build.ConstData(fmt.Sprint("arcConstant", len(constants)), operand.U64(bits))
}

func number(x float64) vector { return doubles.Spread(constants[math.Float64bits(x)]) }

func term(at int) vector { return doubles.Spread(operand.Mem{Base: terms, Disp: 8 * at}) }

func parameter(name string) vector {
	place, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return doubles.Spread(place.Addr)
}

func add(a vector, b operand.Op) vector { return doubles.Apply(build.VADDPD, a, b) }
func sub(a vector, b operand.Op) vector { return doubles.Apply(build.VSUBPD, a, b) }
func mul(a vector, b operand.Op) vector { return doubles.Apply(build.VMULPD, a, b) }
func div(a, b vector) vector            { return doubles.Apply(build.VDIVPD, a, b) }
func abs(a vector) vector {
	return doubles.Apply(build.VANDPD, a, doubles.Spread(constants[math.MaxInt64]))
}

func isLess(a, b vector) vector {
	mask := build.YMM()
	build.VCMPPD(less, b, a, mask)
	return mask
}

func choose(mask, yes, no vector) vector {
	v := build.YMM()
	build.VBLENDVPD(mask, yes, no, v)
	return v
}
