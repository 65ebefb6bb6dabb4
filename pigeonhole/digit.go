package pigeonhole

import "github.com/mamushi/mamushi/metric"

// digit is some bits of a hash, by which a counting sort goes.
type digit struct{ shift, mask uint32 }

// newDigit takes so many bits after the first few.
func newDigit(skipped, bits int) digit { return digit{uint32(32 - skipped - bits), 1<<bits - 1} }

func (d digit) of(key metric.Key) uint32 { return key.Hash >> (d.shift % 32) & d.mask }

// count adds keys to a list that has two more places than the digit has values.
func (d digit) count(starts []uint32, keys []metric.Key) {
	counts := starts[2:]
	for _, key := range keys {
		counts[d.of(key)]++
	}
}

// accumulate turns counts into the next place for each value. Once the keys have taken those
// places, starts has where each value starts, and then the end of the last.
func accumulate(starts []uint32) (next []uint32) {
	sum := uint32(0)
	for i, count := range starts {
		sum += count
		starts[i] = sum
	}
	return starts[1:]
}
