package kernel

import (
	"math"
	"slices"
)

// GapPadding is how many numbers past the end of its boxes a [Gauge] may read.
const GapPadding = 7

// Gauge measures from a point to boxes. It gives an entry for each: a key above a 32-bit
// number. The key is the top half of a float64, the fold of the gaps along the axes, so
// entries order as their folds do, to about one part in a million.
type Gauge struct {
	Fold  Fold // any but ScaledSquares
	Point []float64
}

// GapKey returns the key of a fold, which is not negative.
func GapKey(fold float64) uint32 { return uint32(math.Float64bits(fold) >> 32) }

// AppendNear appends the entries of the boxes whose key is at most limit. There are count
// boxes, at least one, numbered from first. Box i spans from lows[a*stride+i] to
// highs[a*stride+i] along axis a. If highs is nil, the boxes are points.
func (g *Gauge) AppendNear(found []uint64, lows, highs []float64, stride, count int, first, limit uint32) []uint64 {
	found = slices.Grow(found, count+GapPadding)
	last := (len(g.Point)-1)*stride + count - 1 + GapPadding
	_ = lows[last]
	if highs != nil {
		_ = highs[last]
	}
	above := uint64(min(limit, GapKey(math.Inf(1)))+1) << 32
	return found[:len(found)+g.near(lows, highs, stride, count, uint64(first), above, found[len(found):cap(found)])]
}

func (g *Gauge) nearGo(lows, highs []float64, stride, count int, first, above uint64, out []uint64) (n int) {
	for i := range count {
		fold, at := 0.0, i
		for _, x := range g.Point {
			gap := x - lows[at]
			if highs != nil && gap > 0 {
				gap = max(0, x-highs[at])
			}
			at += stride
			switch g.Fold {
			case SumSquares:
				fold += float64(gap * gap)
			case SumAbs:
				fold += math.Abs(gap)
			default:
				fold = max(fold, math.Abs(gap))
			}
		}
		out[n] = uint64(GapKey(fold))<<32 | (first + uint64(i))
		if out[n] < above {
			n++
		}
	}
	return n
}

// maxRanked is the most entries for which comparing every pair beats a sort, by having no branches.
const maxRanked = 96

// Ranker sorts entries that are distinct and below 2⁶³. It is fast for a few dozen.
type Ranker struct {
	entries, ranks [maxRanked]uint64
}

// Sort puts entries in rising order.
func (r *Ranker) Sort(entries []uint64) {
	if len(entries) < 2 || len(entries) > maxRanked || !r.rank(entries) {
		slices.Sort(entries)
		return
	}
	for i, rank := range r.ranks[:len(entries)] {
		entries[rank] = r.entries[i]
	}
}
