//go:build !purego

package kernel

func (g *Gauge) near(lows, highs []float64, stride, count int, first, above uint64, out []uint64) int {
	point, dimension := &g.Point[0], len(g.Point)
	switch {
	case active == Go:
		return g.nearGo(lows, highs, stride, count, first, above, out)
	case g.Fold == SumSquares && highs == nil:
		return pointGapsSumSquaresAVX2(point, dimension, &lows[0], nil, stride, count, first, above, &out[0])
	case g.Fold == SumSquares:
		return boxGapsSumSquaresAVX2(point, dimension, &lows[0], &highs[0], stride, count, first, above, &out[0])
	case g.Fold == SumAbs && highs == nil:
		return pointGapsSumAbsAVX2(point, dimension, &lows[0], nil, stride, count, first, above, &out[0])
	case g.Fold == SumAbs:
		return boxGapsSumAbsAVX2(point, dimension, &lows[0], &highs[0], stride, count, first, above, &out[0])
	case highs == nil:
		return pointGapsMaxAbsAVX2(point, dimension, &lows[0], nil, stride, count, first, above, &out[0])
	default:
		return boxGapsMaxAbsAVX2(point, dimension, &lows[0], &highs[0], stride, count, first, above, &out[0])
	}
}

// classifyBlocks is the SIMD part of Classify. It returns how many elements it did. A point is one
// load, which limits it to four coordinates and keeps it from the last few points.
func (c *Cuts) classifyBlocks(points []float64, dimension int, cells []uint8) int {
	done := len(cells) - (4-1)/dimension
	if active == Go || dimension > 4 || done <= 0 {
		return 0
	}
	var picks [16]uint32 // the halves of each cut's coordinate
	for cut, axis := range c.Axes {
		picks[2*cut], picks[2*cut+1] = uint32(2*axis), uint32(2*axis+1)
	}
	classifyAVX2(&points[0], dimension, &picks[0], &c.At[0], &cellOfSides[0], &cells[0], done)
	return done
}

// cellOfSides has the cell of a point, given a bit for each cut that it is above.
var cellOfSides = func() (cells [256]uint8) {
	for sides := range cells {
		cut := 1
		for range 3 {
			cut = 2*cut + sides>>cut&1
		}
		cells[sides] = uint8(cut & 7)
	}
	return cells
}()

// rank copies entries and finds their ranks, or reports that it has no kernel for that.
func (r *Ranker) rank(entries []uint64) bool {
	if active == Go {
		return false
	}
	rankAVX2(&r.entries[0], copy(r.entries[:], entries), &r.ranks[0])
	return true
}
