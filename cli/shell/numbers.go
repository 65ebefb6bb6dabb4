package shell

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// A join prints millions of numbers, and strconv's general way with each would take longer than the search.

// eightDigits splits a number below 10⁸ into a digit for each byte, the first digit lowest.
func eightDigits(n uint32) uint64 {
	fours := uint64(n/1e4) | uint64(n%1e4)<<32
	hundreds := fours * 10486 >> 20 & 0x7f_0000007f // 10486/2²⁰ is 1/100, near enough
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f_000f_000f_000f
	return tens | (twos-10*tens)<<8
}

// eightZeros turns eightDigits into text.
const eightZeros = 0x30303030_30303030

// appendCount writes a whole number in decimal.
func appendCount(line []byte, n int) []byte {
	if uint(n) < 10 {
		return append(line, '0'+byte(n))
	}
	return appendLongCount(line, n)
}

func appendLongCount(line []byte, n int) []byte {
	if uint(n) >= 1e8 {
		return strconv.AppendInt(line, int64(n), 10)
	}
	digits := eightDigits(uint32(n))
	zeros := bits.TrailingZeros64(digits) / 8
	line = binary.LittleEndian.AppendUint64(line, (digits|eightZeros)>>(8*zeros&63))
	return line[:len(line)-zeros]
}

// appendDistance writes the fewest digits that read back exactly, with an exponent
// only where JSON's own numbers have one.
func appendDistance(line []byte, distance float64) []byte {
	switch {
	case distance >= 1 && distance < 1e8 && distance == float64(int(distance)):
		return appendCount(line, int(distance))
	case distance >= 1e-6 && distance < 1e8:
		return appendFraction(line, distance)
	case distance != 0 && (distance < 1e-6 || distance >= 1e21):
		return strconv.AppendFloat(line, distance, 'e', -1, 64)
	default:
		return strconv.AppendFloat(line, distance, 'f', -1, 64)
	}
}

// appendFraction takes a number from 10⁻⁶ to 10⁸ that is not whole.
func appendFraction(line []byte, x float64) []byte {
	digits, places := shortestDecimal(x)
	whole := int(x)
	line = append(appendCount(line, whole), '.')
	// The last sixteen places go in two words.
	if places > 16 {
		line = binary.LittleEndian.AppendUint64(line, eightZeros)
		line = append(line[:len(line)-8+places-17], '0'+byte(digits/1e16))
		digits %= 1e16
	} else {
		digits = (digits - uint64(whole)*powerOfTen(places)) * powerOfTen(16-places)
	}
	first, second := eightDigits(uint32(digits/1e8)), eightDigits(uint32(digits%1e8))
	line = binary.LittleEndian.AppendUint64(line, first|eightZeros)
	line = binary.LittleEndian.AppendUint64(line, second|eightZeros)
	zeros := bits.LeadingZeros64(second) / 8
	if second == 0 {
		zeros += bits.LeadingZeros64(first) / 8
	}
	return line[:len(line)-zeros]
}

// shortestDecimal returns the number that strconv would write for an x of appendFraction, as
// digits/10^places. There are 16 or 17 digits, which may end in zeros, and 8 to 22 places.
//
// The places are chosen so that the numbers that read back as x span between 1 and 10 units. So
// they hold a whole number, and at most one multiple of ten, which is shorter than all others.
// In this range 128 bits hold the product exactly, and neither end of the span is whole.
// A power of two has a shorter span below it, but is itself that multiple of ten.
func shortestDecimal(x float64) (digits uint64, places int) {
	word := math.Float64bits(x)
	mantissa, halvings := word&(1<<52-1)|1<<52, 1075-int(word>>52)
	places = halvings*78913>>18 + 1 // 78913/2¹⁸ is log₁₀ 2, near enough

	// Multiplying by 10 is multiplying by 5, and halving once less.
	span, shift := powersOfFive[places], uint(halvings-places)&63
	high, low := bits.Mul64(mantissa, span)
	units, rest := high<<(-shift&63)|low>>shift, int64(low&(1<<shift-1))
	least := units + uint64((rest-int64(span/2)-1)>>shift) + 1
	most := units + uint64((rest+int64(span/2))>>shift)

	digits = units + (uint64(rest)+1<<shift/2-1+units&1)>>shift // a tie goes to the even one
	if tens := most - most%10; tens >= least {
		digits = tens
	}
	return digits, places
}

var powersOfFive = func() (powers [23]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

func powerOfTen(exponent int) uint64 { return powersOfFive[exponent] << exponent }
