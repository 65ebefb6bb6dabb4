package vector

import (
	"math"
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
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
	store   *Store[E]
	queries []sketchedQuery
	point   []float64
}

// run scans [from, to) for as long as that pays, and returns the first position that it left.
func (c *sketchScan[E]) run(queries []boundQuery, from, to int, sinks []scan.Sink) int {
	k := &c.store.sketch
	c.queries = grow.Resize(c.queries, len(queries))
	for i, exact := range queries {
		c.point = exact.point(c.point)
		if !c.queries[i].Set(k.toFrame(c.point)) {
			return from
		}
		c.queries[i].start(k, c.store.norm, exact, sinks[i])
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

// sketchedQuery is one query on its way through a sketch. Rows that pass are not measured
// at once: in a search for nearest neighbours, later ones make most of them needless.
type sketchedQuery struct {
	kernel.SketchQuery
	sketch *sketch
	norm   Norm
	exact  boundQuery
	sink   scan.Sink

	limit          float64   // the sink's last limit
	radius         float64   // the limit as a Euclidean distance in the sketch's frame
	minRadius      float64   // the radius for a limit of 0
	rank           int       // how many neighbours the sink wants, or 0
	upperBounds    []float64 // the lowest upper bounds, up to rank of them, rising
	pending        []uint64  // candidates: a float32 lower bound in the high half, a position in the low
	falsePositives int64     // rows that were measured and too far

	positions [8]uint32
	distances [8]float64
}

func (q *sketchedQuery) start(sketch *sketch, norm Norm, exact boundQuery, sink scan.Sink) {
	const highestRank = 1024 // beyond it, keeping upperBounds in order costs more than it saves
	q.sketch, q.norm, q.exact, q.sink = sketch, norm, exact, sink
	q.limit, q.radius = math.Inf(1), math.Inf(1)
	q.rank, q.falsePositives = 0, 0
	q.upperBounds, q.pending = q.upperBounds[:0], q.pending[:0]
	q.minRadius = norm.radius(0) * sketch.scale
	if ranker, ok := sink.(scan.Ranker); ok && ranker.Rank() <= highestRank {
		q.rank = ranker.Rank()
	}
	q.SetLimit(q.radius)
}

func (q *sketchedQuery) setLimit(limit float64) {
	if limit < q.limit {
		q.limit = limit
		q.tighten(q.norm.radius(max(limit, 0)) * q.sketch.scale)
	}
}

func (q *sketchedQuery) tighten(radius float64) {
	if radius < q.radius {
		q.radius = radius
		q.SetLimit(radius)
	}
}

func (q *sketchedQuery) scan(from, to int) {
	for from < to && q.limit >= 0 {
		start, passed := q.sketch.Find(&q.SketchQuery, from, to)
		q.addCandidates(start, passed)
		from = start + kernel.SketchRows
	}
}

func (q *sketchedQuery) addCandidates(start int, passed uint32) {
	for ; passed != 0; passed &= passed - 1 {
		q.addCandidate(uint32(start + bits.TrailingZeros32(passed)))
	}
	if room := 64 + 8*q.rank; len(q.pending) >= room {
		q.dropFar()
		if len(q.pending) >= room/2 {
			q.measurePending()
		}
	}
}

func (q *sketchedQuery) addCandidate(position uint32) {
	low, high := q.sketch.Bounds(&q.SketchQuery, position)
	key := math.Float32bits(float32(low * (1 - 0x1p-20)))
	if low < 0x1p-100 {
		key = 0
	}
	q.pending = append(q.pending, uint64(key)<<32|uint64(position))
	if len(q.upperBounds) < q.rank {
		q.upperBounds = append(q.upperBounds, high)
	} else if q.rank == 0 || high >= q.upperBounds[q.rank-1] {
		return
	}
	upperBounds := q.upperBounds
	at := len(upperBounds) - 1
	for ; at > 0 && upperBounds[at-1] > high; at-- {
		upperBounds[at] = upperBounds[at-1]
	}
	upperBounds[at] = high
	if len(upperBounds) == q.rank {
		// The sink needs nothing beyond the rank-th upper bound. The margin covers rounding.
		q.tighten(upperBounds[q.rank-1]*(1+0x1p-20) + q.minRadius)
	}
}

func (q *sketchedQuery) isFar(row uint64) bool {
	return float64(math.Float32frombits(uint32(row>>32))) > q.radius
}

func (q *sketchedQuery) dropFar() {
	kept := 0
	for _, row := range q.pending {
		q.pending[kept] = row
		if !q.isFar(row) {
			kept++
		}
	}
	q.pending = q.pending[:kept]
}

// measurePending takes the likeliest rows first, a few at a time so that their cache misses overlap.
func (q *sketchedQuery) measurePending() {
	q.dropFar()
	slices.Sort(q.pending)
	for rows := q.pending; len(rows) > 0 && !q.isFar(rows[0]) && q.limit >= 0; {
		positions := q.positions[:0]
		for ; len(rows) > 0 && len(positions) < cap(positions) && !q.isFar(rows[0]); rows = rows[1:] {
			positions = append(positions, uint32(rows[0]))
		}
		q.exact.distances(positions, q.limit, q.distances[:])
		for i, position := range positions {
			if q.distances[i] <= q.limit {
				q.setLimit(q.sink.Offer(position, q.distances[i]))
			} else {
				q.falsePositives++
			}
		}
	}
	q.pending = q.pending[:0]
}
