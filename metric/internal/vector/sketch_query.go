package vector

import (
	"math"
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/internal/selection"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

// keyedRow is a float32 that is not negative above a position, so that rows order by that number.
type keyedRow uint64

func newKeyedRow(key float32, position uint32) keyedRow {
	return keyedRow(math.Float32bits(key))<<32 | keyedRow(position)
}

func (r keyedRow) key() float64     { return float64(math.Float32frombits(uint32(r >> 32))) }
func (r keyedRow) position() uint32 { return uint32(r) }

// sketchedQuery is one query on its way through a sketch. Rows that pass are not measured
// at once: in a search for nearest neighbours, later ones make most of them needless.
type sketchedQuery struct {
	kernel.SketchQuery
	sketch   *sketch
	selector *selection.Selector[keyedRow]
	norm     Norm
	exact    boundQuery
	sink     scan.Sink

	limit          float64    // the sink's last limit
	radius         float64    // the limit as a Euclidean distance in the sketch's frame
	minRadius      float64    // the radius for a limit of 0
	rank           int        // how many neighbours the sink wants, or 0
	reservoir      []keyedRow // by upper bound: the rank lowest, and those that have come since they were selected
	worst          keyedRow   // what a row must be below to enter the reservoir
	pending        []keyedRow // by lower bound: the rows to measure
	falsePositives int64      // rows that were measured and too far

	positions [32]uint32
	distances [32]float64
}

func (q *sketchedQuery) start(sketch *sketch, selector *selection.Selector[keyedRow], norm Norm, exact boundQuery, sink scan.Sink) {
	q.sketch, q.selector = sketch, selector
	q.norm, q.exact, q.sink = norm, exact, sink
	q.limit, q.radius = math.Inf(1), math.Inf(1)
	q.rank, q.falsePositives = 0, 0
	q.reservoir, q.pending = q.reservoir[:0], q.pending[:0]
	q.minRadius = norm.radius(0) * sketch.frame.Scale
	if ranker, ok := sink.(scan.Ranker); ok && ranker.Rank() <= maxRank {
		q.rank = ranker.Rank()
	}
	q.worst = 0
	if q.rank > 0 {
		q.worst = math.MaxUint64
	}
	q.SetLimit(q.radius)
}

// maxRank keeps one selection to about a millisecond, after which a scan must ask its sink again.
const maxRank = 1 << 16

func (q *sketchedQuery) setLimit(limit float64) {
	if limit < q.limit {
		q.limit = limit
		q.tighten(q.norm.radius(max(limit, 0)) * q.sketch.frame.Scale)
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
		position := uint32(start + bits.TrailingZeros32(passed))
		low, high := q.sketch.Bounds(&q.SketchQuery, position)
		q.pending = append(q.pending, newKeyedRow(low, position))
		// The row is written whether or not it is kept, since a branch would be mispredicted.
		row, kept := newKeyedRow(high, position), len(q.reservoir)
		q.reservoir = append(q.reservoir, row)
		if row < q.worst {
			kept++
		}
		q.reservoir = q.reservoir[:kept]
	}
	if len(q.reservoir) > q.rank+q.rank/2 {
		q.selectNearest()
	}
	if room := 64 + 4*q.rank; len(q.pending) >= room {
		q.pending = keepLast(q.pending, q.splitNear(q.pending))
		if len(q.pending) >= room*3/4 {
			q.measurePending()
		}
	}
}

// selectNearest tightens the radius to the rank-th upper bound, beyond which the sink needs nothing.
func (q *sketchedQuery) selectNearest() {
	if q.rank > 0 && len(q.reservoir) >= q.rank {
		q.reservoir = keepLast(q.reservoir, q.selector.LowestLast(q.reservoir, q.rank, q.rank/32))
		q.worst = slices.Max(q.reservoir)
		q.tighten(q.worst.key() + q.minRadius)
	}
}

func keepLast(rows []keyedRow, start int) []keyedRow { return append(rows[:0], rows[start:]...) }

// splitNear moves the rows that may be within the radius to the end, and returns where they start.
func (q *sketchedQuery) splitNear(rows []keyedRow) int {
	// Rounding the radius either way drops no key that is within it.
	return q.selector.Split(rows, newKeyedRow(float32(min(q.radius, math.MaxFloat32)), math.MaxUint32))
}

// measurePending takes the likeliest rows first, since they may spare the rest.
func (q *sketchedQuery) measurePending() {
	q.selectNearest()
	rows := q.pending
	for n := max(q.rank, 8); len(rows) > 0 && q.limit >= 0; n = max(8, len(rows)/4) {
		rows = rows[q.splitNear(rows):]
		start := q.selector.LowestLast(rows, n, n/32)
		q.measure(rows[start:])
		rows = rows[:start]
	}
	q.pending = q.pending[:0]
}

// measure takes several rows at a time, so that their cache misses overlap.
func (q *sketchedQuery) measure(rows []keyedRow) {
	for len(rows) > 0 && q.limit >= 0 {
		positions := q.positions[:0]
		for ; len(rows) > 0 && len(positions) < cap(positions); rows = rows[1:] {
			if rows[0].key() <= q.radius {
				positions = append(positions, rows[0].position())
			}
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
}
