package vector

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

const (
	// batchBlockBytes of rows stay in the second-level cache while all queries pass over them.
	batchBlockBytes = 96 << 10
	maxBatchRows    = 256 * kernel.TileRows
	maxBatchQueries = 512
	// Below these numbers, setting up a screen costs more than it saves.
	minScreenQueries, minScreenRows = 4, 128
)

// batchScan answers many queries in one pass over a store.
//
// Sums of squares go through the store's sketch, or where it has none or that is too
// coarse, through a [kernel.Screen]. Bytes under L2 get their exact distances from
// it. Anything else is rounded to a grid, a block at a time, and
// only the pairs that the grid cannot rule out are measured.
type batchScan[E Number] struct {
	store   *Store[E]
	queries []anyQuery
	bound   []boundQuery // the queries, as the sketch takes them
	sketch  *sketchScan[E]
	sinks   []scan.Sink
	limits  []float64

	screen         kernel.Screen
	exact          bool // the screen sees the coordinates themselves
	grid           kernel.Grid
	rounding       float64 // the most that rounding adds to a distance on the grid
	first          int     // the position of the current block
	falsePositives int64   // pairs that passed the screen and were too far
	words          []int16
	squares        []int32
	origin         kernel.Comparison[uint8, uint8]
	sample         [2 * gridSample][]float64
}

func (b *batchScan[E]) scan(queries [][]E, from, to int, sinks []scan.Sink, folds []float64) {
	for len(queries) > 0 {
		n := min(len(queries), maxBatchQueries)
		b.queries, b.sinks = grow.Resize(b.queries, n), sinks[:n]
		b.exact = b.store.norm == L2
		b.bound = b.bound[:0]
		for i := range b.queries {
			q := &b.queries[i]
			prepareQuery(q, b.store, queries[i])
			b.exact = b.exact && q.boundQuery == &q.bytes
			b.bound = append(b.bound, q.boundQuery)
		}
		start := from
		if b.store.screens(to-from, b.sinks) {
			start = b.sketch.run(b.bound, from, to, b.sinks)
		}
		b.scanBlocks(b.screenBlocks(queries[:n], start, to, folds), to, folds)
		queries, sinks = queries[n:], sinks[n:]
	}
	b.sinks = nil
}

// scanBlocks bound every pair, in an order that reads memory once.
func (b *batchScan[E]) scanBlocks(from, to int, folds []float64) {
	block := max(1, batchBlockBytes/(b.store.stride()*int(b.store.stored)))
	for live := true; live && from < to; from += block {
		live = false
		for i, sink := range b.sinks {
			live = b.queries[i].scan(from, min(from+block, to), sink, folds) || live
		}
	}
}

// screenBlocks screens what it can, and returns the first position that it left.
func (b *batchScan[E]) screenBlocks(queries [][]E, from, to int, folds []float64) int {
	store, stride := b.store, b.store.stride()
	if !store.norm.Squared() || len(queries) < b.fewestScreened() || to-from < minScreenRows ||
		stride > kernel.MaxScreenLength || !b.chooseGrid(queries, from, to) {
		return from
	}
	asBytes := b.exact && kernel.ScreensBytes()
	// The more queries, the shorter a block must be for their limits to be asked in time.
	block := batchBlockBytes / (stride * int(store.stored)) * 256 / max(256, len(queries))
	block = min(max(block/kernel.TileRows, 1)*kernel.TileRows, maxBatchRows)
	b.squares = grow.Resize(b.squares, block)
	b.words = grow.Resize(b.words, block*kernel.WordStride(stride)+kernel.GridPadding)
	b.setQueries(queries, asBytes)

	// A grid too coarse for the limits passes so many pairs that measuring all is faster.
	b.falsePositives = 0
	for start := from; to-from >= kernel.TileRows && b.falsePositives/int64(len(queries)) <= int64(minScreenRows+(from-start)/8); {
		if !b.refreshLimits() {
			return to
		}
		n := min(block, (to-from)/kernel.TileRows*kernel.TileRows)
		rows, squares := kernel.AsBytes(b.words), b.squares[:n]
		b.first = from
		if asBytes {
			rows = store.memory(from, from+n)
			b.byteSquares(squares, folds)
		} else {
			b.quantiseBlock(squares)
		}
		from += n
		b.screen.Run(rows, squares, store.memory(from, min(from+block, to)), b)
	}
	return from
}

// fewestScreened returns the number of queries from which a screen pays. Long rows of bytes are
// measured much faster than they are widened for it.
func (b *batchScan[E]) fewestScreened() int {
	if b.exact && !kernel.ScreensBytes() {
		return min(max(minScreenQueries, b.store.stride()/16), 4*minScreenQueries)
	}
	return minScreenQueries
}

