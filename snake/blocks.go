package snake

import (
	"math"
	"math/bits"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/mam"
)

// summaries spare a scan the blocks that are still out of reach. They are not in the
// papers, and only FastMode has them.
//
// A block whose objects were all more than m from some query is more than m − s from
// this one, where s is the length of the stream's path since. So a block keeps m plus
// the length of the path up to then, and one comparison a query settles it.
type summaries struct {
	path    float64 // the length of the path, rounded up
	number  uint32  // of the query at its end
	horizon []float64
	blocks  [siftBlock / blockSize]kernel.SnakeBlock
}

const (
	blockSize = kernel.SnakeBlockSize
	roundDown = 1 - 0x1p-50
	roundUp   = 1 + 0x1p-50
)

// follow extends the path to the current query, or starts a new one.
func (t *table) follow() {
	s, now := &t.summaries, t.session.Number()
	if s.number == now {
		return
	}
	t.measureAll()
	if last := t.previous; s.number+1 == now && last != 0 && t.past[last].number == s.number && t.measure(last) {
		s.path = t.reach(s.path, t.past[last].distance)
	} else {
		s.path = math.Inf(1)
	}
	s.number = now
	if !(s.path < math.MaxFloat32) {
		s.path = 0
		clear(s.horizon)
	}
}

// reach adds a distance to a path, with room for the rounding of both.
func (t *table) reach(path, distance float64) float64 {
	return (path + t.slack.Reach(filters.Exactly(distance), 0).Hi) * roundUp
}

// siftSummarised lists the slots whose front cells pass, in at most siftBlock of them
// that are whole blocks.
func (t *table) siftSummarised(from, to mam.Slot, limit float64) []mam.Slot {
	t.follow()
	s, live := &t.summaries, 0
	reach := t.reach(s.path, limit)
	for i, horizon := range s.horizon[from/blockSize : to/blockSize] {
		s.blocks[live].Start = from + uint32(i)*blockSize
		if horizon <= reach {
			live++
		}
	}
	blocks, passed := s.blocks[:live], t.passed[:0]
	t.screen.TestBlocks(t.front, blocks)
	for _, b := range blocks {
		if b.Passed == 0 {
			s.horizon[b.Start/blockSize] = (s.path + t.slack.Ball(filters.Exactly(float64(b.Least)), t.margin.absolute)) * roundDown
		}
		for left := b.Passed; left != 0; left &= left - 1 {
			passed = append(passed, b.Start+uint32(bits.TrailingZeros32(left)))
		}
	}
	return passed
}
