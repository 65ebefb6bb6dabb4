package gnat

import (
	"math"
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// maxDepth is the depth at which maySplit refuses any domain. It bounds every recursion here.
const maxDepth = 4 + 3*32

// maySplit requires domains to halve every third level, except in the first few. Under some
// metrics one split point is the nearest to everything, and the paper's build is quadratic.
func maySplit(depth, size, objects int) bool { return depth < 4+3*bits.Len(uint(objects/size)) }

// buildTask is a node to be made.
type buildTask struct {
	into          **node
	slots         []mam.Slot
	degree, depth int
}

func (m method) Build(b *mam.Builder) (mam.Structure, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	t := &tree{Options: m.Options}
	slots := make([]mam.Slot, b.Len())
	for slot := range slots {
		slots[slot] = mam.Slot(slot)
	}
	if len(slots) > 0 {
		treekit.Grow(b, buildTask{&t.root, slots, m.Degree, 0}, t.split)
	}
	return t, nil
}

// split makes a node, and returns a job for each domain that is too large for a bucket.
// Its degree is in proportion to its size.
func (t *tree) split(b *mam.Builder, j buildTask) (below []buildTask) {
	points, rest := choosePoints(b, j.slots, j.degree)
	n := newNode(b, points)
	n.distribute(b, rest)
	for i := range n.domains {
		d := &n.domains[i]
		d.bucket.Sort()
		if size := d.countNonCopies(); size > t.Leaf && maySplit(j.depth+1, size, b.Len()) {
			share := float64(size) / float64(len(rest)) * float64(len(points)*t.Degree)
			below = append(below, d.takeNonCopies(min(max(int(share), leastDegree), t.widest()), j.depth+1))
		} else {
			d.bucket = slices.Clone(d.bucket) // with no room to spare
		}
	}
	*j.into = n
	return below
}

// choosePoints draws three times as many candidates as it needs, and takes each time the
// one that is farthest from those it has. It takes no copy of one of those.
func choosePoints(b *mam.Builder, slots []mam.Slot, degree int) (points, rest []mam.Slot) {
	drawn := min(3*degree, len(slots))
	for i := range drawn {
		j := i + b.Rand().IntN(len(slots)-i)
		slots[i], slots[j] = slots[j], slots[i]
	}
	gaps := slices.Repeat([]float64{math.Inf(1)}, drawn)
	distances := make([]float64, drawn)
	taken := 1
	for ; taken < min(degree, drawn); taken++ {
		b.Distances(slots[taken-1], slots[taken:drawn], distances[taken:])
		farthest := taken
		for i := taken; i < drawn; i++ {
			gaps[i] = min(gaps[i], distances[i])
			if gaps[i] > gaps[farthest] {
				farthest = i
			}
		}
		if gaps[farthest] == 0 {
			break
		}
		slots[taken], slots[farthest], gaps[farthest] = slots[farthest], slots[taken], gaps[taken]
	}
	return slots[:taken], slots[taken:]
}

// newNode returns a node whose domains hold their split points alone.
func newNode(b *mam.Builder, points []mam.Slot) *node {
	n := &node{make([]domain, len(points)), make([]filters.Interval, len(points)*len(points))}
	distances := make([]float64, len(points))
	for i, point := range points {
		n.domains[i].point = point
		b.Distances(point, points[:i], distances)
		for j, distance := range distances[:i] {
			n.rangesFrom(i)[j], n.rangesFrom(j)[i] = filters.Exactly(distance), filters.Exactly(distance)
		}
	}
	return n
}

// distribute appends each object to the bucket of its domain. It measures a block of them
// from one split point after another, which fills the metric's SIMD lanes.
func (n *node) distribute(b *mam.Builder, slots []mam.Slot) {
	size := max(1, min(len(slots), 256))
	table := make([]float64, len(n.domains)*size)
	distances := make([]float64, len(n.domains))
	for block := range slices.Chunk(slots, size) {
		for i, d := range n.domains {
			b.Distances(d.point, block, table[i*size:])
		}
		for at, slot := range block {
			for i := range distances {
				distances[i] = table[i*size+at]
			}
			i := n.assign(distances)
			n.domains[i].bucket = append(n.domains[i].bucket, treekit.Member{Slot: slot, Distance: distances[i]})
		}
	}
}

// assign returns the domain for an object with these distances to the split points, and
// widens its ranges. A tie goes to the smaller bucket.
func (n *node) assign(distances []float64) (nearest int) {
	for i, distance := range distances {
		if distance < distances[nearest] || distance == distances[nearest] && len(n.domains[i].bucket) < len(n.domains[nearest].bucket) {
			nearest = i
		}
	}
	for i, distance := range distances {
		r := &n.rangesFrom(i)[nearest]
		*r = r.Union(filters.Exactly(distance))
	}
	return nearest
}

// countNonCopies counts the objects in the bucket that are no copies of the split point.
func (d *domain) countNonCopies() int { return len(d.bucket) - d.bucket.Within(0) }

// takeNonCopies removes the objects that differ from the split point from the bucket, for a child.
func (d *domain) takeNonCopies(degree, depth int) buildTask {
	copies := d.bucket.Within(0)
	slots := slotsOf(d.bucket[copies:])
	d.bucket = append(treekit.Bucket(nil), d.bucket[:copies]...)
	return buildTask{&d.child, slots, degree, depth}
}

// Insert goes down by the nearest split points. A bucket that overflows gets a node of low
// degree, since it has few objects to choose from. Where sorted input has made the tree too
// deep for that, the bucket grows until it is worth a rebuild.
func (t *tree) Insert(b *mam.Builder, slot mam.Slot) bool {
	if t.root == nil {
		t.root = newNode(b, []mam.Slot{slot})
		return true
	}
	var points [mostDegree]mam.Slot
	var distances [mostDegree]float64
	p := b.Probe(slot)
	for n, depth := t.root, 1; ; depth++ {
		for i := range n.domains {
			points[i] = n.domains[i].point
		}
		p.Distances(points[:len(n.domains)], distances[:])
		i := n.assign(distances[:len(n.domains)])
		d := &n.domains[i]
		n = d.child
		if n != nil && distances[i] > 0 {
			continue
		}
		d.bucket.Add(slot, distances[i])
		switch size := d.countNonCopies(); {
		case size <= t.Leaf:
		case maySplit(depth, size, b.Len()):
			treekit.GrowAlone(b, d.takeNonCopies(min(max(size/2, leastDegree), t.Degree), depth), t.split)
		case size > b.Len()/8:
			b.RequestRebuild()
		}
		return true
	}
}
