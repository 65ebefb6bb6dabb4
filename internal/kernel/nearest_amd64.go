//go:build !purego

package kernel

import "github.com/mamushi/mamushi/internal/grow"

func (n *Nearest) wanting(blocks uint32, lows, highs []float64, stride int) uint32 {
	queries, entries := &n.queries[0], &n.entries[0]
	switch {
	case active == Go:
		return n.wantingGo(blocks, lows, highs, stride)
	case n.gauge.Fold == SumSquares:
		return wantingSumSquaresAVX2(blocks, queries, entries, n.dimension, n.keep, &lows[0], &highs[0], stride)
	case n.gauge.Fold == SumAbs:
		return wantingSumAbsAVX2(blocks, queries, entries, n.dimension, n.keep, &lows[0], &highs[0], stride)
	default:
		return wantingMaxAbsAVX2(blocks, queries, entries, n.dimension, n.keep, &lows[0], &highs[0], stride)
	}
}

func (n *Nearest) offer(blocks uint32, points []float64, stride, count int, first uint32) {
	n.found = grow.Resize(n.found, count*nearestLanes)
	queries, entries, found := &n.queries[0], &n.entries[0], &n.found[0]
	switch {
	case active == Go:
		n.offerGo(blocks, points, stride, count, first)
	case n.gauge.Fold == SumSquares:
		offerSumSquaresAVX2(blocks, queries, entries, n.dimension, n.keep, &points[0], stride, count, first, found)
	case n.gauge.Fold == SumAbs:
		offerSumAbsAVX2(blocks, queries, entries, n.dimension, n.keep, &points[0], stride, count, first, found)
	default:
		offerMaxAbsAVX2(blocks, queries, entries, n.dimension, n.keep, &points[0], stride, count, first, found)
	}
}
