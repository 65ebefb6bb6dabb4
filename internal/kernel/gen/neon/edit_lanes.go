package main

import "fmt"

func editLanes() {
	for _, s := range []shape{h8, s4, d2} {
		editTails(s)
	}
	editByLength(s4, 1)
	editByLength(d2, 1)
	editByLength(d2, 2)
	editMasks()
	editAdvance()
	editSettle()
}

// block is the rows where a column rises, and where it falls, for a text in each lane.
type block struct{ plus, minus vector }

// carry is the horizontal differences of a block, whose top bits pass to the next.
type carry struct{ notRising, falling vector }

// step moves a block on by one column, and sets out. A nil carry in is a rise. It overwrites match.
func (b block) step(s shape, match vector, in *carry, out carry) {
	defer scope()()
	same, shifted := newVector(), match
	shift := func(v vector, from func() vector) {
		add(s, shifted, v, v)
		if in != nil {
			sri(s, shifted, from(), s.bits()-1)
		}
	}
	orr(match, match, b.minus)
	and(same, match, b.plus)
	add(s, same, same, b.plus)
	if in != nil {
		usra(s, same, in.falling, s.bits()-1) // a fall from above is the carry of the sum
	}
	eor(same, same, b.plus)
	orr(same, same, match)
	orr(out.notRising, same, b.plus)
	bic(out.notRising, out.notRising, b.minus)
	and(out.falling, same, b.plus)
	shift(out.notRising, func() vector { return in.notRising })
	bic(b.minus, same, shifted)
	bic(b.plus, shifted, same)
	shift(out.falling, func() vector { return in.falling })
	orr(b.plus, b.plus, shifted)
}

func newCarry() carry { return carry{newVector(), newVector()} }

// rise adds to each byte of total how many of its rows rise, less how many fall. It overwrites the block.
func (b block) rise(total vector) {
	cnt(b16, b.plus, b.plus)
	cnt(b16, b.minus, b.minus)
	add(b16, total, total, b.plus)
	sub(b16, total, total, b.minus)
}

// sumBytes adds up the signed bytes of each lane.
func sumBytes(s shape, v vector) {
	for from := range s {
		saddlp(from, v, v)
	}
}

// texts is 128 codes, dealt out so that vector i has the i-th of every eight.
type texts []vector

// loadTexts takes a code for each bit of each lane, from the address that locate gives the lane.
func loadTexts(s shape, locate func(lane int, address scalar)) texts {
	to := newVectors(8)
	defer scope()()
	from, address, each := newVectors(8), newScalar(), s.bits()/16
	for lane := range s.lanes() {
		locate(lane, address)
		if each == 1 {
			ldr(16, from[lane], address, 0)
		} else {
			loadInto(from[lane*each:][:each], address, 0)
		}
	}
	for _, round := range [][2][]vector{{to, from}, {from, to}, {to, from}} {
		for i := range 4 {
			uzp1(b16, round[0][i], round[1][2*i], round[1][2*i+1])
			uzp2(b16, round[0][i+4], round[1][2*i], round[1][2*i+1])
		}
	}
	return to
}

// matches sets a bit of to for each code that equals code's.
func (t texts) matches(to, code vector) {
	defer scope()()
	this, earlier := newVector(), to // after an even number of swaps, the last goes to to
	for i, codes := range t {
		cmeq(b16, this, codes, code)
		if i > 0 {
			sri(b16, this, earlier, 1)
		}
		this, earlier = earlier, this
	}
}

