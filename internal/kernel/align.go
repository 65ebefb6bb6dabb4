package kernel

import (
	"math"

	"github.com/mamushi/mamushi/internal/grow"
)

// AlignLanes is how many objects [Align] should get at once.
const AlignLanes = 4

// alignRows is how many rows are filled before the window is narrowed again.
const alignRows = 8

// Recurrence is a query under an elastic distance: [*MSM] or [*Frechet]. The distance is the last
// cell of a table with a column for each point of the query, and a row for each of the object.
type Recurrence interface {
	// shape returns the number of the query's points, the coordinates in each, and the least that
	// a step along a row or down a column adds to a cell.
	shape() (columns, dim int, toll float64)
	// lanes returns how many tables fill works on side by side: 1 or AlignLanes.
	lanes() int
	// fill computes the rows of t.points.
	fill(t *Alignment, rows int)
}

// Alignment is the latest row of the tables of one query and several objects, one in each lane.
// Lanes hold float64 and round as a single table does, so every kernel gives the same bits.
//
// A cell comes from those above it, to its left and between them, and is no less than the least of
// them. It is live if the last cell can still be reached from it within the limit. Dead cells lead
// only to others, so a row is computed only in the window that the row before leaves open.
// The zero value is ready for use.
type Alignment struct {
	window
	lanes int
	// Column 0 is a margin. Just outside the window a row holds +Inf, and beyond that anything.
	cells  []float64 // by column, then lane
	points []float64 // of the next rows: by row, then coordinate, then lane
}

// window says which cells are live. The assembly knows the order of the fields.
type window struct {
	from, to int // both included
	columns  int
	toll     float64
	// reach is the limit, with room for rounding. It is negative in an idle lane.
	reach [AlignLanes]float64
	// level is the column from which the diagonal leads to the last cell. From any other
	// column, each one between costs a toll.
	level [AlignLanes]float64
	// previous is the value of the latest row, for MSM.
	previous [AlignLanes]float64
}

// Align sets out[i] to the last cell of the table of objects[i] if that is at most limits[i], and
// otherwise to a number above it. The query and each object have one or more whole points.
func Align[E Coordinate](t *Alignment, query Recurrence, objects [][]E, limits, out []float64) {
	t.lanes = query.lanes()
	for from := 0; from < len(objects); from += t.lanes {
		to := min(from+t.lanes, len(objects))
		alignLanes(t, query, objects[from:to], limits[from:to], out[from:to])
	}
}

func alignLanes[E Coordinate](t *Alignment, query Recurrence, objects [][]E, limits, out []float64) {
	columns, dim, toll := query.shape()
	t.begin(columns, dim, toll)
	var rowsLeft [AlignLanes]int
	for lane, object := range objects {
		rowsLeft[lane] = len(object) / dim
		t.open(lane, rowsLeft[lane], limits[lane])
		out[lane] = math.Inf(1)
	}
	for done := 0; t.from <= t.to; t.narrow() {
		rows := alignRows
		for _, left := range rowsLeft {
			if left > 0 {
				rows = min(rows, left)
			}
		}
		for lane, object := range objects {
			if rowsLeft[lane] > 0 {
				copyToLane(t.points[lane:], t.lanes, object[done*dim:][:rows*dim])
			}
		}
		query.fill(t, rows)
		done += rows
		for lane := range objects {
			rowsLeft[lane] -= rows
			if rowsLeft[lane] == 0 {
				out[lane] = t.finish(lane)
			}
		}
	}
}

func copyToLane[E Coordinate](lane []float64, lanes int, values []E) {
	for i, x := range values {
		lane[i*lanes] = float64(x)
	}
}

// begin makes a row 0 that lets an alignment start only in the corner. Every lane is idle.
func (t *Alignment) begin(columns, dim int, toll float64) {
	t.window = window{columns: columns, toll: toll}
	for lane := range t.reach {
		t.reach[lane] = -1
	}
	t.cells = grow.Resize(t.cells, (columns+2)*t.lanes)
	t.points = grow.Resize(t.points, alignRows*dim*t.lanes)
	clear(t.cells[:t.lanes])
	t.fence(1)
}

// open gives a lane an object with so many rows.
func (t *Alignment) open(lane, rows int, limit float64) {
	// The tolls that isLive multiplies are added one by one on the way to the last cell. There are
	// fewer than rows+columns such sums, and each may round down by 2⁻⁵³ of its value.
	t.reach[lane] = limit * (1 + float64(rows+t.columns+4)*0x1p-52)
	t.level[lane] = float64(t.columns - rows)
}

// finish returns the last cell of a lane that has had all its rows, and makes the lane idle.
func (t *Alignment) finish(lane int) float64 {
	t.reach[lane] = -1
	if t.to < t.columns {
		return math.Inf(1)
	}
	return t.cells[t.columns*t.lanes+lane]
}

// narrow drops the columns at either end of the window that are dead in every lane.
func (t *Alignment) narrow() {
	for t.from <= t.to && !t.isLive(t.from) {
		t.from++
	}
	for t.from < t.to && !t.isLive(t.to) {
		t.to--
	}
	t.fence(t.from - 1)
	t.fence(t.to + 1)
}

// isLive reports whether a column is live in any lane.
func (t *Alignment) isLive(column int) bool {
	for lane, cell := range t.cells[column*t.lanes:][:t.lanes] {
		if cell+math.Abs(t.level[lane]-float64(column))*t.toll <= t.reach[lane] {
			return true
		}
	}
	return false
}

// fence sets a column to +Inf.
func (t *Alignment) fence(column int) {
	cells := t.cells[column*t.lanes:][:t.lanes]
	for lane := range cells {
		cells[lane] = math.Inf(1)
	}
}

// startRow moves a single lane to its next row. It returns the cell before the first of the row
// above, and the last column that has a neighbour in that row's window.
func (t *Alignment) startRow() (diagonal float64, end int) {
	t.from = max(t.from, 1)
	t.level[0]++
	diagonal = t.cells[t.from-1]
	t.cells[t.from-1] = math.Inf(1)
	return diagonal, min(t.to+1, t.columns)
}

// endRow closes a single lane's row after a column.
func (t *Alignment) endRow(last int) {
	t.to = last
	t.cells[last+1] = math.Inf(1)
}

// lesser is min for numbers that are not negative, which are in the order of their bits.
// It is much faster than min, which must handle NaN and −0.
func lesser(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}

// greater is to max as lesser is to min.
func greater(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}
