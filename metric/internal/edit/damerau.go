package edit

import (
	"math"
	"slices"
	"sync"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

var damerauTables = sync.Pool{New: func() any { return new(damerauTable) }}

// Damerau returns the Damerau-Levenshtein distance, or a number above limit if it is.
func Damerau(a, b string, limit float64) float64 {
	table := damerauTables.Get().(*damerauTable)
	defer damerauTables.Put(table)
	return table.refine(a, b, Levenshtein(a, b, 2*limit), scan.WholeLimit(limit))
}

// damerauTable is scratch space for one distance at a time.
type damerauTable struct {
	a, b  []rune
	cells []int
}

// refine returns the Damerau distance if it is at most limit, and otherwise a number
// above limit. It takes the Levenshtein distance, cut short at twice the limit: a swap
// is two plain edits, so the answer lies between that and its half.
func (t *damerauTable) refine(a, b string, plain float64, limit int) float64 {
	if plain <= 1 || plain > float64(2*limit) {
		return plain
	}
	a, b = trim(a, b)
	t.a, t.b = kernel.AppendSymbols(t.a[:0], a), kernel.AppendSymbols(t.b[:0], b)
	return float64(t.banded(min(limit, int(plain)-1)))
}

// banded returns the distance, or limit+1 if that is less. It follows Lowrance and
// Wagner, "An extension of the string-to-string correction problem" (1975). With unit
// costs a swap pays only if its symbols are neighbours in one of the strings, so three
// rows and one saved cell a column are enough (Zhao and Sahni, "String correction using
// the Damerau-Levenshtein distance", 2019).
func (t *damerauTable) banded(limit int) int {
	const far = math.MaxInt / 2
	a, b := t.a, t.b
	gap := len(b) - len(a)
	if max(gap, -gap) > limit {
		return limit + 1
	}
	// Column j is at index j+1, after one that is out of reach.
	width := len(b) + 3
	t.cells = slices.Grow(t.cells[:0], 4*width)[:4*width]
	for i := range t.cells {
		t.cells[i] = far
	}
	older, above, row, swapFromAbove := t.cells[:width], t.cells[width:2*width], t.cells[2*width:3*width], t.cells[3*width:]
	for j := range len(b) + 1 {
		above[j+1] = j
	}
	for i := 1; i <= len(a); i++ {
		// The matches that a swap starts from lie one diagonal outside its path.
		from, to := max(1, i-(limit-gap)/2-1), min(len(b), i+(limit+gap)/2+1)
		row[from], row[to+2] = far, far
		if from == 1 {
			row[1] = i
		}
		symbol, least, swapFromLeft := a[i-1], row[from], far
		for j := from; j <= to; j++ {
			cell := above[j]
			if symbol == b[j-1] {
				swapFromAbove[j], swapFromLeft = above[j-1]-i, older[j]-j
			} else {
				cell = min(cell, above[j+1], row[j]) + 1
				if j > 1 && b[j-2] == symbol {
					cell = min(cell, swapFromAbove[j]+i)
				}
				if i > 1 && a[i-2] == b[j-1] {
					cell = min(cell, swapFromLeft+j)
				}
			}
			row[j+1], least = cell, min(least, cell)
		}
		if least > limit {
			return limit + 1
		}
		older, above, row = above, row, older
	}
	return min(above[len(b)+1], limit+1)
}
