package boxtree

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// search is the working memory of one query. It deals in the entries of a [kernel.Gauge],
// whose keys rise with the gap from the query's point.
type search struct {
	*tree
	probe  *mam.Probe
	gauge  kernel.Gauge
	ranker kernel.Ranker

	// A round finds the rows with keys from floor to limit. It lowers limit as far as
	// leaves it the nearest few that it wants.
	floor, limit uint32
	wanted       int
	trimAt       int
	found        []uint64

	open    []uint64 // nodes still to be searched, the nearest siblings last
	visited []mam.Slot
}

var folds = [...]kernel.Fold{metric.NormL1: kernel.SumAbs, metric.NormL2: kernel.SumSquares, metric.NormMax: kernel.MaxAbs}

func (t *tree) fold() kernel.Fold { return folds[t.chart.Norm] }

// keyMargin spares a second round for the rounding of the distances.
const keyMargin = 2

func keyOf(entry uint64) uint32 { return uint32(entry >> 32) }

// Search finds the k nearest points and has the probe measure those. That gives the final
// radius, and no other point is within it, unless some were deleted or filtered out. Further
// rounds then take ever more of the next nearest. So exactness rests on keyWithin alone.
func (t *tree) Search(p *mam.Probe) { t.searchFrom(p, nil, 0) }

// searchFrom is given a first round that is already done: the objects with keys below floor, the farthest first.
func (t *tree) searchFrom(p *mam.Probe, nearest []mam.Slot, floor uint32) {
	p.VisitSlots(nearest)
	if p.Done() || t.keyWithin(p.Radius()) < floor {
		return
	}
	s := mam.Scratch[search](p)
	s.start(t, p)
	for s.floor = floor; !p.Done(); s.floor = s.limit + 1 {
		s.limit = s.keyWithin(p.Radius())
		if s.limit < s.floor {
			return
		}
		s.descend()
		if p.K() > 0 || s.floor > 0 {
			s.trim()
		}
		if s.floor == 0 {
			s.visitFirst()
		} else {
			s.visitFurther()
		}
		s.wanted = 4 * min(s.wanted, len(t.slots)/4+1)
	}
}

func (s *search) start(t *tree, p *mam.Probe) {
	s.tree, s.probe = t, p
	s.gauge.Fold = t.fold()
	s.gauge.Point = p.AppendPoint(s.gauge.Point[:0])
	s.wanted = p.K()
	if s.wanted == 0 {
		s.wanted = math.MaxInt
	} else if _, stored := p.Stored(); stored {
		s.wanted++ // it finds itself
	}
}

// keyWithin returns the highest key that an object within radius, or a box round it, can have.
// It leaves room for the rounding of a fold, and for its underflow.
func (t *tree) keyWithin(radius float64) uint32 {
	if math.IsInf(radius, 1) {
		return kernel.GapKey(radius)
	}
	gap := t.chart.Span(radius)
	if t.fold() == kernel.SumSquares {
		gap *= gap
	}
	return kernel.GapKey(gap*(1+0x1p-40) + 0x1p-1000)
}

// descend is a round that goes depth first from the root, and into the nearest box first.
func (s *search) descend() {
	s.found, s.trimAt = s.found[:0], s.wanted
	for s.open = append(s.open[:0], 0); len(s.open) > 0; {
		last := len(s.open) - 1
		entry := s.open[last]
		s.open = s.open[:last]
		if keyOf(entry) > s.limit {
			continue
		}
		if p := s.nodes[uint32(entry)]; p.isLeaf() {
			s.sift(p)
		} else if s.openChildren(p); len(s.open) > last+1 {
			s.ranker.Sort(s.open[last:])
			slices.Reverse(s.open[last:])
		}
	}
}

func (s *search) openChildren(inner node) {
	s.probe.CountNode()
	lows, highs := s.box(inner.first)
	s.open = s.gauge.AppendNear(s.open, lows, highs, fanout, int(inner.count), inner.first, s.limit)
}

// sift adds the rows of a leaf that belong to this round.
func (s *search) sift(leaf node) {
	s.probe.CountNode()
	before := len(s.found)
	for run := leaf; ; run = s.added[run.more-1] {
		s.found = s.gauge.AppendNear(s.found, s.pointsOf(run), nil, int(run.room), int(run.count), run.first, s.limit)
		if run.more == 0 {
			break
		}
	}
	if s.floor > 0 {
		fresh := slices.DeleteFunc(s.found[before:], func(entry uint64) bool { return keyOf(entry) < s.floor })
		s.found = s.found[:before+len(fresh)]
	}
	if len(s.found) >= s.trimAt {
		s.trim()
	}
}

// trim sorts what is found, and keeps the nearest that are wanted with all that may tie with them.
func (s *search) trim() {
	s.ranker.Sort(s.found)
	if kept := s.wanted; kept <= len(s.found) {
		s.limit = min(s.limit, keyOf(s.found[kept-1])+keyMargin)
		for kept < len(s.found) && keyOf(s.found[kept]) <= s.limit {
			kept++
		}
		s.found, s.trimAt = s.found[:kept], min(kept, math.MaxInt/2)*2
	}
}

// visitFirst hands over what is all but sure to be the answer, which takes it fastest from the far end.
func (s *search) visitFirst() {
	visited := slices.Grow(s.visited[:0], len(s.found))[:len(s.found)]
	for i, entry := range s.found {
		visited[len(visited)-1-i] = s.slots[uint32(entry)]
	}
	s.visited = visited
	s.probe.VisitSlots(visited)
}

// visitFurther hands over the nearest first, and ever more at a time, since a few may be all that is missing.
func (s *search) visitFurther() {
	for rest, n := s.found, 1; len(rest) > 0 && !s.probe.Done() && keyOf(rest[0]) <= s.keyWithin(s.probe.Radius()); n += 1 + n/4 {
		s.visited = s.visited[:0]
		for _, entry := range rest[:min(n, len(rest))] {
			s.visited = append(s.visited, s.slots[uint32(entry)])
		}
		rest = rest[len(s.visited):]
		s.probe.VisitSlots(s.visited)
	}
}
