// Package kernel holds the inner loops: AVX2, AVX-512 and NEON assembly, chosen at run
// time, each with a pure-Go twin that gives the same result. The twins alone are
// built under the purego tag and on other architectures.
//
// The assembly is written by the programs in gen, a module of its own.
package kernel

import "os"

// Level is an instruction set. Later ones are wider.
type Level int

// The instruction sets that kernels are written for.
const (
	Go     Level = iota
	NEON         // with the dot-product instructions, where there are any
	AVX2         // with FMA, BMI1, BMI2 and POPCNT
	AVX512       // F, BW, DQ and VL
)

var levelNames = [...]string{"go", "neon", "avx2", "avx512"}

func (l Level) String() string { return levelNames[l] }

// ParseLevel reads a value of MAMUSHI_KERNEL.
func ParseLevel(name string) (Level, bool) {
	for level, known := range levelNames {
		if name == known {
			return Level(level), true
		}
	}
	return Go, false
}

var active = capped(supported(), os.Getenv("MAMUSHI_KERNEL"))

// capped returns the last of some rising levels that is not above the named one.
func capped(levels []Level, limit string) (best Level) {
	most, limited := ParseLevel(limit)
	for _, level := range levels {
		if !limited || level <= most {
			best = level
		}
	}
	return best
}

// Active returns the instruction set in use.
func Active() Level { return active }

// EachLevel calls f once under each instruction set that this machine has. It is
// for tests. Nothing else may run kernels meanwhile, so such a test must not call t.Parallel.
func EachLevel(f func(Level)) {
	defer func(before Level) { active = before }(active)
	for _, level := range supported() {
		active = level
		f(level)
	}
}