func (b *batchScan[E]) setQueries(queries [][]E, asBytes bool) {
	b.screen.Reset(len(queries), b.store.stride(), asBytes)
	b.limits = grow.Resize(b.limits, len(queries))
	for i, query := range queries {
		b.limits[i] = math.NaN() // equal to no limit, so that the first is set
		if asBytes {
			b.screen.SetBytes(i, b.queries[i].narrow)
			continue
		}
		var scale []float64
		if b.store.norm.Directional() {
			scale = b.queries[i].scale[:]
		}
		kernel.Quantise(&b.grid, query, len(query), scale, b.words, b.squares[:1])
		b.screen.SetWords(i, b.words[:len(query)], b.squares[0])
	}
	if asBytes {
		b.origin.Fold, b.origin.Rows = kernel.SumSquares, b.store.bytes
		b.origin.Query = grow.Resize(b.origin.Query, b.store.stride())
		for i := range b.origin.Query {
			b.origin.Query[i] = kernel.ByteOrigin
		}
	}
}

func (b *batchScan[E]) byteSquares(squares []int32, folds []float64) {
	for start := 0; start < len(squares); start += len(folds) {
		run := folds[:min(len(folds), len(squares)-start)]
		b.origin.Run(b.first+start, math.Inf(1), run)
		for i, fold := range run {
			squares[start+i] = int32(fold)
		}
	}
}

func (b *batchScan[E]) quantiseBlock(squares []int32) {
	s, stride := b.store, b.store.stride()
	scales := s.scales[min(b.first, len(s.scales)):]
	switch s.stored {
	case byteType:
		kernel.Quantise(&b.grid, s.bytes[b.first*stride:], stride, scales, b.words, squares)
	case singleType:
		kernel.Quantise(&b.grid, s.singles[b.first*stride:], stride, scales, b.words, squares)
	default:
		kernel.Quantise(&b.grid, s.doubles[b.first*stride:], stride, scales, b.words, squares)
	}
}

// refreshLimits reports whether any sink still wants something.
func (b *batchScan[E]) refreshLimits() (live bool) {
	for i, sink := range b.sinks {
		limit := sink.Limit()
		b.setLimit(i, limit)
		live = live || limit >= 0
	}
	return live
}

func (b *batchScan[E]) setLimit(query int, limit float64) {
	if limit == b.limits[query] {
		return
	}
	b.limits[query] = limit
	switch {
	case limit < 0:
		b.screen.SetBound(query, -1)
	case b.exact:
		b.screen.SetBound(query, L2.Bound(limit))
	default:
		// A pair within the limit is truly within limit·(1 + RelativeError). Clamping
		// brings it no further apart on the grid, and rounding by at most b.rounding.
		if b.store.norm != L2 {
			limit = math.Sqrt(b.store.norm.Bound(limit))
		}
		reach := (limit*b.grid.Density + b.rounding) * (1 + 0x1p-20)
		b.screen.SetBound(query, reach*reach)
	}
}

// Visit takes a pair that passed the screen.
func (b *batchScan[E]) Visit(query, row int, squaredDistance int64) {
	limit, distance := b.limits[query], math.Sqrt(float64(squaredDistance))
	if !b.exact {
		distance = b.queries[query].distance(b.first+row, limit)
	}
	if distance > limit {
		b.falsePositives++
		return
	}
	b.setLimit(query, b.sinks[query].Offer(uint32(b.first+row), distance))
}

// gridSample is how many rows, and how many queries, decide the grid.
const gridSample = 15

// chooseGrid fits a grid to most rows and queries, and reports whether it found
// one. A bad fit slows the scan, but loses no hit. Medians keep outliers from coarsening it.
func (b *batchScan[E]) chooseGrid(queries [][]E, from, to int) bool {
	store, g := b.store, &b.grid
	g.Centre = grow.Resize(g.Centre, store.stride()+kernel.GridPadding)
	clear(g.Centre)
	g.Density, g.Reach = 1, kernel.MaxReach(store.stride())
	if b.exact {
		return true
	}
	for i := range gridSample {
		b.sample[i] = store.point(b.sample[i], from+(to-from)/gridSample*i)
		q, point := i*len(queries)/gridSample, grow.Resize(b.sample[gridSample+i], store.dimension)
		for j, x := range queries[q] {
			point[j] = float64(x) * b.queries[q].scale[0]
		}
		b.sample[gridSample+i] = point
	}
	var extents [2 * gridSample]float64
	for j := range store.dimension {
		s := &b.sample
		// A median of medians of three rows each is near enough, and needs no sort.
		g.Centre[j] = medianOfThree(medianOfThree(s[0][j], s[5][j], s[10][j]),
			medianOfThree(s[2][j], s[7][j], s[12][j]), medianOfThree(s[4][j], s[9][j], s[14][j]))
	}
	for i, point := range b.sample {
		extents[i] = Distance(Max, point, g.Centre[:store.dimension], math.Inf(1))
	}
	slices.Sort(extents[:])
	extent := extents[len(extents)*7/8]
	if extent == 0 {
		extent = extents[len(extents)-1]
	}
	g.Density, b.rounding = g.Reach/(2*extent), math.Sqrt(float64(store.dimension))
	return extent > 1/MaxCoordinate
}

func medianOfThree(a, b, c float64) float64 { return max(min(a, b), min(max(a, b), c)) }
