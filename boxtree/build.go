package boxtree

import (
	"math"
	"slices"
	"unsafe"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// rows are objects on their way down the tree. Their points stand one after another.
type rows struct {
	slots  []mam.Slot
	points []float64
}

func newRows(n, dimension int) rows {
	return rows{make([]mam.Slot, n), grow.Large[float64](n*dimension, n*dimension)}
}

func (r rows) slice(from, to, dimension int) rows {
	return rows{r.slots[from:to], r.points[from*dimension : to*dimension]}
}

// treeBuilder builds a subtree as a radix sort would: each node scatters its rows among its
// children, from one buffer into another.
type treeBuilder struct {
	*tree
	builder  *mam.Builder
	splitter splitter
	cells    []uint8
	leaf     []float64
}

func newTreeBuilder(t *tree, b *mam.Builder, rows int) *treeBuilder {
	return &treeBuilder{
		tree: t, builder: b, cells: make([]uint8, rows),
		splitter: splitter{dimension: t.chart.Dimension, leafSize: t.leafSize, random: b.Rand()},
	}
}

func build(b *mam.Builder, chart metric.Chart, leafSize int) *tree {
	n := b.Len()
	// Room for the nodes of a usual tree spares copying them as they grow.
	size, nodes := n*chart.Dimension+kernel.GapPadding, fanout+4*n/leafSize
	t := &tree{
		chart: chart, leafSize: leafSize, builtWith: n,
		nodes: make([]node, 0, nodes), boxes: make([]float64, 0, 2*nodes*chart.Dimension+kernel.GapPadding),
		slots: make([]mam.Slot, n), points: grow.Large[float64](size, size),
	}
	p, root := newTreeBuilder(t, b, n), t.addSiblings()
	counts := p.scatterFromStore()
	spare := newRows(slices.Max(counts[:]), chart.Dimension)
	p.buildInner(root, &counts, func(id uint32, from, to int) {
		p.buildSubtree(id, from, t.rows(from, to), spare.slice(0, to-from, chart.Dimension))
	})
	return t
}

func (t *tree) rows(from, to int) rows {
	return rows{t.slots, t.points}.slice(from, to, t.chart.Dimension)
}

// scatterFromStore scatters all objects among the root's children. It fetches each point twice,
// which takes less time than a second buffer for them all would.
func (p *treeBuilder) scatterFromStore() (counts [fanout]int) {
	const rowsAtOnce = 1024
	var chunk rows
	n := len(p.slots)
	for _, i := range p.splitter.draw(n) {
		chunk.points = p.builder.AppendPoints(chunk.points, mam.Slot(i), mam.Slot(i+1))
	}
	p.splitter.placeBy(chunk.points, n)
	eachChunk := func(take func(cells []uint8)) {
		for from := 0; from < n; from += rowsAtOnce {
			to := min(from+rowsAtOnce, n)
			chunk.points, chunk.slots = p.builder.AppendPoints(chunk.points[:0], mam.Slot(from), mam.Slot(to)), chunk.slots[:0]
			for slot := from; slot < to; slot++ {
				chunk.slots = append(chunk.slots, mam.Slot(slot))
			}
			take(p.cells[from:to])
		}
	}
	eachChunk(func(cells []uint8) { p.splitter.Classify(chunk.points, p.chart.Dimension, cells, &counts) })
	next := startsOf(&counts)
	eachChunk(func(cells []uint8) { scatter(chunk, p.rows(0, n), cells, &next, p.chart.Dimension) })
	return counts
}

// buildSubtree makes a node of some rows, which end up in the tree from first on. One of own
// and spare is that very memory.
func (p *treeBuilder) buildSubtree(id uint32, first int, own, spare rows) {
	const rowsWorthTelling = 1 << 10
	n, dimension := len(own.slots), p.chart.Dimension
	if n <= p.leafSize {
		p.buildLeaf(id, first, own)
		return
	}
	if n > rowsWorthTelling {
		p.builder.Progress(first, len(p.slots))
	}
	counts := p.splitter.split(own.points, p.cells[:n])
	next := startsOf(&counts)
	scatter(own, spare, p.cells[:n], &next, dimension)
	p.buildInner(id, &counts, func(child uint32, from, to int) {
		p.buildSubtree(child, first+from, spare.slice(from, to, dimension), own.slice(from, to, dimension))
	})
}

// buildInner makes a node with a child for each run of rows that is not empty.
func (p *treeBuilder) buildInner(id uint32, counts *[fanout]int, buildChild func(id uint32, from, to int)) {
	inner, from := node{first: p.addSiblings()}, 0
	for _, count := range counts {
		if count > 0 {
			buildChild(inner.first+uint32(inner.count), from, from+count)
			inner.count, from = inner.count+1, from+count
		}
	}
	p.nodes[id] = inner
	lows, highs := p.box(id)
	childLows, childHighs := p.box(inner.first)
	for at := 0; at < p.chart.Dimension*fanout; at += fanout {
		lows[at], highs[at] = slices.Min(childLows[at:][:inner.count]), slices.Max(childHighs[at:][:inner.count])
	}
}

func startsOf(counts *[fanout]int) (starts [fanout]int) {
	for cell := 1; cell < fanout; cell++ {
		starts[cell] = starts[cell-1] + counts[cell-1]
	}
	return starts
}

// scatter moves each row to the next place in the run of its cell.
func scatter(from, to rows, cells []uint8, next *[fanout]int, dimension int) {
	// A copy of a size that the compiler knows is a few moves, and any other is a call.
	switch dimension {
	case 2:
		scatterFixed[[2]float64](from, to, cells, next)
	case 3:
		scatterFixed[[3]float64](from, to, cells, next)
	case 4:
		scatterFixed[[4]float64](from, to, cells, next)
	default:
		for i, cell := range cells {
			at := next[cell%fanout]
			next[cell%fanout], to.slots[at] = at+1, from.slots[i]
			copy(to.points[at*dimension:], from.points[i*dimension:][:dimension])
		}
	}
}

func scatterFixed[P [2]float64 | [3]float64 | [4]float64](from, to rows, cells []uint8, next *[fanout]int) {
	view := func(r rows) ([]mam.Slot, []P) {
		return r.slots, unsafe.Slice((*P)(unsafe.Pointer(&r.points[0])), len(r.slots))
	}
	slots, points := view(from)
	toSlots, toPoints := view(to)
	for i, cell := range cells[:len(points)] {
		at := next[cell%fanout]
		next[cell%fanout], toSlots[at] = at+1, slots[i]
		toPoints[at] = points[i] // by itself, or it goes by way of the stack
	}
}

func (p *treeBuilder) buildLeaf(id uint32, first int, own rows) {
	n, dimension := len(own.slots), p.chart.Dimension
	leaf := node{first: uint32(first), count: uint16(n), room: uint16(n)}
	p.nodes[id], p.leaf = leaf, append(p.leaf[:0], own.points...)
	copy(p.slots[first:], own.slots)
	lows, highs := p.box(id)
	for axis := range dimension {
		column, points := p.pointsOf(leaf)[axis*n:][:n], p.leaf[axis:]
		low, high := int64(math.MaxInt64), int64(math.MinInt64)
		for i := range column {
			column[i] = points[i*dimension]
			rank := flip(int64(math.Float64bits(column[i])))
			low, high = min(low, rank), max(high, rank)
		}
		lows[axis*fanout], highs[axis*fanout] = math.Float64frombits(uint64(flip(low))), math.Float64frombits(uint64(flip(high)))
	}
}

// flip turns the bits of a float64 into a whole number of the same order, and back. The
// least of whole numbers takes a fraction of the time, having no NaN to look out for.
func flip(bits int64) int64 { return bits ^ int64(uint64(bits>>63)>>1) }
