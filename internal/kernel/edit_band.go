package kernel

import "math/bits"

// EditBandLanes is how many texts an [EditBand] measures at once.
const EditBandLanes = 16

const (
	editSide = 32 // the rows in a block, and the columns in a step

	// editMaxMasks bounds the memory of an EditBand, and keeps its sums in 32 bits.
	editMaxMasks = 1 << 20
)

// editRow holds 32 bits for each lane.
type editRow [EditBandLanes]uint32

// editPair is the plus and minus bits of a block, or the two bits that one column
// passes from block to block: not rising, and falling.
type editPair [2]editRow

// EditBand measures Levenshtein distances from one long query to many texts, one a
// lane. It is [EditPattern.banded] with the texts as rows, over the union of their
// bands. The texts are lined up at their ends, so that they share the final diagonal
// and the band is as narrow as can be. Query and texts get a common suffix, which
// changes no distance, so that the query is a whole number of steps long.
type EditBand struct {
	query   []byte
	classes []byte   // the distinct codes of the query; the last is for the suffix
	columns []uint32 // for each column, the word of masks at which its class starts
	stride  int      // the blocks that each class has room for
	masks   []editRow

	texts           *EditTexts
	starts, lengths [EditBandLanes]int // of block 0 in the texts' codes; of the texts
	blocks, masked  int
	plans           [EditBandLanes]editPlan
	limits          [EditBandLanes]int
	rising          uint16 // the lanes whose limits are below their ceilings

	deltas  []editPair
	carries []editPair
	excess  [][EditBandLanes]int32 // the value at each edge between blocks, less the limit
	dead    []uint16               // the lanes that are dead at each edge
}

// Set makes query, which is not empty, the one that distances are measured from.
func (b *EditBand) Set(query []byte) {
	b.query = query
	b.stride = 0
	b.classes = b.classes[:0]
	var seen [256]bool
	for _, code := range query {
		seen[code] = true
	}
	for code := range seen {
		if seen[code] {
			b.classes = append(b.classes, byte(code))
		}
	}
	b.classes = append(b.classes, EditNoMatch)
}

// Fits says whether the query can be measured against a text of this length.
func (b *EditBand) Fits(length int) bool {
	return max(length, len(b.query))/editSide < editMaxMasks/len(b.classes)
}

func (b *EditBand) suffix() int { return -len(b.query) & (editSide - 1) }

// Distances sets out[i] to the distance to the text at positions[i] if that is at most
// limits[i], and otherwise to one more. There are at most [EditBandLanes] texts. Each fits,
// and differs from the query in length by at most its limit.
func (b *EditBand) Distances(t *EditTexts, positions []uint32, limits, out []int) {
	b.load(t, positions)
	for lane := range positions {
		longer, shorter := max(b.lengths[lane], len(b.query)), min(b.lengths[lane], len(b.query))
		b.plans[lane] = newEditPlan(longer-shorter, min(limits[lane], longer))
	}
	for open := uint16(1<<len(positions) - 1); open != 0; {
		alive := b.run(open)
		for rest := open; rest != 0; rest &= rest - 1 {
			lane := bits.TrailingZeros16(rest)
			out[lane] = b.plans[lane].ceiling + 1
			if alive>>lane&1 != 0 {
				out[lane] = b.limits[lane] + int(b.excess[b.blocks][lane])
			}
			if b.plans[lane].accept(out[lane]) {
				open &^= 1 << lane
			}
		}
	}
}

func (b *EditBand) load(t *EditTexts, positions []uint32) {
	longest := len(b.query)
	for lane, position := range positions {
		b.lengths[lane] = len(t.At(position))
		longest = max(longest, b.lengths[lane])
	}
	b.texts = t
	b.masked = 0
	b.blocks = (longest + b.suffix() + editSide - 1) / editSide
	for lane := range b.starts {
		b.starts[lane] = t.ends[positions[min(lane, len(positions)-1)]] + b.suffix() - editSide*b.blocks
	}
	if b.blocks <= b.stride {
		return
	}
	b.stride = (b.blocks + b.blocks/8) | 1 // odd, so that classes do not share cache sets
	b.masks = editAligned(b.masks, b.stride*len(b.classes))
	b.deltas, b.carries = editAligned(b.deltas, b.stride), editAligned(b.carries, editSide)
	b.excess, b.dead = editAligned(b.excess, b.stride+1), editResize(b.dead, b.stride+1)
	var offsets [256]uint32
	for class, code := range b.classes[:len(b.classes)-1] {
		offsets[code] = uint32(class * b.stride * EditBandLanes)
	}
	columns := editResize(b.columns, len(b.query)+b.suffix())
	for i, code := range b.query {
		columns[i] = offsets[code]
	}
	for i := len(b.query); i < len(columns); i++ {
		columns[i] = uint32((len(b.classes) - 1) * b.stride * EditBandLanes)
	}
	b.columns = columns
}

// editAligned is editResize for elements that should not straddle cache lines. The
// allocator aligns sizes that are powers of two.
func editAligned[E any](s []E, n int) []E {
	if n > cap(s) {
		return make([]E, n, 1<<bits.Len(uint(n-1)))
	}
	return s[:n]
}

