package vector

import (
	"unsafe"

	"github.com/mamushi/mamushi/internal/kernel"
)

// Number is a coordinate. See metric.Number.
type Number interface{ uint8 | float32 | float64 }

// IsByte reports whether E is uint8.
func IsByte[E Number]() bool { return typeOfNumber[E]() == byteType }

// numberType names a [Number] by its size in bytes, which saved indexes record.
type numberType uint8

const (
	byteType   numberType = 1
	singleType numberType = 4
	doubleType numberType = 8
)

func typeOfNumber[E Number]() numberType {
	var e E
	return numberType(unsafe.Sizeof(e))
}

// Convert copies from into to, which is at least as long, and reports
// whether nothing was lost.
func Convert[To, From Number](to []To, from []From) bool { return kernel.Convert(to, from) }