// editTails takes two vectors of texts at a time.
func editTails(s shape) {
	function(fmt.Sprintf("editTails%dNEON", s.bits()),
		fmt.Sprintf("(codes *byte, ends *int, positions *uint32, batches int, query *byte, n int, out *uint%d)", s.bits()))
	codes, ends, positions, query, n, out := param("codes"), param("ends"), param("positions"), param("query"), param("n"), param("out")
	asm("SUB $%d, %v", s.bits(), codes)
	separator := filled(0xFF)
	repeat("batch", param("batches"), func() {
		var both [2]texts
		for i := range both {
			both[i] = loadTexts(s, func(_ int, address scalar) {
				asm("MOVWU.P 4(%v), %v", positions, address)
				asm("MOVD (%v)(%v<<3), %[2]v", ends, address)
				asm("ADD %v, %v", codes, address)
			})
		}
		// Rows up to the last separator are padding.
		paddings, blocks, spare := newVectors(2), make([]block, 2), newVector()
		for i, padding := range paddings {
			both[i].matches(padding, separator)
			for by := 1; by < s.bits(); by *= 2 {
				ushr(s, spare, padding, by)
				orr(padding, padding, spare)
			}
			blocks[i] = block{newVector(), newVector()}
			eor(blocks[i].plus, padding, separator)
			move(blocks[i].minus, padding)
		}
		symbol := copyOf(query)
		repeat("column", copyOf(n), func() {
			code, unused := newVector(), newCarry()
			ld1r(b16, code, symbol)
			bump(symbol, 1)
			for i, b := range blocks {
				both[i].matches(spare, code)
				b.step(s, spare, nil, unused)
			}
		})
		more := copyOf(n)
		bump(more, 1)
		addend := spread(s, more)
		for i, padding := range paddings {
			cnt(b16, spare, padding)
			blocks[i].rise(spare)
			sumBytes(s, spare)
			add(s, spare, spare, addend)
			cmtst(s, padding, padding, padding) // a lane with no padding has no answer
			and(padding, padding, spare)
		}
		store(paddings, out, 0)
		bump(out, 32)
	})
	asm("RET")
}

// editByLength writes a kernel for a query of so many blocks. With two, only half of the texts fit in the registers.
func editByLength(s shape, blocks int) {
	const allTexts, blockBytes = 16, 8 * 256
	function(fmt.Sprintf("editByLength%dNEON", s.bits()*blocks), "(codes *byte, ends *int, n int, masks, used *uint64, out *int)")
	tables, ends, together := []scalar{param("masks")}, param("ends"), allTexts/blocks
	if blocks == 2 {
		tables = append(tables, copyOf(tables[0]))
		bump(tables[1], blockBytes)
	}
	out := param("out")
	repeat("texts", number(blocks), func() {
		column, free := param("codes"), scope()
		state, textEnds := make([]block, together/s.lanes()*blocks), make([]scalar, together)
		for i := range textEnds {
			textEnds[i] = newScalar()
			asm("MOVD.P 8(%v), %v", ends, textEnds[i])
			asm("ADD %v, %v", column, textEnds[i])
		}
		for i := range state {
			state[i] = block{filled(0xFF), filled(0)}
		}
		n := param("n")
		asm("NEG %v, %v", n, column) // it counts up to the ends
		top := newLabel("column").here()
		code, address, matches, between, unused := newScalar(), newScalar(), newVectors(blocks), newCarry(), newCarry()
		for i := 0; i < len(state); i += blocks {
			for lane := range s.lanes() {
				asm("MOVBU (%v)(%v), %v", textEnds[i/blocks*s.lanes()+lane], column, code)
				for b, match := range matches {
					if lane == 0 {
						ldrIndexed(d2, match, tables[b], code)
						continue
					}
					asm("ADD %v<<3, %v, %v", code, tables[b], address)
					ld1(s, match, lane, address)
				}
			}
			state[i].step(s, matches[0], nil, between)
			if blocks == 2 {
				state[i+1].step(s, matches[1], &between, unused)
			}
		}
		asm("ADDS $1, %v", column)
		asm("BNE %s", top)

		used, length, total, rows := param("used"), spread(s, n), newVector(), newVectors(blocks)
		for _, mask := range rows {
			ld1r(s, mask, used)
			bump(used, 8)
		}
		for i := 0; i < len(state); i += blocks {
			zero(total)
			for j, b := range state[i : i+blocks] {
				and(b.plus, b.plus, rows[j])
				and(b.minus, b.minus, rows[j])
				b.rise(total)
			}
			sumBytes(s, total)
			add(s, total, total, length)
			if s == d2 {
				str(16, total, out, 0)
			} else {
				ushll(low, s, state[i].plus, total)
				ushll(high, s, state[i].minus, total)
				stp(state[i].plus, state[i].minus, out, 0)
			}
			bump(out, 8*s.lanes())
		}
		free()
	})
	asm("RET")
}
