//go:build !amd64 || purego

package kernel

// Only amd64 has assembly for these.

func narrowBlocks[E Coordinate]([]uint8, []E) (done int, lossless bool) { return 0, true }

func (p *PointBlocks) furthest(points []float64, floor, bound float64) float64 {
	return p.furthestGo(points, floor, bound)
}

func (s *Sieve) survivorsFastest(out []uint64) int { return s.survivorsGo(out) }

func splitFastest(values []uint64, pivot uint64, spare []uint64) int {
	return splitGo(values, pivot, spare, 0, 0)
}

func (*Ranker) rank([]uint64) bool { return false }

func (*Cuts) classifyBlocks([]float64, int, []uint8) int { return 0 }

func editColumns(deltas []editDelta, masks []uint64, stride int, classes []int32) {
	editColumnsGo(deltas, masks, stride, classes)
}

func (Place) halfAngleBlocks([]Place, []uint32, []float64) int { return 0 }

func (*MSM) lanes() int { return 1 }

func (q *MSM) fill(t *Alignment, rows int) { q.fillGo(t, rows) }

func (*Frechet) lanes() int { return 1 }

func (q *Frechet) fill(t *Alignment, rows int) { q.fillGo(t, rows) }

func frameBlocks[R Coordinate]([]float32, []R, []float64, float64, float64) int { return 0 }

func sketchExtent(x []float32) (pair, lane float32) { return sketchExtentGo(x) }

func sketchRound(x []float32, perStep float32, codes []int8, starts []uint32) (errors float32, squares int32) {
	return sketchRoundGo(x, perStep, codes, starts)
}

func productTile(out, left, right []float32, leftStride, rightStride, depth int) {
	productTileGo(out, left, right, leftStride, rightStride, depth)
}

func (n *Nearest) wanting(blocks uint32, lows, highs []float64, stride int) uint32 {
	return n.wantingGo(blocks, lows, highs, stride)
}

func (n *Nearest) offer(blocks uint32, points []float64, stride, count int, first uint32) {
	n.offerGo(blocks, points, stride, count, first)
}
