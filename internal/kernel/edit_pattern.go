package kernel

import (
	"math/bits"
	"slices"
	"unicode/utf8"
)

// editDenseClasses is the largest alphabet for which every class gets a mask in
// every block. Beyond it that would take quadratic memory.
const editDenseClasses = 512

// EditPattern measures Levenshtein distances from one string, with the algorithm of
// Myers, "A fast bit-vector algorithm for approximate string matching based on
// dynamic programming" (1999). The pattern's symbols are the rows of the table, 64 to
// a block, and a column is held as the bits where it rises and where it falls.
//
// Rows are padded at the top so that the last row ends a block. The table is
// continued upward as D[-i][j] = i+j, which no match can disturb.
type EditPattern struct {
	alphabet editAlphabet
	rows     []int32 // the class of each symbol
	blocks   int
	masks    []uint64 // by class, then block: the rows that hold the class

	// For a large alphabet, the rows that hold class c are
	// occurrences[starts[c]:starts[c+1]], and masks is scratch for one column.
	starts, occurrences []int

	columns []int32
	deltas  []editDelta
}

// editDelta marks the rows of a block that are one more, and one less, than the row above.
type editDelta struct{ plus, minus uint64 }

func (d editDelta) sum() int { return bits.OnesCount64(d.plus) - bits.OnesCount64(d.minus) }

// Len returns the number of symbols in the pattern.
func (p *EditPattern) Len() int { return len(p.rows) }

func (p *EditPattern) padding() int { return 64*p.blocks - len(p.rows) }

func (p *EditPattern) sparse() bool { return p.alphabet.classes > editDenseClasses }

// Set makes pattern the string that distances are measured from.
func (p *EditPattern) Set(pattern string) {
	if p.blocks == 1 {
		for _, class := range p.rows {
			p.masks[class] = 0
		}
	} else {
		clear(p.masks)
	}
	p.rows = p.alphabet.build(p.rows, pattern)
	p.blocks = max(1, (len(p.rows)+63)/64)
	if p.sparse() {
		p.listOccurrences()
		return
	}
	p.masks = editResize(p.masks, p.alphabet.classes*p.blocks)
	masks, blocks, padding := p.masks, p.blocks, p.padding()
	for i, class := range p.rows {
		row := padding + i
		masks[int(class)*blocks+row>>6] |= 1 << (row & 63)
	}
}

func (p *EditPattern) listOccurrences() {
	p.masks = editResize(p.masks, p.blocks)
	p.occurrences = editResize(p.occurrences, len(p.rows))
	p.starts = editResize(p.starts, p.alphabet.classes+1)
	clear(p.starts)
	for _, class := range p.rows {
		p.starts[class]++
	}
	for class := range p.alphabet.classes {
		p.starts[class+1] += p.starts[class]
	}
	for i, class := range slices.Backward(p.rows) {
		p.starts[class]--
		p.occurrences[p.starts[class]] = p.padding() + i
	}
}

// Distance returns the distance to text if that is at most limit, and otherwise a
// lower bound on it that is above limit.
func (p *EditPattern) Distance(text string, limit int) int {
	m := len(p.rows)
	if m-len(text) > limit {
		return m - len(text)
	}
	if len(text)-m > limit {
		if n := utf8.RuneCountInString(text); n-m > limit {
			return n - m
		}
	}
	if p.blocks == 1 {
		return p.oneBlock(text)
	}
	p.readColumns(text)
	n := len(p.columns)
	gap := max(m-n, n-m)
	if gap > limit || n == 0 {
		return gap
	}
	plan := newEditPlan(gap, min(limit, max(m, n)))
	for {
		if distance := p.banded(plan); plan.accept(distance) {
			return distance
		}
	}
}

func (p *EditPattern) oneBlock(text string) int {
	masks, minus := p.masks, uint64(1)<<p.padding()-1
	plus, columns := ^minus, 0
	for i := 0; i < len(text); columns++ {
		class, size := int32(text[i]), 1
		if class >= utf8.RuneSelf {
			class, size = p.alphabet.next(text[i:])
		}
		i += size
		match := masks[class] | minus
		same := ((match&plus + plus) ^ plus) | match
		notRising := ((same | plus) &^ minus) << 1
		plus, minus = (plus&same)<<1|notRising&^same, same&^notRising
	}
	return columns + p.padding() + editDelta{plus, minus}.sum()
}

