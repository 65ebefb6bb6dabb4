package vector

import (
	"math"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

// minProductLength is the shortest row for which a matrix product beats measuring each pair.
const minProductLength = 64

// DistanceTable is bulk.Tabulator's. It takes bytes under L2, whose matrix product is exact in integers.
func (s *Scanner[E]) DistanceTable(queries [][]E, positions []uint32, out []float64) bool {
	store, stride := s.store, s.store.stride()
	if store.norm != L2 || store.stored != byteType || stride < minProductLength || stride > kernel.MaxScreenLength ||
		len(queries) < minScreenQueries || len(positions) < minScreenRows {
		return false
	}
	if s.table == nil {
		s.table = new(byteProduct)
	}
	p := s.table
	p.reset(len(queries), stride, out)
	for i, query := range queries {
		if !kernel.NarrowToBytes(p.query, query) {
			return false
		}
		p.widen(p.query, 0)
		p.screen.SetWords(i, p.words[:stride], p.squares[0])
		p.screen.SetBound(i, math.Inf(1))
	}
	for p.first = 0; p.first < len(positions); p.first += kernel.TileRows {
		// The last tile is filled up with rows of the one before, which get their distances twice.
		p.first = min(p.first, len(positions)-kernel.TileRows)
		for i, position := range positions[p.first:][:kernel.TileRows] {
			p.widen(store.bytes[int(position)*stride:][:stride], i)
		}
		next := int(positions[min(p.first+kernel.TileRows, len(positions)-1)])
		p.screen.Run(kernel.AsBytes(p.words), p.squares[:], store.memory(next, next+1), p)
	}
	p.out = nil
	return true
}

// byteProduct is a [kernel.Screen] that passes every pair, on a grid that changes no byte.
type byteProduct struct {
	screen  kernel.Screen
	grid    kernel.Grid
	query   []uint8
	words   []int16 // of one tile of rows
	squares [kernel.TileRows]int32

	queries int
	first   int // the place of the tile among the positions
	out     []float64
}

func (p *byteProduct) reset(queries, stride int, out []float64) {
	p.queries, p.out = queries, out
	p.screen.Reset(queries, stride, false)
	p.grid = kernel.Grid{Centre: grow.Resize(p.grid.Centre, stride+kernel.GridPadding), Density: 1, Reach: kernel.MaxReach(stride)}
	p.words = grow.Resize(p.words, kernel.TileRows*stride+kernel.GridPadding)
	p.query = grow.Resize(p.query, stride)
	clear(p.query)
}

// widen sets a row of the tile. Rows must be set in order.
func (p *byteProduct) widen(row []uint8, i int) {
	kernel.Quantise(&p.grid, row, len(row), nil, p.words[i*len(row):], p.squares[i:i+1])
}

// Visit takes a pair.
func (p *byteProduct) Visit(query, row int, squaredDistance int64) {
	p.out[(p.first+row)*p.queries+query] = math.Sqrt(float64(squaredDistance))
}
