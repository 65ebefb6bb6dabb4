package covertree

import (
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// Build starts from one leaf that holds everything, and splits until all leaves fit.
func (m method) Build(b *mam.Builder) (mam.Structure, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	t := &tree{Options: m.Options}
	if b.Len() == 0 {
		return t, nil
	}
	t.root = &node{centre: mam.Slot(b.Rand().IntN(b.Len()))}
	slots := make([]mam.Slot, 0, b.Len())
	distances := make([]float64, b.Len())
	for slot := range mam.Slot(b.Len()) {
		if slot != t.root.centre {
			slots = append(slots, slot)
		}
	}
	b.Distances(t.root.centre, slots, distances)
	for i, slot := range slots {
		t.root.bucket = append(t.root.bucket, treekit.Member{Slot: slot, Distance: distances[i]})
		t.root.radius = max(t.root.radius, distances[i])
	}
	treekit.Grow(b, t.root, t.split)
	return t, nil
}

// fits reports whether a leaf needs no split. Copies of the centre always fit, since no scale separates them.
func (t *tree) fits(leaf *node) bool { return len(leaf.bucket) <= t.Leaf || leaf.radius == 0 }

// assignment is the nearest child so far to an object of a leaf that is being split.
type assignment struct {
	child    int
	distance float64
}

// split gives a leaf children at the first scale below its radius, and returns them. Its
// bucket may be in any order: only the final buckets are sorted.
func (t *tree) split(b *mam.Builder, n *node) (children []*node) {
	if t.fits(n) {
		n.bucket.Sort()
		return nil
	}
	n.scale = t.scaleBelow(n.radius)
	n.children = []node{{centre: n.centre}}
	members := n.bucket
	claims := t.chooseChildren(b, n)
	n.bucket, n.children = nil, slices.Clone(n.children)
	for i, c := range claims {
		if child := &n.children[c.child]; c.distance > n.scale {
			n.bucket = append(n.bucket, members[i])
		} else if members[i].Slot != child.centre {
			child.bucket = append(child.bucket, treekit.Member{Slot: members[i].Slot, Distance: c.distance})
			child.radius = max(child.radius, c.distance)
		}
	}
	n.bucket.Sort()
	for i := range n.children {
		children = append(children, &n.children[i])
	}
	return children
}

// chooseChildren makes a child of one uncovered object after another, in random order.
func (t *tree) chooseChildren(b *mam.Builder, n *node) []assignment {
	claims := make([]assignment, len(n.bucket))
	var uncovered []int
	for i, m := range n.bucket {
		claims[i].distance = m.Distance
		if m.Distance > n.scale {
			uncovered = append(uncovered, i)
		}
	}
	b.Rand().Shuffle(len(uncovered), func(i, j int) { uncovered[i], uncovered[j] = uncovered[j], uncovered[i] })
	var r assignScratch
	for _, i := range uncovered {
		if claims[i].distance > n.scale && len(n.children) < t.Children {
			n.children = append(n.children, node{centre: n.bucket[i].Slot, toParent: n.bucket[i].Distance})
			claims[i] = assignment{len(n.children) - 1, 0}
			r.reassignToNewest(b, n, claims)
		}
	}
	return claims
}

// assignScratch is the working memory of contest.
type assignScratch struct {
	places    []int
	slots     []mam.Slot
	distances []float64
	toSibling []float64
}

// reassignToNewest gives the newest child the objects that it covers and is nearest to. The
// triangle inequality, through the parent and through the child that has it, spares most distances.
func (r *assignScratch) reassignToNewest(b *mam.Builder, n *node, claims []assignment) {
	newest, slack := len(n.children)-1, b.Slack()
	child := &n.children[newest]
	r.toSibling = append(r.toSibling[:0], child.toParent)
	for _, sibling := range n.children[1:] {
		r.toSibling = append(r.toSibling, b.Between(child.centre, sibling.centre))
	}
	r.places, r.slots = r.places[:0], r.slots[:0]
	reach := slack.Reach(filters.Exactly(child.toParent), n.scale)
	for i, m := range n.bucket {
		if c := claims[i]; reach.Contains(m.Distance) && c.distance > 0 && r.toSibling[c.child] <= slack.Reach(filters.Exactly(c.distance), c.distance).Hi {
			r.places = append(r.places, i)
			r.slots = append(r.slots, m.Slot)
		}
	}
	r.distances = slices.Grow(r.distances[:0], len(r.slots))[:len(r.slots)]
	b.Distances(child.centre, r.slots, r.distances)
	for at, i := range r.places {
		if r.distances[at] < claims[i].distance {
			claims[i] = assignment{newest, r.distances[at]}
		}
	}
}

// Insert goes down by the nearest child that covers the object, and makes it a child
// where none does.
func (t *tree) Insert(b *mam.Builder, slot mam.Slot) bool {
	if t.root == nil {
		t.root = &node{centre: slot}
		return true
	}
	p, n := b.Probe(slot), t.root
	distance := p.Distance(n.centre)
	for len(n.children) > 0 {
		if distance > n.radius {
			t.widen(n, distance)
		}
		child, toChild := n.nearestCover(p, distance)
		if child == nil {
			if len(n.children) < t.Children {
				n.children = append(n.children, node{centre: slot, toParent: distance})
			} else {
				n.bucket.Add(slot, distance)
			}
			return true
		}
		n, distance = child, toChild
	}
	n.bucket.Add(slot, distance)
	n.radius = max(n.radius, distance)
	if !t.fits(n) {
		treekit.GrowAlone(b, n, t.split)
	}
	return true
}

// widen gives a node a greater radius. If that belongs to a level that was left out, the
// node moves down to be its own first child.
func (t *tree) widen(n *node, radius float64) {
	if scale := t.scaleBelow(radius); scale > n.scale {
		self := *n
		self.toParent = 0
		n.scale = scale
		n.children = []node{self}
		n.bucket = nil
	}
	n.radius = radius
}

// nearestCover returns nil if no child is within the scale of the probe's object.
func (n *node) nearestCover(p *mam.Probe, toCentre float64) (nearest *node, least float64) {
	least = n.scale
	for i := range n.children {
		child := &n.children[i]
		if p.Slack().Ring(filters.Exactly(toCentre), filters.Exactly(child.toParent)) > least {
			continue
		}
		if distance := p.Distance(child.centre); distance <= least {
			nearest, least = child, distance
		}
	}
	return nearest, least
}
