// Package doubles writes AVX instructions on four float64s. Each result gets a new register, so
// a generator can nest the calls as it would nest an expression.
package doubles

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Load reads four numbers.
func Load(from operand.Op) reg.VecVirtual {
	v := build.YMM()
	build.VMOVUPD(from, v)
	return v
}

// Spread reads one number into every lane.
func Spread(from operand.Op) reg.VecVirtual {
	v := build.YMM()
	build.VBROADCASTSD(from, v)
	return v
}

// Apply runs an instruction of two operands, as in a − b.
func Apply(instruction func(...operand.Op), a reg.VecVirtual, b operand.Op) reg.VecVirtual {
	v := build.YMM()
	instruction(b, a, v)
	return v
}