// run makes one pass of the plan of each open lane, and returns those that stay alive.
func (b *EditBand) run(open uint16) uint16 {
	diagonal := b.blocks - len(b.columns)/editSide
	first, last := 0, b.start(open, diagonal)
	for done, ready := 0, last; ; {
		for ; ready < last; ready++ {
			b.deltas[ready] = editNewBlock
		}
		for ; b.masked < last; b.masked++ {
			b.mask(b.masked)
		}
		editAdvance(b.deltas[first:last], b.masks[first:], (*[editSide]uint32)(b.columns[done:]), (*[editSide]editPair)(b.carries), open)
		done += editSide
		diagonal++
		editSettle(b.deltas[first:last], b.excess[first:last+1], b.dead[first:last+1], editSide*(first-diagonal))

		open &^= b.dead[diagonal]
		if open == 0 || done == len(b.columns) {
			return open
		}
		for open&^b.dead[first+1] == 0 && first < diagonal {
			first++
		}
		for open&^b.dead[last-1] == 0 && last-1 > diagonal {
			last--
		}
		b.raise(first, diagonal)
		ready, last = last, min(b.blocks, last+1)
	}
}

// raise lifts limits as their plans allow. The next step reads only the first edge.
func (b *EditBand) raise(first, diagonal int) {
	for rest := b.rising; rest != 0; rest &= rest - 1 {
		lane := bits.TrailingZeros16(rest)
		plan, limit := &b.plans[lane], b.limits[lane]
		b.limits[lane] = plan.raised(limit, limit+int(b.excess[diagonal][lane]))
		b.excess[first][lane] -= int32(b.limits[lane] - limit)
	}
}

// editNewBlock rises in every row, which is an upper bound on any block.
var editNewBlock = func() (block editPair) {
	for lane := range block[0] {
		block[0][lane] = ^uint32(0)
	}
	return block
}()

// start sets up column 0, and returns how many blocks the first step needs.
func (b *EditBand) start(open uint16, diagonal int) int {
	depth := 0
	b.rising = 0
	for rest := open; rest != 0; rest &= rest - 1 {
		lane := bits.TrailingZeros16(rest)
		b.limits[lane] = b.plans[lane].try
		if b.limits[lane] < b.plans[lane].ceiling {
			b.rising |= 1 << lane
		}
		depth = max(depth, (b.limits[lane]+len(b.query)-b.lengths[lane])/2)
	}
	last := min(b.blocks, diagonal+1+(depth+editSide-1)/editSide)
	for block := range last {
		b.deltas[block] = editNewBlock
	}
	for rest := open; rest != 0; rest &= rest - 1 {
		lane := bits.TrailingZeros16(rest)
		padding := editSide*b.blocks - b.suffix() - b.lengths[lane]
		b.excess[0][lane] = int32(padding - b.limits[lane])
		for block := 0; padding > 0; block, padding = block+1, padding-editSide {
			plus := ^uint32(0) << min(padding, editSide)
			b.deltas[block][0][lane], b.deltas[block][1][lane] = plus, ^plus
		}
	}
	return last
}

// mask finds the rows of a block that hold each class.
func (b *EditBand) mask(block int) {
	editMasks(b.texts.codes[:cap(b.texts.codes)], &b.starts, editSide*block, b.classes, b.masks[block:], b.stride)
	if block < b.blocks-1 {
		return
	}
	text := ^uint32(0) >> b.suffix()
	for class := range b.classes {
		row := &b.masks[class*b.stride+block]
		for lane := range row {
			row[lane] &= text
			if class == len(b.classes)-1 {
				row[lane] = ^text
			}
		}
	}
}

// editMasksGo sets out[c·stride] to the places of classes[c] among the 32 codes at
// each start plus offset. Where that is before the first code, all are padding.
func editMasksGo(codes []byte, starts *[EditBandLanes]int, offset int, classes []byte, out []editRow, stride int) {
	for lane, start := range starts {
		var masks [256]uint32
		for row, code := range codes[max(0, start+offset):][:editSide] {
			masks[code] |= 1 << row
		}
		for class, code := range classes {
			out[class*stride][lane] = masks[code]
		}
	}
}

// editAdvanceGo is editColumnsGo for each lane.
func editAdvanceGo(deltas []editPair, masks []editRow, columns *[editSide]uint32) {
	for _, column := range columns {
		for lane := range EditBandLanes {
			var notRisingIn, fallingIn uint32
			for i := range deltas {
				plus, minus := deltas[i][0][lane], deltas[i][1][lane]
				match := masks[int(column)/EditBandLanes+i][lane] | minus | fallingIn
				same := ((match&plus + plus) ^ plus) | match
				notRising, falling := (same|plus)&^minus, plus&same
				notRising, notRisingIn = notRising<<1|notRisingIn, notRising>>31
				falling, fallingIn = falling<<1|fallingIn, falling>>31
				deltas[i][0][lane], deltas[i][1][lane] = falling|notRising&^same, same&^notRising
			}
		}
	}
}

// editSettleGo moves excess[0] on by one step, works out the edges below it, and marks
// the dead ones. The first edge is offset rows below the final diagonal.
func editSettleGo(deltas []editPair, excess [][EditBandLanes]int32, dead []uint16, offset int) {
	clear(dead)
	for lane := range EditBandLanes {
		value := excess[0][lane] + editSide
		for edge := range excess {
			excess[edge][lane] = value
			if below := int32(offset + editSide*edge); value+max(below, -below) > 0 {
				dead[edge] |= 1 << lane
			}
			if edge < len(deltas) {
				value += int32(bits.OnesCount32(deltas[edge][0][lane]) - bits.OnesCount32(deltas[edge][1][lane]))
			}
		}
	}
}