func (p *EditPattern) readColumns(text string) {
	p.columns = editResize(p.columns, len(text))
	if editWiden(p.columns, text) {
		return
	}
	columns, n := p.columns, 0
	for i := 0; i < len(text); n++ {
		class, size := int32(text[i]), 1
		if class >= utf8.RuneSelf {
			class, size = p.alphabet.next(text[i:])
		}
		columns[n] = class
		i += size
	}
	p.columns = columns[:n]
}

// banded makes one pass of a plan. It returns the cost of the best alignment that it
// finds, or one more than the plan's ceiling.
//
// A cell is dead if its value, plus its distance from the diagonal that ends in the
// last cell, is above the limit. That sum never falls along a diagonal, nor on moving
// away from the final one, so the live diagonals are one band that only narrows.
// Columns go 64 at a time, so that the final diagonal meets the corners of blocks.
func (p *EditPattern) banded(plan editPlan) int {
	limit, reached := plan.try, 0
	m, n, padding := len(p.rows), len(p.columns), p.padding()
	p.deltas = editResize(p.deltas, p.blocks)
	deltas, step := p.deltas, (n-1)%64+1
	first, last := 0, min(p.blocks, (padding+(limit+m-n)/2+step+63)/64)
	deltas[0] = editDelta{^uint64(0) << padding, 1<<padding - 1}
	for ready, top := 1, padding; ; step = 64 {
		for ; ready < last; ready++ {
			deltas[ready] = editDelta{plus: ^uint64(0)}
		}
		p.advance(p.columns[reached:reached+step], first, last)
		reached += step
		top += step // the value just above block first

		diagonal := p.blocks - (n-reached)/64
		edge, value := first, top
		for edge < diagonal {
			value += deltas[edge].sum()
			edge++
			if value+64*(diagonal-edge) > limit {
				first, top = edge, value
			}
		}
		if edge == diagonal && value > limit {
			return plan.ceiling + 1
		}
		if reached == n {
			return value
		}
		if edge == diagonal {
			limit = plan.raised(limit, value)
		}
		for ; edge < last && value+64*(edge-diagonal) <= limit; edge++ {
			value += deltas[edge].sum()
		}
		last = min(p.blocks, edge+1)
		ready = min(ready, last)
	}
}

// advance moves blocks [first, last) on by the given columns.
func (p *EditPattern) advance(columns []int32, first, last int) {
	if !p.sparse() {
		editColumns(p.deltas[first:last], p.masks[first:], p.blocks, columns)
		return
	}
	for _, class := range columns {
		rows := p.occurrences[p.starts[class]:p.starts[class+1]]
		i, _ := slices.BinarySearch(rows, 64*first)
		for ; i < len(rows) && rows[i] < 64*last; i++ {
			p.masks[rows[i]>>6] |= 1 << (rows[i] & 63)
		}
		editColumns(p.deltas[first:last], p.masks[first:], 0, []int32{0})
		clear(p.masks[first:last])
	}
}

// editColumnsGo moves deltas on by one column for each class, whose masks start at
// class·stride. The row above the first block rises by one in every column.
func editColumnsGo(deltas []editDelta, masks []uint64, stride int, classes []int32) {
	for _, class := range classes {
		editColumn(deltas, masks[int(class)*stride:])
	}
}

func editColumn(deltas []editDelta, masks []uint64) {
	masks = masks[:len(deltas)]
	var notRisingIn, fallingIn uint64
	for i := range deltas {
		plus, minus := deltas[i].plus, deltas[i].minus
		match := masks[i] | minus | fallingIn
		same := ((match&plus + plus) ^ plus) | match
		notRising, falling := (same|plus)&^minus, plus&same
		notRising, notRisingIn = notRising<<1+notRisingIn, notRising>>63
		falling, fallingIn = falling<<1+fallingIn, falling>>63
		deltas[i] = editDelta{falling | notRising&^same, same &^ notRising}
	}
}
