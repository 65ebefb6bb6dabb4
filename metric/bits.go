package metric

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
)

// Hamming returns the number of bits in which two bit strings differ, such as perceptual
// hashes. The strings of one space have the same number of words, and at least one.
func Hamming() Metric[[]uint64] { return bitMetric{} }

// Tanimoto returns the Jaccard distance between the sets of bits that are 1 in two
// fingerprints, which is one less their Tanimoto similarity. Two fingerprints with no
// such bits are at distance 0. Their lengths follow the same rule as under [Hamming].
func Tanimoto() Metric[[]uint64] { return bitMetric{relative: true} }

type bitMetric struct {
	relative bool // to the size of the union
}

func (m bitMetric) String() string {
	if m.relative {
		return "jaccard"
	}
	return "hamming"
}

func (m bitMetric) Traits() Traits {
	if m.relative {
		return jaccardTraits
	}
	return Traits{Integer: true}
}

func (m bitMetric) Distance(a, b []uint64) float64 {
	if len(a) > len(b) {
		a, b = b, a
	}
	var differing [1]int
	kernel.BitsDiffer(a, b, []uint32{0}, differing[:])
	differing[0] += countOnes(b[len(a):])
	if m.relative {
		return jaccardRatio(differing[0], countOnes(a)+countOnes(b))
	}
	return float64(differing[0])
}

func countOnes(words []uint64) (ones int) {
	for _, word := range words {
		ones += bits.OnesCount64(word)
	}
	return ones
}

// mostBitWords keeps the sums of counts of bits within a 32-bit int.
const mostBitWords = 1 << 23

func (bitMetric) Validate(object, like []uint64) error {
	switch {
	case len(object) == 0:
		return errors.New("the bit string is empty")
	case len(object) > mostBitWords:
		return fmt.Errorf("the bit string has %d words of 64 bits, and the most is %d", len(object), mostBitWords)
	case len(object) != len(like):
		return fmt.Errorf("the bit string has %d words of 64 bits, where the others have %d", len(object), len(like))
	}
	return nil
}

func (bitMetric) AppendObject(data []byte, object []uint64) ([]byte, error) {
	for _, word := range object {
		data = binary.LittleEndian.AppendUint64(data, word)
	}
	return data, nil
}

func (bitMetric) DecodeObject(data []byte) ([]uint64, error) {
	if len(data)%8 != 0 {
		return nil, fmt.Errorf("%d bytes are no whole number of 64-bit words", len(data))
	}
	return decodeWords([]uint64{}, data), nil
}

func decodeWords(spare []uint64, data []byte) []uint64 {
	object := slices.Grow(spare[:0], len(data)/8)[:len(data)/8]
	for i := range object {
		object[i] = binary.LittleEndian.Uint64(data[8*i:])
	}
	return object
}
