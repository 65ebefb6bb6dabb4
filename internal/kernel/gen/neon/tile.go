package main

// A tile has four pairs of columns. Each is 8 vectors of 4 rows, with a row's two cells side by side.
const (
	columnPairs = 4
	pairBytes   = 128
	tileShift   = 9
	boundsShift = 7
)

func sifts() {
	sift("siftPointsMaxNEON", false, false)
	sift("siftPointsSquaresNEON", false, true)
	sift("siftBoxesMaxNEON", true, false)
	sift("siftBoxesSquaresNEON", true, true)
}

func sift(name string, boxes, squares bool) {
	function(name, "(lows, highs *[256]uint16, window *[2][8]uint16, limit, carry uint32, tiles, masks *uint32, "+
		"bounds *[32]uint32, n int) (kept int)")
	lows, highs, from, tiles, masks := param("lows"), param("highs"), param("window"), param("tiles"), param("masks")
	bounds, n, kept := param("bounds"), param("n"), number(0)
	limit, carry, weights := spread(s4, param("limit")), spread(s4, param("carry")), bitWeights()
	window := newVectors(2 * columnPairs)
	for _, end := range window {
		ld1r(s4, end, from)
		bump(from, 4)
	}
	next, before, ahead := copyOf(tiles), copyOf(bounds), number(4)
	locate := func(table, block scalar) scalar {
		to := newScalar()
		asm("ADD %v<<%d, %v, %v", block, tileShift, table, to)
		return to
	}
	// gapsOf returns how far eight rows are from the window, in a pair of columns.
	gapsOf := func(lowTile, highTile scalar, pair, offset int) []vector {
		gaps := load(2, lowTile, pair*pairBytes+offset)
		defer scope()()
		tops, below := gaps, newVector()
		if boxes {
			tops = load(2, highTile, pair*pairBytes+offset)
		}
		for i, gap := range gaps {
			if squares && !boxes {
				uabd(h8, gap, gap, window[pair])
				continue
			}
			uqsub(h8, below, window[pair], tops[i])
			uqsub(h8, gap, gap, window[columnPairs+pair])
			umax(h8, gap, gap, below)
		}
		return gaps
	}
	repeat("tile", n, func() {
		block, mask, after := newScalar(), newScalar(), newScalar()
		asm("SUB $1, %v, %v", n, block)
		lower(block, ahead)
		asm("MOVWU (%v)(%v<<2), %[2]v", next, block)
		prefetch(locate(lows, block), 1<<tileShift)
		if boxes {
			prefetch(locate(highs, block), 1<<tileShift)
		}
		asm("MOVWU.P 4(%v), %v", next, block)
		asm("ADD %v<<%d, %v, %v", kept, boundsShift, bounds, after)
		lowTile, highTile, within := locate(lows, block), locate(highs, block), newVectors(8)
		for i := 0; i < len(within); i += 2 {
			gaps := func(pair int) []vector { return gapsOf(lowTile, highTile, pair, 16*i) }
			rows, join := within[i:i+2], umax
			if squares {
				join = add
				sumSquaredGaps(rows, gaps)
			} else {
				largestGaps(rows, gaps)
			}
			free := scope()
			for j, earlier := range load(2, before, 16*i) {
				and(earlier, earlier, carry)
				join(s4, rows[j], rows[j], earlier)
			}
			free()
			store(rows, after, 16*i)
			for _, row := range rows {
				cmhs(s4, row, limit, row)
			}
		}
		laneBits(mask, s4, within, weights)
		asm("MOVW %v, (%v)(%v<<2)", block, tiles, kept)
		asm("MOVW %v, (%v)(%v<<2)", mask, masks, kept)
		asm("CMP $0, %v", mask)
		asm("CINC NE, %v, %[1]v", kept)
		bump(before, 1<<boundsShift)
	})
	result("kept", kept)
	asm("RET")
}

func largestGaps(rows []vector, gaps func(pair int) []vector) {
	defer scope()()
	most := gaps(0)
	for pair := 1; pair < columnPairs; pair++ {
		free := scope()
		for i, gap := range gaps(pair) {
			umax(h8, most[i], most[i], gap)
		}
		free()
	}
	umaxp(h8, most[0], most[0], most[1])
	for h, row := range rows {
		ushll(half(h), h8, row, most[0])
	}
}

func sumSquaredGaps(rows []vector, gaps func(pair int) []vector) {
	defer scope()()
	upper, multiply := newVectors(len(rows)), umull
	for pair := range columnPairs {
		free := scope()
		for i, gap := range gaps(pair) {
			multiply(low, h8, rows[i], gap, gap)
			multiply(high, h8, upper[i], gap, gap)
		}
		multiply = umlal
		free()
	}
	for i, row := range rows {
		addp(s4, row, row, upper[i])
	}
}
