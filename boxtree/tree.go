package boxtree

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"unsafe"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// fanout is the most children of a node.
const fanout = 8

// tree keeps the children of a node side by side in nodes, from a multiple of fanout.
// Node 0 is the root, and has no siblings.
type tree struct {
	chart    metric.Chart
	leafSize int
	nodes    []node
	// boxes has, for each set of siblings, their lows along each axis and then their highs.
	boxes []float64

	// A leaf's rows are consecutive. Its points stand axis by axis, with room for its rows in each.
	slots  []mam.Slot
	points []float64
	// added has short runs of inserted rows. Each is chained to a leaf, whose box it shares.
	added []node

	builtWith, inserts int // the objects at the build, and since
}

// node is an inner node with count children from nodes[first], or a leaf with count rows from first.
type node struct {
	first uint32
	more  uint32 // 1 + the position in added of the leaf's latest run, or 0
	count uint16
	room  uint16 // for rows; 0 in a node
}

func (p node) isLeaf() bool { return p.room > 0 }

// box returns the lows and highs of a node, and after each those of its later siblings.
// The next axis is fanout further on.
func (t *tree) box(id uint32) (lows, highs []float64) {
	size := fanout * t.chart.Dimension
	lows = t.boxes[int(id/fanout)*2*size+int(id%fanout):]
	return lows, lows[size:]
}

// runsOf yields a leaf, and then the runs that were added to it.
func (t *tree) runsOf(leaf node) iter.Seq[node] {
	return func(yield func(node) bool) {
		for run := leaf; yield(run) && run.more > 0; {
			run = t.added[run.more-1]
		}
	}
}

func (t *tree) pointsOf(leaf node) []float64 { return t.points[int(leaf.first)*t.chart.Dimension:] }

// appendPoint appends the coordinates of a leaf's ith row.
func (t *tree) appendPoint(to []float64, leaf node, i int) []float64 {
	points := t.pointsOf(leaf)
	for axis := range t.chart.Dimension {
		to = append(to, points[axis*int(leaf.room)+i])
	}
	return to
}

// addSiblings makes room for the children of a node, and returns the id of the first.
func (t *tree) addSiblings() uint32 {
	first := len(t.nodes)
	t.nodes = append(t.nodes, make([]node, fanout)...)
	t.boxes = padded(t.boxes, 2*len(t.nodes)*t.chart.Dimension)
	return uint32(first)
}

// padded lengthens values to n, and to what a kernel may read beyond them.
func padded(values []float64, n int) []float64 {
	return append(values, make([]float64, n+kernel.GapPadding-len(values))...)
}

// slotsByLeaf lists the slots leaf by leaf.
func (t *tree) slotsByLeaf() []mam.Slot {
	slots := make([]mam.Slot, 0, len(t.slots))
	t.eachLeaf(0, func(leaf node) { slots = append(slots, t.slots[leaf.first:][:leaf.count]...) })
	return slots
}

func (t *tree) eachLeaf(id uint32, visit func(leaf node)) {
	p := t.nodes[id]
	if p.isLeaf() {
		for run := range t.runsOf(p) {
			visit(run)
		}
		return
	}
	for child := range uint32(p.count) {
		t.eachLeaf(p.first+child, visit)
	}
}

func (t *tree) Bytes() int {
	return (cap(t.nodes)+cap(t.added))*int(unsafe.Sizeof(node{})) + 8*cap(t.boxes) + 4*cap(t.slots) + 8*cap(t.points)
}

// Check finds each slot once, with its own point, inside every box above it.
func (t *tree) Check(b *mam.Builder) error {
	slots := t.slotsByLeaf()
	slices.Sort(slots)
	if len(slots) != b.Len() || len(slices.Compact(slots)) != b.Len() {
		return fmt.Errorf("boxtree: the leaves do not hold each of %d slots once", b.Len())
	}
	return t.check(b, 0, slices.Repeat([]float64{math.Inf(-1)}, t.chart.Dimension), slices.Repeat([]float64{math.Inf(1)}, t.chart.Dimension))
}

func (t *tree) check(b *mam.Builder, id uint32, least, most []float64) error {
	p := t.nodes[id]
	lows, highs := t.box(id)
	least, most = slices.Clone(least), slices.Clone(most)
	for axis := range least {
		least[axis], most[axis] = max(least[axis], lows[axis*fanout]), min(most[axis], highs[axis*fanout])
	}
	if !p.isLeaf() {
		for i := range uint32(p.count) {
			if err := t.check(b, p.first+i, least, most); err != nil {
				return err
			}
		}
		return nil
	}
	for run := range t.runsOf(p) {
		for i, slot := range t.slots[run.first:][:run.count] {
			point := t.appendPoint(nil, run, i)
			if !slices.Equal(point, b.AppendPoints(nil, slot, slot+1)) {
				return fmt.Errorf("boxtree: slot %d has the point of another object", slot)
			}
			for axis, x := range point {
				if x < least[axis] || x > most[axis] {
					return fmt.Errorf("boxtree: slot %d is outside a box above it", slot)
				}
			}
		}
	}
	return nil
}
