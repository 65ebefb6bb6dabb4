package pigeonhole

import (
	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/metric"
)

// digit is some bits of a hash, by which a counting sort goes.
type digit struct{ shift, mask uint32 }

// newDigit takes so many bits after the first few.
func newDigit(skipped, bits int) digit { return digit{uint32(32 - skipped - bits), 1<<bits - 1} }

func (d digit) of(key metric.Key) uint32 { return key.Hash >> (d.shift % 32) & d.mask }

// sort is a counting sort. It returns the places of the keys in order of the digit, in the memory of
// spare. Moving only those is quick, since they fit the nearest cache. It sets starts, which has two
// more places than the digit has values, to where each value starts, and then the end of the last.
func (d digit) sort(spare, starts []uint32, keys []metric.Key) []uint32 {
	clear(starts)
	counts := starts[2:]
	for _, key := range keys {
		counts[d.of(key)]++
	}
	sum := uint32(0)
	for i, count := range starts {
		sum += count
		starts[i] = sum
	}
	order, next := grow.Resize(spare, len(keys)), starts[1:]
	for i, key := range keys {
		at := &next[d.of(key)]
		order[*at] = uint32(i)
		*at++
	}
	return order
}
