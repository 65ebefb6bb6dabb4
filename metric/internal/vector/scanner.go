package vector

import (
	"math"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

// Scanner bound distances from a query to the vectors of a Store.
type Scanner[E Number] struct {
	store  *Store[E]
	query  anyQuery
	sketch sketchScan[E]
	batch  *batchScan[E]
	table  *byteProduct
	folds  [kernel.MaxRun]float64
}

// Prepare sets the query.
func (s *Scanner[E]) Prepare(query []E) { prepareQuery(&s.query, s.store, query) }

// PrepareAt makes a stored vector the query.
func (s *Scanner[E]) PrepareAt(position uint32) {
	q, store, row := &s.query, s.store, int(position)
	scale, start, end := 0.0, row*store.stride(), (row+1)*store.stride()
	if store.norm.Directional() {
		scale = store.scales[row]
	}
	switch store.stored {
	case byteType:
		q.boundQuery = q.bytes.set(store.norm, store.bytes[start:end], scale, store.bytes, store.scales)
	case singleType:
		q.boundQuery = q.singles.set(store.norm, store.singles[start:end], scale, store.singles, store.scales)
	default:
		q.boundQuery = q.doubles.set(store.norm, store.doubles[start:end], scale, store.doubles, store.scales)
	}
}

// Width returns enough rows for prefetching to overlap their cache misses.
func (s *Scanner[E]) Width() int { return 16 }

// Distances sets out[i] to the distance to positions[i], or to a number above limit if it is.
func (s *Scanner[E]) Distances(positions []uint32, limit float64, out []float64) {
	if len(positions) > 0 {
		s.query.distances(positions, limit, out)
	}
}

// Scan offers to sink every vector in [from, to) that is within its limit.
func (s *Scanner[E]) Scan(from, to uint32, sink scan.Sink) {
	start, end, sinks := int(from), int(to), []scan.Sink{sink}
	if s.store.screens(end-start, sinks) {
		start = s.sketch.run([]boundQuery{s.query.boundQuery}, start, end, sinks)
	}
	if start < end {
		s.query.scan(start, end, sink, s.folds[:])
	}
}

// ScanBatch is Prepare and Scan for each query with its sink, in one pass over the rows.
func (s *Scanner[E]) ScanBatch(queries [][]E, from, to uint32, sinks []scan.Sink) {
	if from >= to {
		return
	}
	if s.batch == nil {
		s.batch = &batchScan[E]{store: s.store, sketch: &s.sketch}
	}
	s.batch.scan(queries, int(from), int(to), sinks, s.folds[:])
}

// boundQuery is a query bound to the rows of a store, whatever their types.
type boundQuery interface {
	distance(row int, limit float64) float64
	distances(positions []uint32, limit float64, out []float64)
	// point returns the query in float64, scaled to length 1 if the norm is directional.
	point(spare []float64) []float64
	// scan offers the rows within the limit, and reports whether the sink wants more.
	scan(from, to int, sink scan.Sink, folds []float64) bool
}

// anyQuery holds a typedQuery for each pair of types, so that preparing allocates nothing.
// The embedded interface points at the one in use.
type anyQuery struct {
	boundQuery
	bytes            typedQuery[uint8, uint8]
	singles          typedQuery[float32, float32]
	doubles          typedQuery[float64, float64]
	doublesToBytes   typedQuery[float64, uint8]
	doublesToSingles typedQuery[float64, float32]
	narrow           []uint8
	wide             []float64
	scale            [1]float64
}

// prepareQuery picks the integer kernels if both sides are bytes.
func prepareQuery[E Number](q *anyQuery, store *Store[E], query []E) {
	if store.count == 0 {
		return
	}
	scale, norm := 1.0, store.norm
	if norm.Directional() {
		scale = 1 / Length(query)
	}
	q.scale[0] = scale
	if store.stored == byteType && !norm.Directional() {
		q.narrow = q.narrow[:0]
		if appendVector(&q.narrow, query, store.stride(), grow.Plan{}) {
			q.boundQuery = q.bytes.set(norm, q.narrow, scale, store.bytes, nil)
			return
		}
	}
	q.wide = q.wide[:0]
	appendVector(&q.wide, query, store.stride(), grow.Plan{})
	switch store.stored {
	case byteType:
		q.boundQuery = q.doublesToBytes.set(norm, q.wide, scale, store.bytes, store.scales)
	case singleType:
		q.boundQuery = q.doublesToSingles.set(norm, q.wide, scale, store.singles, store.scales)
	default:
		q.boundQuery = q.doubles.set(norm, q.wide, scale, store.doubles, store.scales)
	}
}

type typedQuery[Q, R Number] struct {
	norm Norm
	kernel.Comparison[Q, R]
}

func (q *typedQuery[Q, R]) set(norm Norm, query []Q, scale float64, rows []R, scales []float64) *typedQuery[Q, R] {
	q.norm, q.Fold = norm, norm.fold()
	q.Query, q.QueryScale = query, scale
	q.Rows, q.Scales = rows, scales
	return q
}

func (q *typedQuery[Q, R]) point(spare []float64) []float64 {
	point := grow.Resize(spare, len(q.Query))
	Convert(point, q.Query)
	if q.norm.Directional() {
		for i := range point {
			point[i] *= q.QueryScale
		}
	}
	return point
}

func (q *typedQuery[Q, R]) distance(row int, limit float64) float64 {
	return finishDistance(q.norm, &q.Comparison, row, q.One(row, q.norm.Bound(limit)), limit)
}

func (q *typedQuery[Q, R]) distances(positions []uint32, limit float64, out []float64) {
	q.Gather(positions, q.norm.Bound(limit), out)
	if !q.norm.Squared() {
		return
	}
	for i, position := range positions {
		if fold := out[i]; q.norm == L2 && fold >= TinySquares && fold <= math.MaxFloat64 {
			out[i] = math.Sqrt(fold) // the usual case, without a call
		} else {
			out[i] = finishDistance(q.norm, &q.Comparison, int(position), fold, limit)
		}
	}
}

// scanStep is the most coordinates that a scan reads between looks at the sink's limit.
const scanStep = 1 << 18

func (q *typedQuery[Q, R]) scan(from, to int, sink scan.Sink, folds []float64) bool {
	run := len(folds)
	if len(q.Query) > scanStep/kernel.MaxRun {
		run = max(1, scanStep/len(q.Query))
	}
	for ; from < to; from += run {
		limit := sink.Limit()
		if limit < 0 {
			return false
		}
		bound, folds := q.norm.Bound(limit), folds[:min(run, to-from)]
		if q.Run(from, bound, folds) > bound {
			continue
		}
		for i, fold := range folds {
			if fold > bound {
				continue
			}
			if distance := finishDistance(q.norm, &q.Comparison, from+i, fold, limit); distance <= limit {
				limit = sink.Offer(uint32(from+i), distance)
				if limit < 0 {
					return false
				}
				bound = min(bound, q.norm.Bound(limit))
			}
		}
	}
	return true
}
