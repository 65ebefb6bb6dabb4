package metric

import (
	"math"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

type vectorScanner[E Number] struct {
	store  *vectorStore[E]
	query  vectorQuery
	sketch sketchScan[E]
	batch  *vectorBatch[E]
	folds  [kernel.MaxRun]float64
}

func (s *vectorScanner[E]) Prepare(query []E) { prepareVector(&s.query, s.store, query) }

func (s *vectorScanner[E]) PrepareAt(position uint32) {
	q, store, row := &s.query, s.store, int(position)
	scale, start, end := 0.0, row*store.stride(), (row+1)*store.stride()
	if store.norm.directional() {
		scale = store.scales[row]
	}
	switch store.stored {
	case byteType:
		q.vectorMeasure = q.bytes.set(store.norm, store.bytes[start:end], scale, store.bytes, store.scales)
	case singleType:
		q.vectorMeasure = q.singles.set(store.norm, store.singles[start:end], scale, store.singles, store.scales)
	default:
		q.vectorMeasure = q.doubles.set(store.norm, store.doubles[start:end], scale, store.doubles, store.scales)
	}
}

// Width is enough rows for prefetching to overlap their cache misses.
func (s *vectorScanner[E]) Width() int { return 16 }

func (s *vectorScanner[E]) Distances(positions []uint32, limit float64, out []float64) {
	if len(positions) > 0 {
		s.query.distances(positions, limit, out)
	}
}

func (s *vectorScanner[E]) Scan(from, to uint32, sink Sink) {
	start, end := int(from), int(to)
	if s.store.screens(end - start) {
		start = s.sketch.run([]vectorMeasure{s.query.vectorMeasure}, start, end, []Sink{sink})
	}
	if start < end {
		s.query.scan(start, end, sink, s.folds[:])
	}
}

func (s *vectorScanner[E]) ScanBatch(queries [][]E, from, to uint32, sinks []Sink) {
	if from >= to {
		return
	}
	if s.batch == nil {
		s.batch = &vectorBatch[E]{store: s.store, sketch: &s.sketch}
	}
	s.batch.scan(queries, int(from), int(to), sinks, s.folds[:])
}

// vectorMeasure is a query bound to the rows of a store, whatever their types.
type vectorMeasure interface {
	distance(row int, limit float64) float64
	distances(positions []uint32, limit float64, out []float64)
	// point returns the query as the norm sees it: of length 1 if that is directional.
	point(spare []float64) []float64
	// scan reports whether the sink wants more.
	scan(from, to int, sink Sink, folds []float64) bool
}

// vectorQuery has room for each pair of types, and measures with one of them.
type vectorQuery struct {
	vectorMeasure
	bytes            typedQuery[uint8, uint8]
	singles          typedQuery[float32, float32]
	doubles          typedQuery[float64, float64]
	doublesToBytes   typedQuery[float64, uint8]
	doublesToSingles typedQuery[float64, float32]
	narrow           []uint8
	wide             []float64
	scale            [1]float64
}

// prepareVector picks the integer kernels if both sides are bytes.
func prepareVector[E Number](q *vectorQuery, store *vectorStore[E], query []E) {
	if store.count == 0 {
		return
	}
	scale, norm := 1.0, store.norm
	if norm.directional() {
		scale = 1 / vectorLength(query)
	}
	q.scale[0] = scale
	if store.stored == byteType && !norm.directional() {
		if q.narrow = q.narrow[:0]; appendVector(&q.narrow, query, store.stride(), grow.Plan{}) {
			q.vectorMeasure = q.bytes.set(norm, q.narrow, scale, store.bytes, nil)
			return
		}
	}
	q.wide = q.wide[:0]
	appendVector(&q.wide, query, store.stride(), grow.Plan{})
	switch store.stored {
	case byteType:
		q.vectorMeasure = q.doublesToBytes.set(norm, q.wide, scale, store.bytes, store.scales)
	case singleType:
		q.vectorMeasure = q.doublesToSingles.set(norm, q.wide, scale, store.singles, store.scales)
	default:
		q.vectorMeasure = q.doubles.set(norm, q.wide, scale, store.doubles, store.scales)
	}
}

type typedQuery[Q, R Number] struct {
	norm vectorNorm
	kernel.Comparison[Q, R]
}

func (q *typedQuery[Q, R]) set(norm vectorNorm, query []Q, scale float64, rows []R, scales []float64) *typedQuery[Q, R] {
	q.norm, q.Fold, q.Query, q.QueryScale, q.Rows, q.Scales = norm, norm.fold(), query, scale, rows, scales
	return q
}

func (q *typedQuery[Q, R]) point(spare []float64) []float64 {
	point := grow.Resize(spare, len(q.Query))
	if convertNumbers(point, q.Query); q.norm.directional() {
		for i := range point {
			point[i] *= q.QueryScale
		}
	}
	return point
}

func (q *typedQuery[Q, R]) distance(row int, limit float64) float64 {
	return finishDistance(q.norm, &q.Comparison, row, q.One(row, q.norm.bound(limit)), limit)
}

func (q *typedQuery[Q, R]) distances(positions []uint32, limit float64, out []float64) {
	q.Gather(positions, q.norm.bound(limit), out)
	if !q.norm.squared() {
		return
	}
	for i, position := range positions {
		if fold := out[i]; q.norm == normL2 && fold >= tinySquares && fold <= math.MaxFloat64 {
			out[i] = math.Sqrt(fold) // the usual case, without a call
		} else {
			out[i] = finishDistance(q.norm, &q.Comparison, int(position), fold, limit)
		}
	}
}

// scanStep is the most coordinates that a scan reads between looks at the sink's limit.
const scanStep = 1 << 18

func (q *typedQuery[Q, R]) scan(from, to int, sink Sink, folds []float64) bool {
	run := len(folds)
	if len(q.Query) > scanStep/kernel.MaxRun {
		run = max(1, scanStep/len(q.Query))
	}
	for ; from < to; from += run {
		limit := sink.Limit()
		if limit < 0 {
			return false
		}
		bound, folds := q.norm.bound(limit), folds[:min(run, to-from)]
		if q.Run(from, bound, folds) > bound {
			continue
		}
		for i, fold := range folds {
			if fold > bound {
				continue
			}
			if distance := finishDistance(q.norm, &q.Comparison, from+i, fold, limit); distance <= limit {
				if limit = sink.Offer(uint32(from+i), distance); limit < 0 {
					return false
				}
				bound = min(bound, q.norm.bound(limit))
			}
		}
	}
	return true
}
