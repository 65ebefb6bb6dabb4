package vector

import (
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/internal/selection"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

// A block of a sketch stays in the first-level cache, beside the state of a group of queries,
// while those pass over it. A chunk stays in the second-level cache while all groups do.
const (
	sketchBlockBytes = 20 << 10
	sketchGroup      = 16
	sketchChunkBytes = 160 << 10
)

// sketchScan takes queries through a sketch, and bound the rows that pass.
type sketchScan[E Number] struct {
	store    *Store[E]
	queries  []sketchedQuery
	point    []float64
	framed   []float32
	selector selection.Selector[keyedRow]
}

// run scans [from, to) for as long as that pays, and returns the first position that it left.
func (c *sketchScan[E]) run(queries []boundQuery, from, to int, sinks []scan.Sink) int {
	k := &c.store.sketch
	c.queries = grow.Resize(c.queries, len(queries))
	for i, exact := range queries {
		c.point = exact.point(c.point)
		c.framed = kernel.ToFrame(c.framed, &k.frame, c.point, 1)
		if !c.queries[i].Set(c.framed) {
			return from
		}
		c.queries[i].start(k, &c.selector, c.store.norm, exact, sinks[i])
		c.queries[i].Cold = i%sketchGroup == 0
	}
	for start := from; from < to; {
		end := k.blockEnd(from, to, sketchChunkBytes)
		live, falsePositives := false, int64(0)
		for group := range slices.Chunk(c.queries, sketchGroup) {
			c.scanChunk(group, from, end)
			for i := range group {
				live = live || group[i].limit >= 0
				falsePositives += group[i].falsePositives
			}
		}
		from = end
		if !live {
			return to
		}
		// The sketch cannot separate rows that differ by less than its rounding. If it passes
		// too many, the caller scans the rest without it.
		if falsePositives/int64(len(queries)) > int64(minSketchRows+(from-start)/32) {
			break
		}
	}
	for i := range c.queries {
		c.queries[i].measurePending()
	}
	return from
}

func (c *sketchScan[E]) scanChunk(group []sketchedQuery, from, to int) {
	for i := range group {
		group[i].setLimit(group[i].sink.Limit())
	}
	// A batch shares each load among its queries, so it needs no blocks for the first-level cache.
	for ; kernel.SketchBatches() && len(group) >= kernel.SketchBatchSize; group = group[kernel.SketchBatchSize:] {
		c.scanBatch(group[:kernel.SketchBatchSize], from, to)
	}
	for from < to && len(group) > 0 {
		end := c.store.sketch.blockEnd(from, to, sketchBlockBytes)
		for i := range group {
			group[i].scan(from, end)
		}
		from = end
	}
}

func (c *sketchScan[E]) scanBatch(queries []sketchedQuery, from, to int) {
	var batch kernel.SketchBatch
	for i := range queries {
		batch[i] = &queries[i].SketchQuery
	}
	for from < to {
		start := c.store.sketch.FindBatch(&batch, from, to)
		for i := range queries {
			if q := &queries[i]; q.Passed != 0 && q.limit >= 0 {
				q.addCandidates(start, q.Passed)
			}
		}
		from = start + kernel.SketchRows
	}
}

// blockEnd returns where the whole tiles from a position on come to about so many bytes.
func (k *sketch) blockEnd(from, to, bytes int) int {
	return min(to, (from/kernel.SketchRows+max(1, bytes/k.TileBytes()))*kernel.SketchRows)
}
