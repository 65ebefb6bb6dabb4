package metric

import (
	"math"

	"github.com/mamushi/mamushi/internal/grow"
)

// alignment is the table of an elastic distance, a row at a time. A cell's value comes
// from the cells above it, to its left and between those, and is no less than the least
// of them. So cells above a limit lead only to others, and each row needs computing only
// in the window that the row before leaves open.
type alignment struct {
	// Column 0 is a margin. Just outside its window a row holds +Inf, and beyond that anything.
	above, row []float64
	from, to   int // the window of above, both ends included
}

// begin makes a row 0 that lets the alignment start only in the corner.
func (t *alignment) begin(columns int) {
	t.above, t.row = grow.Resize(t.above, columns+2), grow.Resize(t.row, columns+2)
	t.above[0], t.above[1] = 0, math.Inf(1)
	t.from, t.to = 0, 0
}

// first returns the column at which the next row starts.
func (t *alignment) first() int { return max(t.from, 1) }

// advance accepts a row that was computed up to column last, and reports whether any of it is within limit.
func (t *alignment) advance(last int, limit float64) bool {
	from := t.first()
	for from <= last && t.row[from] > limit {
		from++
	}
	for last >= from && t.row[last] > limit {
		last--
	}
	t.row[from-1], t.row[last+1] = math.Inf(1), math.Inf(1)
	t.above, t.row = t.row, t.above
	t.from, t.to = from, last
	return from <= last
}

// beyond returns the least distance that is above limit, as the result of one cut short.
func beyond(limit float64) float64 { return max(math.Nextafter(limit, math.Inf(1)), 0) }

// lesser is min for numbers that are not negative, which are in the order of their bits.
// It is much faster than min, which must handle NaN and −0.
func lesser(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}

// greater is to max as lesser is to min.
func greater(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}
