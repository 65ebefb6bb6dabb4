package pivottable

import (
	"slices"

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
			all[stage] = make([]kernel.Tile, 0, ceilDiv(rows, blockRows))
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

// add appends a row, and widens the boxes round it.
func (g *grid) add(slot mam.Slot, cells []uint16) {
	row := len(g.slots)
	g.slots = append(g.slots, slot)
	if row%blockRows == 0 {
		extend(g.stages)
	}
	for column, cell := range cells {
		*cellIn(g.stages, row, column) = cell
	}
	cells = cells[:min(len(cells), boxColumns)]
	g.blocks.widen(row, cells)
	g.groups.widen(row, cells)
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
