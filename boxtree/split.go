package boxtree

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
)

// splitter divides points into the cells of a k-d tree of three levels. It places the cuts
// by a sample, so that the points themselves are read once.
type splitter struct {
	dimension, leafSize int
	random              *rand.Rand

	kernel.Cuts
	drawn   []int
	sampled []float64 // the points that place the cuts
	sample  []int     // offsets in sampled
}

// split sets the cell of each point, and returns how many each has. At least two have some.
func (s *splitter) split(points []float64, cells []uint8) (counts [fanout]int) {
	s.sampled, s.sample = points, s.sample[:0]
	for _, i := range s.draw(len(cells)) {
		s.sample = append(s.sample, i*s.dimension)
	}
	s.place(1, s.sample, float64(len(cells))/float64(len(s.sample)))
	s.Classify(points, s.dimension, cells, &counts)
	if counts[cells[0]] == len(cells) {
		return s.splitCopies(points, points[s.sample[0]:][:s.dimension], cells)
	}
	return counts
}

// draw returns a sample of the numbers below n. One from each stretch is fairer to ordered
// points than any so many.
func (s *splitter) draw(n int) []int {
	size := min(n, 16+n/16, 256)
	s.drawn = s.drawn[:0]
	for i := range size {
		s.drawn = append(s.drawn, int(int64(i)*int64(n)/int64(size))+s.random.IntN(n/size))
	}
	return s.drawn
}

// placeBy places the cuts for n points, given those that were drawn.
func (s *splitter) placeBy(drawn []float64, n int) {
	s.sampled, s.sample = drawn, s.sample[:0]
	for offset := 0; offset < len(drawn); offset += s.dimension {
		s.sample = append(s.sample, offset)
	}
	s.place(1, s.sample, float64(n)/float64(len(s.sample)))
}

// splitCopies is for a sample that was all one point. It cuts the copies of that into runs,
// and gives the last cell to any other points, which keeps the copies' boxes tight.
func (s *splitter) splitCopies(points, copied []float64, cells []uint8) (counts [fanout]int) {
	run := max((len(cells)+fanout-2)/(fanout-1), s.leafSize/2)
	for i := range cells {
		cells[i] = uint8(i / run)
		if !slices.Equal(points[i*s.dimension:][:s.dimension], copied) {
			cells[i] = fanout - 1
		}
		counts[cells[i]]++
	}
	return counts
}

// place chooses a cut and those below it. Each point of the sample stands for weight others.
//
// A cut is at the mean along the widest axis. That takes no sorting, and falls in the gap
// between clusters or before a wild value, where a median would stretch boxes across it.
func (s *splitter) place(cut int, sample []int, weight float64) {
	if cut >= fanout {
		return
	}
	axis, at := 0, math.Inf(1)
	// A cell that should fit in a leaf, with room for the sample's error, is left whole.
	if float64(len(sample))*weight > 0.75*float64(s.leafSize) {
		axis, at = s.widest(sample)
	}
	s.Axes[cut], s.At[cut] = axis, at
	below := 0
	for i, offset := range sample {
		sample[i], sample[below] = sample[below], offset
		below += 1 - above(s.sampled[offset+axis], at)
	}
	s.place(2*cut, sample[:below], weight)
	s.place(2*cut+1, sample[below:], weight)
}

// widest returns the axis along which a sample spreads most, and a cut that has some of it
// on either side, unless it is all one point.
func (s *splitter) widest(sample []int) (widest int, cut float64) {
	most, share := 0.0, 1/float64(len(sample))
	cut = math.Inf(1)
	for axis := range s.dimension {
		low, high, sum := int64(math.MaxInt64), int64(math.MinInt64), 0.0
		for _, offset := range sample {
			x := s.sampled[offset+axis]
			rank := flip(int64(math.Float64bits(x)))
			low, high, sum = min(low, rank), max(high, rank), sum+x
		}
		least, greatest := math.Float64frombits(uint64(flip(low))), math.Float64frombits(uint64(flip(high)))
		if greatest-least > most {
			most, widest, cut = greatest-least, axis, sum*share
			if cut < least || cut >= greatest { // by rounding
				cut = least
			}
		}
	}
	return widest, cut
}

// above is 1 or 0, with no branch to mispredict.
func above(x, cut float64) int {
	if x > cut {
		return 1
	}
	return 0
}
