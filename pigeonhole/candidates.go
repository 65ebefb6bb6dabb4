package pigeonhole

import (
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/mam"
)

const candidateBins = 256

// candidates are one worker's pairs that wait for their distances. A near pair turns up in many
// tables, so waiting spares its repeats. And the pairs are then measured in order of their first
// objects, which spares cache misses and fills the metric's SIMD lanes.
type candidates struct {
	shift uint                    // from a first object to its bin
	bins  [candidateBins][]uint64 // the first object of a pair is in the high half
	count int

	starts  []int
	seconds []uint32
}

func (c *candidates) add(first, second uint32) {
	bin := &c.bins[first>>c.shift%candidateBins]
	*bin = append(*bin, uint64(first)<<32|uint64(second))
	c.count++
}

// measure takes the pairs of one bin, from any number of workers, and measures each once.
func (c *candidates) measure(w *mam.JoinWorker, bin int, lists [][]uint64, queryOf func(first uint32) uint32) {
	total := 0
	for _, list := range lists {
		total += len(list)
	}
	if total == 0 {
		return
	}
	// This is a counting sort by the first object.
	origin := uint32(bin) << c.shift
	c.starts, c.seconds = grow.Resize(c.starts, 1<<c.shift+2), grow.Resize(c.seconds, total)
	clear(c.starts)
	for _, list := range lists {
		for _, pair := range list {
			c.starts[uint32(pair>>32)-origin+2]++
		}
	}
	for i := 1; i < len(c.starts); i++ {
		c.starts[i] += c.starts[i-1]
	}
	for _, list := range lists {
		for _, pair := range list {
			next := &c.starts[uint32(pair>>32)-origin+1]
			c.seconds[*next] = uint32(pair)
			*next++
		}
	}
	for i := range uint32(1) << c.shift {
		seconds := c.seconds[c.starts[i]:c.starts[i+1]]
		if len(seconds) > 0 && !w.Done() {
			slices.Sort(seconds)
			w.Measure(queryOf(origin+i), slices.Compact(seconds))
		}
	}
}

// measureAll empties c.
func (c *candidates) measureAll(w *mam.JoinWorker, queryOf func(first uint32) uint32) {
	for bin := range c.bins {
		c.measure(w, bin, c.bins[bin:bin+1], queryOf)
		c.bins[bin] = c.bins[bin][:0]
	}
	c.count = 0
}
