package vptree

import (
	"cmp"
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
)

// subtreesToShare is how many subtrees keep any number of workers evenly busy.
const subtreesToShare = 64

// Build starts from one leaf that holds everything, and splits until all leaves fit.
func (m method) Build(b *mam.Builder) (mam.Structure, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	t := &tree{Options: m.Options}
	t.root.slots, t.root.paths = make([]mam.Slot, b.Len()), make([]float64, b.Len()*m.Ancestors)
	for slot := range t.root.slots {
		t.root.slots[slot] = mam.Slot(slot)
	}
	level, depth := []*node{&t.root}, 0
	for ; len(level) > 0 && len(level) < subtreesToShare; depth++ {
		level = slices.DeleteFunc(level, t.fits)
		b.Parallel(len(level), func(b *mam.Builder, i int) { t.split(b, level[i], depth) })
		var next []*node
		for _, n := range level {
			next = append(next, &n.shells[0].node, &n.shells[1].node)
		}
		level = next
	}
	b.Parallel(len(level), func(b *mam.Builder, i int) { t.grow(b, level[i], depth) })
	return t, nil
}

func (t *tree) fits(leaf *node) bool { return len(leaf.slots) <= t.Leaf }

func (t *tree) grow(b *mam.Builder, leaf *node, depth int) {
	if !t.fits(leaf) {
		t.split(b, leaf, depth)
		t.grow(b, &leaf.shells[0].node, depth+1)
		t.grow(b, &leaf.shells[1].node, depth+1)
	}
}

// member is an object of a leaf, with its distance to the new vantage point.
type member struct {
	at       int
	distance float64
}

// split turns a leaf of three or more objects into a node over two leaves.
func (t *tree) split(b *mam.Builder, leaf *node, depth int) {
	at := t.chooseVantage(b, leaf, depth)
	vantage := leaf.slots[at]
	distances := make([]float64, len(leaf.slots))
	b.Distances(vantage, leaf.slots[:at], distances[:at])
	b.Distances(vantage, leaf.slots[at+1:], distances[at+1:])
	members := make([]member, 0, len(distances))
	for i, distance := range distances {
		if i != at {
			members = append(members, member{i, distance})
		}
	}
	slices.SortFunc(members, func(x, y member) int { return cmp.Or(cmp.Compare(x.distance, y.distance), x.at-y.at) })

	cut, shells := boundary(members), new([2]shell)
	for i, part := range [2][]member{members[:cut], members[cut:]} {
		s := &shells[i]
		s.ring = filters.Interval{Lo: part[0].distance, Hi: part[len(part)-1].distance}
		s.size = len(part)
		s.slots = make([]mam.Slot, len(part))
		s.paths = make([]float64, len(part)*t.Ancestors)
		for j, m := range part {
			s.slots[j] = leaf.slots[m.at]
			copy(t.path(&s.node, j), t.path(leaf, m.at))
			t.path(&s.node, j)[depth%t.Ancestors] = m.distance
		}
	}
	*leaf = node{vantage: vantage, shells: shells}
}

// boundary returns where the far shell starts. The paper cuts at the median. Moving
// the cut to the end of a run of ties keeps the rings apart, which is worth some
// imbalance; cutting through a long run keeps the tree shallow on duplicates.
func boundary(sorted []member) int {
	middle := len(sorted) / 2
	for step := range len(sorted) / 4 {
		for _, cut := range [2]int{middle - step, middle + step} {
			if sorted[cut-1].distance < sorted[cut].distance {
				return cut
			}
		}
	}
	return middle
}

func (t *tree) chooseVantage(b *mam.Builder, leaf *node, depth int) int {
	switch {
	case t.Vantage == Spread:
		return widestSpread(b, leaf.slots)
	case t.Vantage == Farthest && depth > 0:
		best, parent := 0, (depth-1)%t.Ancestors
		for i := range leaf.slots {
			if t.path(leaf, i)[parent] > t.path(leaf, best)[parent] {
				best = i
			}
		}
		return best
	}
	return b.Rand().IntN(len(leaf.slots))
}

// widestSpread costs at most half as many distances as the split itself.
func widestSpread(b *mam.Builder, slots []mam.Slot) (best int) {
	const mostCandidates, largestSample = 16, 128
	size := min(largestSample, max(8, len(slots)/2/mostCandidates))
	candidates := min(mostCandidates, len(slots)/2/size)
	if candidates < 2 {
		return b.Rand().IntN(len(slots))
	}
	sample := make([]mam.Slot, size)
	distances := make([]float64, size)
	for i := range sample {
		sample[i] = slots[b.Rand().IntN(len(slots))]
	}
	widest := -1.0
	for range candidates {
		at := b.Rand().IntN(len(slots))
		b.Distances(slots[at], sample, distances)
		slices.Sort(distances)
		// The mean deviation from the median, which unlike the variance cannot overflow.
		spread := 0.0
		for i := range size / 2 {
			spread += (distances[size-1-i] - distances[i]) / float64(size)
		}
		if spread > widest {
			best, widest = at, spread
		}
	}
	return best
}

// Insert goes down through the shells that have to widen least. It declines where
// that has made the tree too deep, as sorted input does.
func (t *tree) Insert(b *mam.Builder, slot mam.Slot) bool {
	var cells [mostAncestors]float64
	var route [deepest]*shell
	var distances [deepest]float64
	p := b.Probe(slot)
	n := &t.root
	depth := 0
	for ; n.shells != nil; depth++ {
		distances[depth] = p.Distance(n.vantage)
		route[depth] = n.nearestShell(distances[depth])
		n = &route[depth].node
	}
	if depth >= depthLimit(b.Len()) {
		return false
	}
	for i, s := range route[:depth] {
		s.ring = s.ring.Union(filters.Exactly(distances[i]))
		s.size++
		cells[i%t.Ancestors] = distances[i]
	}
	n.slots = append(n.slots, slot)
	n.paths = append(n.paths, cells[:t.Ancestors]...)
	if !t.fits(n) {
		t.split(b, n, depth)
	}
	return true
}

// nearestShell gives a tie to the smaller shell, so that duplicates fill both.
func (n *node) nearestShell(distance float64) *shell {
	near, far := &n.shells[0], &n.shells[1]
	toNear := max(0, distance-near.ring.Hi)
	toFar := max(0, far.ring.Lo-distance)
	if toNear < toFar || toNear == toFar && near.size <= far.size {
		return near
	}
	return far
}
