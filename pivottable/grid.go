package pivottable

import (
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/mam"
)

const (
	blockRows = kernel.SieveRows
	groupRows = blockRows * blockRows
	// boxStages is how many stages the blocks' bounding boxes cover. The rows are
	// ordered by those columns alone, so boxes on later ones would be too wide to help.
	boxStages  = 2
	boxColumns = boxStages * kernel.SieveColumns
)

// grid holds the table's cells. A block is 32 rows, a stage is 8 columns, and a tile
// is where they cross. A group is 32 blocks.
type grid struct {
	columns        int
	slots          []mam.Slot      // of each row
	stages         [][]kernel.Tile // by stage, then by block
	blocks, groups boxes
}

// boxes bound runs of rows. They are two smaller tables, with a row for each run.
type boxes struct {
	span        int // the rows in a run
	count       int
	lows, highs [][]kernel.Tile
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// newGrid returns an empty grid with room for some rows, and may keep their slots in spare.
func newGrid(columns, rows int, spare []mam.Slot) grid {
	tiles := func(stages, rows int) [][]kernel.Tile {
		all := make([][]kernel.Tile, stages)
		for stage := range all {
			all[stage] = grow.Large[kernel.Tile](0, ceilDiv(rows, blockRows))
		}
		return all
	}
	stages := ceilDiv(columns, kernel.SieveColumns)
	boxesOf := func(span int) boxes {
		stages, runs := min(stages, boxStages), ceilDiv(rows, span)
		return boxes{span: span, lows: tiles(stages, runs), highs: tiles(stages, runs)}
	}
	return grid{
		columns: columns, slots: slices.Grow(spare, rows), stages: tiles(stages, rows),
		blocks: boxesOf(blockRows), groups: boxesOf(groupRows),
	}
}

func cellIn(stages [][]kernel.Tile, row, column int) *uint16 {
	r, c := uint(row), uint(column)
	return &stages[c/kernel.SieveColumns][r/blockRows][kernel.CellAt(r%blockRows, c%kernel.SieveColumns)]
}

func (g *grid) cell(row, column int) uint16 { return *cellIn(g.stages, row, column) }

// add appends rows that end within one block, and widens the boxes round them. Their cells come row after row.
func (g *grid) add(slots []mam.Slot, cells []uint16) {
	row := len(g.slots)
	g.slots = append(g.slots, slots...)
	if row%blockRows == 0 {
		extend(g.stages)
	}
	var lows, highs [boxColumns]uint16
	for column := range g.columns {
		tile := &g.stages[column/kernel.SieveColumns][row/blockRows]
		place := kernel.CellAt(uint(row%blockRows), uint(column%kernel.SieveColumns))
		for i := column; i < len(cells); i += g.columns {
			tile[place%uint(len(tile))] = cells[i]
			place += kernel.CellAt(1, 0)
		}
		if column < boxColumns {
			lows[column], highs[column] = columnSpan(cells[column:], g.columns)
		}
	}
	for _, corner := range [][]uint16{lows[:], highs[:]} {
		g.blocks.widen(row, first(corner, g.columns))
		g.groups.widen(row, first(corner, g.columns))
	}
}

// columnSpan returns the least and the most of the cells that are a stride apart.
func columnSpan(cells []uint16, stride int) (low, high uint16) {
	low = lastCell
	for i := 0; i < len(cells); i += stride {
		low, high = min(low, cells[i]), max(high, cells[i])
	}
	return low, high
}

func (b *boxes) widen(row int, cells []uint16) {
	run := row / b.span
	opens := run == b.count
	if opens {
		b.count++
		if run%blockRows == 0 {
			extend(b.lows)
			extend(b.highs)
		}
	}
	for column, cell := range cells {
		low := cellIn(b.lows, run, column)
		high := cellIn(b.highs, run, column)
		if opens {
			*low = cell
		}
		*low, *high = min(*low, cell), max(*high, cell)
	}
}

// hold reports whether a cell of a row is inside the row's box.
func (b *boxes) hold(row, column int, cell uint16) bool {
	return column >= boxColumns || *cellIn(b.lows, row/b.span, column) <= cell && cell <= *cellIn(b.highs, row/b.span, column)
}

func extend(stages [][]kernel.Tile) {
	for stage := range stages {
		stages[stage] = append(stages[stage], kernel.Tile{})
	}
}

func (g *grid) bytes() int {
	total := 4 * cap(g.slots)
	for _, stages := range [][][]kernel.Tile{g.stages, g.blocks.lows, g.blocks.highs, g.groups.lows, g.groups.highs} {
		for _, tiles := range stages {
			total += 2 * len(kernel.Tile{}) * cap(tiles)
		}
	}
	return total
}
