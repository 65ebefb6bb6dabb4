package pivottable

import (
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
)

// From far away all objects are about as near, so the table rules out few, and visiting
// the rest in its order takes many times as long as a scan.

const (
	// sampledBlocks is how many blocks estimate the share of rows that a radius leaves.
	sampledBlocks = 32
	// minShare is the smallest such share at which a scan can win. The sample cannot resolve less.
	minShare = 1.0 / 64
)

// typicalRanges returns, for each column, a range that holds most rows with a wide margin. It returns
// none for a table that is too small for a scan to save anything.
func (t *table) typicalRanges() []filters.Interval {
	const sampled, outlying = 256, 8
	rows := t.ordered // so that it is the same after inserts, a save and a load
	if rows < sampledBlocks*blockRows {
		return nil
	}
	around := make([]filters.Interval, len(t.pivots))
	cells := make([]uint16, sampled)
	for column := range around {
		for i := range cells {
			cells[i] = t.grid.cell(i*(rows/sampled), column)
		}
		slices.Sort(cells)
		low := float64(cells[outlying])
		high := float64(cells[sampled-1-outlying])
		margin, s := (high-low)*0.75+1, &t.scale
		// Beyond the first and last cells a query is taken to be nearer than it is.
		low = max(low-margin, 0)
		high = min(high+margin, s.tops[column]+1)
		around[column] = filters.Interval{Lo: s.origins[column] + low*s.step, Hi: s.origins[column] + high*s.step}
	}
	if t.simplex != nil {
		around[len(around)-1].Lo = 0 // heights below the floor do not mean that a query is far
	}
	return around
}

// scansInstead hands a query from outside the data to a scan, if that is faster at the
// radius of the moment.
func (s *search) scansInstead() bool {
	g, point := &s.table.grid, s.distances
	if s.table.simplex != nil {
		point = s.window.point
	}
	inside := true
	for column, around := range s.table.typical {
		inside = inside && point[column] >= around.Lo && point[column] <= around.Hi
	}
	if inside {
		return false
	}
	var blocks [sampledBlocks]entry
	for i := range blocks {
		blocks[i] = newEntry(0, uint32((2*i+1)*(len(g.slots)/blockRows)/(2*sampledBlocks)))
	}
	held := len(s.rows)
	s.rows = s.filterRows(s.rows, blocks[:])
	share := float64(len(s.rows)-held) / (sampledBlocks * blockRows)
	s.rows = s.rows[:held]
	return share >= minShare && s.probe.ScanIfCheaper(share, mam.Slot(len(g.slots)))
}
