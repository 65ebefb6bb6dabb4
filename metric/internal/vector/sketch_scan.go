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
// while those pass over it. A stretch stays in the second-level cache while all groups do.
const (
	sketchBlockBytes   = 20 << 10
	sketchGroup        = 16
	sketchStretchBytes = 160 << 10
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
		if c.point = exact.point(c.point); !c.queries[i].Set(k.place(c.point)) {
			return from
		}
		c.queries[i].start(k, c.store.norm, exact, sinks[i])
		c.queries[i].Cold = i%sketchGroup == 0
	}
	for start := from; from < to; {
		end, live, wasted := k.blockEnd(from, to, sketchStretchBytes), false, int64(0)
		for group := range slices.Chunk(c.queries, sketchGroup) {
			c.scanStretch(group, from, end)
			for i := range group {
				live, wasted = live || group[i].limit >= 0, wasted+group[i].wasted
			}
		}
		if from = end; !live {
			return to
		}
		// Among rows that differ by less than its steps, the sketch passes too many.
		if wasted/int64(len(queries)) > int64(minSketchRows+(from-start)/32) {
			break
		}
	}
	for i := range c.queries {
		c.queries[i].measurePending()
	}
	return from
}

func (c *sketchScan[E]) scanStretch(group []sketchedQuery, from, to int) {
	for i := range group {
		group[i].setLimit(group[i].sink.Limit())
	}
	// A team loads so little for each query that the second-level cache keeps up.
	for ; kernel.SketchTeams() && len(group) >= kernel.SketchTeamSize; group = group[kernel.SketchTeamSize:] {
		c.scanTeam(group[:kernel.SketchTeamSize], from, to)
	}
	for from < to && len(group) > 0 {
		end := c.store.sketch.blockEnd(from, to, sketchBlockBytes)
		for i := range group {
			group[i].scan(from, end)
		}
		from = end
	}
}

func (c *sketchScan[E]) scanTeam(queries []sketchedQuery, from, to int) {
	var team kernel.SketchTeam
	for i := range queries {
		team[i] = &queries[i].SketchQuery
	}
	for from < to {
		start := c.store.sketch.FindTogether(&team, from, to)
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

	limit      float64   // the sink's
	reach      float64   // in the sketch's frame: no row further off is wanted
	leastReach float64   // that of a limit of 0
	rank       int       // the sink's, or 0
	highs      []float64 // the lowest upper bounds, up to rank of them, rising
	pending    []uint64  // a lower bound as a float32, above a position
	wasted     int64     // rows that were measured and too far

	positions [8]uint32
	distances [8]float64
}

func (q *sketchedQuery) start(sketch *sketch, norm Norm, exact boundQuery, sink scan.Sink) {
	const highestRank = 1024 // beyond it, keeping highs in order costs more than it saves
	q.sketch, q.norm, q.exact, q.sink = sketch, norm, exact, sink
	q.limit, q.reach, q.rank, q.wasted = math.Inf(1), math.Inf(1), 0, 0
	q.highs, q.pending, q.leastReach = q.highs[:0], q.pending[:0], norm.reach(0)*sketch.scale
	if ranker, ok := sink.(scan.Ranker); ok && ranker.Rank() <= highestRank {
		q.rank = ranker.Rank()
	}
	q.SetLimit(q.reach)
}

func (q *sketchedQuery) setLimit(limit float64) {
	if limit < q.limit {
		q.limit = limit
		q.tighten(q.norm.reach(max(limit, 0)) * q.sketch.scale)
	}
}

func (q *sketchedQuery) tighten(reach float64) {
	if reach < q.reach {
		q.reach = reach
		q.SetLimit(reach)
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
		q.hold(uint32(start + bits.TrailingZeros32(passed)))
	}
	if room := 64 + 8*q.rank; len(q.pending) >= room {
		if q.dropFar(); len(q.pending) >= room/2 {
			q.measurePending()
		}
	}
}

func (q *sketchedQuery) hold(position uint32) {
	low, high := q.sketch.Bounds(&q.SketchQuery, position)
	key := math.Float32bits(float32(low * (1 - 0x1p-20)))
	if low < 0x1p-100 {
		key = 0
	}
	q.pending = append(q.pending, uint64(key)<<32|uint64(position))
	if len(q.highs) < q.rank {
		q.highs = append(q.highs, high)
	} else if q.rank == 0 || high >= q.highs[q.rank-1] {
		return
	}
	highs := q.highs
	at := len(highs) - 1
	for ; at > 0 && highs[at-1] > high; at-- {
		highs[at] = highs[at-1]
	}
	if highs[at] = high; len(highs) == q.rank {
		// With this much to spare, no rounding ranks a row beyond it among those within.
		q.tighten(highs[q.rank-1]*(1+0x1p-20) + q.leastReach)
	}
}

func (q *sketchedQuery) isFar(row uint64) bool {
	return float64(math.Float32frombits(uint32(row>>32))) > q.reach
}

func (q *sketchedQuery) dropFar() {
	kept := 0
	for _, row := range q.pending {
		if q.pending[kept] = row; !q.isFar(row) {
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
				q.wasted++
			}
		}
	}
	q.pending = q.pending[:0]
}
