package boxtree

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/mam"
)

// This file is what makes a join fast. Its queries come leaf by leaf, and neighbours have
// the same neighbours: the leaves round one query serve the next few dozen, which never
// touch the nodes, and the gap to its kth nearest is a good guess at theirs.

const (
	// mostLeaves is where a list of leaves stops being faster than the tree.
	mostLeaves = 64
	// reachInGaps is the radius of a neighbourhood, in units of what its first query needs.
	reachInGaps = 4.5
	// keyDoubling added to a key doubles its fold.
	keyDoubling = 1 << 20
)

// Join takes the queries leaf by leaf, in runs. The first of a run follows no other, so the
// costs do not depend on which worker has it.
func (t *tree) Join(j *mam.Join) {
	const run = 512
	if !j.Self() || j.Ordered() {
		return
	}
	slots := t.slotsByLeaf()
	j.Parallel((len(slots)+run-1)/run, func(w *mam.JoinWorker, i int) {
		follows := false
		search := func(p *mam.Probe) {
			t.search(p, follows)
			follows = true
		}
		for _, slot := range slots[i*run : min((i+1)*run, len(slots))] {
			w.Search(slot, search)
		}
	})
}

// neighbourhood is all the leaves within reach of a centre.
type neighbourhood struct {
	centre []float64
	reach  float64 // negative if there is none
	leaves []node
	boxes  []float64 // the lows along each axis, then the highs, with room for mostLeaves
	usual  uint32    // the key of the kth nearest in recent queries

	home node // the leaf of the last query, if it was found
	next int  // the row there after that query's
}

func (n *neighbourhood) clear() { n.reach, n.leaves, n.home = -1, n.leaves[:0], node{} }

// aimAtNeighbour takes the query's point from the leaves at hand, if it is in one.
func (s *search) aimAtNeighbour(slot mam.Slot) bool {
	n := &s.near
	for n.next < int(n.home.count) && s.slots[int(n.home.first)+n.next] != slot {
		n.next++ // that object is no query
	}
	if n.next >= int(n.home.count) {
		i := slices.IndexFunc(n.leaves, func(leaf node) bool {
			n.next = slices.Index(s.slots[leaf.first:][:leaf.count], slot)
			return n.next >= 0
		})
		if i < 0 {
			n.home, n.next = node{}, 0
			return false
		}
		n.home = n.leaves[i]
	}
	s.gauge.Point = s.appendPoint(s.gauge.Point[:0], n.home, n.next)
	n.next++
	return true
}

// guessRound is a first round that stays in the neighbourhood. It reports whether it found
// all that is wanted, and if not it leaves the limit as it was.
func (s *search) guessRound() bool {
	widest, step := s.limit, uint32(keyDoubling)
	if s.gauge.Fold != kernel.SumSquares {
		step /= 2
	}
	guess := s.near.usual + step*3/4
	if s.probe.K() == 0 {
		guess = widest
	}
	for range 3 {
		s.limit, guess = min(guess, widest), guess+step*5/4
		if !s.surround(s.gapOf(s.limit)) {
			break
		}
		s.found, s.trimAt = s.found[:0], 4*min(s.wanted, math.MaxInt/4)
		n := &s.near
		s.open = s.gauge.AppendNear(s.open[:0], n.boxes, n.boxes[mostLeaves*len(n.centre):], mostLeaves, len(n.leaves), 0, s.limit)
		for _, entry := range s.open {
			s.sift(n.leaves[uint32(entry)])
		}
		if len(s.found) >= s.wanted || s.limit == widest {
			return true
		}
	}
	s.limit = widest
	return false
}

// gapOf returns more than the gap to anything whose key is at most key, with room for
// rounding and underflow.
func (s *search) gapOf(key uint32) float64 {
	fold := kernel.GapFold(key+2) + 0x1p-1000
	if s.gauge.Fold == kernel.SumSquares {
		return math.Sqrt(fold)
	}
	return fold
}

// surround makes the neighbourhood hold everything within gap of the query, if it can.
func (s *search) surround(gap float64) bool {
	n := &s.near
	if n.reach >= 0 && s.gapOf(s.gauge.KeyOf(n.centre))+gap <= n.reach {
		return true
	}
	dimension, reach := s.chart.Dimension, reachInGaps*gap
	n.centre, n.reach, n.leaves = append(n.centre[:0], s.gauge.Point...), -1, n.leaves[:0]
	if size := 2 * mostLeaves * dimension; len(n.boxes) < size {
		n.boxes = padded(nil, size)
	}
	if !(reach < math.MaxFloat64) {
		return false
	}
	limit := s.keyOfGap(reach)
	for s.open = append(s.open[:0], 0); len(s.open) > 0; {
		id := uint32(s.open[len(s.open)-1])
		s.open = s.open[:len(s.open)-1]
		p := s.nodes[id]
		if !p.isLeaf() {
			s.openChildren(p, limit)
			continue
		}
		if len(n.leaves) == mostLeaves {
			return false
		}
		lows, _ := s.box(id)
		for side := range 2 * dimension {
			n.boxes[side*mostLeaves+len(n.leaves)] = lows[side*fanout]
		}
		n.leaves = append(n.leaves, p)
	}
	if len(n.leaves) > 0 {
		n.reach = reach
	}
	return n.reach >= 0
}
