package transport

import (
	"math"
	"math/bits"
	"slices"
)

// simplex is the network simplex method on a complete bipartite graph. Its nodes are
// the sources and then the sinks. The plan uses only the arcs of a spanning tree.
type simplex struct {
	sources, sinks int
	costs          []int64 // a row for each source
	mass           []int64 // the supply of each source, then the demand of each sink

	tree
	// An arc's reduced cost is its cost, less its source's potential, plus its sink's.
	// It is zero on the tree, and the plan is optimal once it is nowhere negative.
	potential []int64
	nextRow   int // the row at which the next pricing starts

	// Scratch space.
	path       []int32
	candidates []candidate
	shares     []int64
}

func newSimplex(bins int) simplex {
	return simplex{
		mass: make([]int64, bins), tree: tree{parent: make([]int32, bins), flow: make([]int64, bins)},
		potential: make([]int64, bins), path: make([]int32, bins), candidates: make([]candidate, bins), shares: make([]int64, bins),
	}
}

func (s *simplex) resize(sources, sinks int) {
	s.sources, s.sinks = sources, sinks
	s.nextRow = 0
	s.costs = slices.Grow(s.costs[:0], sources*sinks)[:sources*sinks]
}

func (s *simplex) row(source int) []int64 { return s.costs[source*s.sinks:][:s.sinks] }

// cost takes the ends of an arc in either order.
func (s *simplex) cost(v, w int32) int64 {
	return s.costs[int(min(v, w))*s.sinks+int(max(v, w))-s.sources]
}

// solve returns the least sum of flow times cost, and uses up the masses.
func (s *simplex) solve(spareBits uint) float64 {
	s.perturb(spareBits)
	s.initialTree()
	for {
		source, sink, reduced := s.price()
		if reduced == 0 {
			return s.totalCost(spareBits)
		}
		s.pivot(source, sink, reduced)
	}
}

// perturb is the usual guard against degeneracy. It adds a tiny mass to each source, and their
// total to the last sink. No proper subset of the nodes then balances, so every arc of a tree
// has some flow. Each pivot therefore lowers the cost, and the method cannot cycle.
func (s *simplex) perturb(spareBits uint) {
	mass := s.mass[:s.sources+s.sinks]
	for v := range mass {
		mass[v] <<= spareBits
	}
	for v := range s.sources {
		mass[v]++
	}
	mass[len(mass)-1] += int64(s.sources)
}

// finishTree completes a tree, given all nodes but the root, children before their parents.
func (s *simplex) finishTree(order []int32) {
	root := s.parent[order[len(order)-1]]
	s.parent[root], s.potential[root] = none, 0
	s.fill(order)
	for _, v := range slices.Backward(order) {
		parent := s.parent[v]
		sign := int64(parent-v)>>63 | 1 // a source comes before its parent, and a sink after
		s.potential[v] = s.potential[parent] + sign*s.cost(v, parent)
	}
}

// totalCost removes the perturbation from the flows, and sums flow times cost in 128 bits.
func (s *simplex) totalCost(spareBits uint) float64 {
	var high, low uint64
	for v, parent := range s.parent[:s.nodes] {
		if parent == none {
			continue
		}
		flow := (s.flow[v] + 1<<(spareBits-1)) >> spareBits
		h, l := bits.Mul64(uint64(flow), uint64(s.cost(int32(v), parent)))
		var carry uint64
		low, carry = bits.Add64(low, l, 0)
		high += h + carry
	}
	return float64(float64(high)*0x1p64) + float64(low)
}

// blockRows is how many rows are priced for one pivot.
const blockRows = 3

// price returns the arc of the lowest reduced cost in the next block of rows that has
// a negative one. The reduced cost is 0 if there is none.
func (s *simplex) price() (source, sink int32, reduced int64) {
	sinks := s.potential[s.sources:s.nodes]
	for seen := 0; seen < s.sources; {
		first, end := s.nextRow, min(s.nextRow+blockRows, s.sources)
		s.nextRow = end
		if end == s.sources {
			s.nextRow = 0
		}
		if row, reduced := lowestRow(s.costs[first*s.sinks:], s.potential[first:end], sinks); reduced < 0 {
			row += first
			return int32(row), int32(s.sources + lowestColumn(s.row(row), sinks)), reduced
		}
		seen += end - first
	}
	return 0, 0, 0
}

// lowestRow, like the other short loops here, is kept out of line. Where the compiler sees
// that a result becomes an index it uses branches, and these would be mispredicted.
//
//go:noinline
func lowestRow(costs, sources, sinks []int64) (best int, reduced int64) {
	for i, potential := range sources {
		row := costs[i*len(sinks):][:len(sinks)]
		even, odd := row[0]+sinks[0], int64(math.MaxInt64)
		for j := len(row) - 1; j > 0; j -= 2 {
			even, odd = min(even, row[j]+sinks[j]), min(odd, row[j-1]+sinks[j-1])
		}
		if lowest := min(even, odd) - potential; lowest < reduced {
			best, reduced = i, lowest
		}
	}
	return best, reduced
}

//go:noinline
func lowestColumn(row, sinks []int64) (best int) {
	sinks = sinks[:len(row)]
	lowest := int64(math.MaxInt64)
	for j, cost := range row {
		if sum := cost + sinks[j]; sum < lowest {
			lowest, best = sum, j
		}
	}
	return best
}

// pivot sends as much as it can round the cycle that the arc closes, and puts the arc
// in the tree in place of the one whose flow falls to zero.
func (s *simplex) pivot(source, sink int32, reduced int64) {
	// From either end up to where the paths meet, every other arc loses flow, the first included.
	from := s.pathUp(s.path, source, sink)
	to := s.pathUp(s.path[len(from):], sink, source)
	cut, flow := thinnest(from, s.flow)
	parent := sink
	if otherCut, otherFlow := thinnest(to, s.flow); otherFlow < flow {
		from, to = to, from
		cut, flow = otherCut, otherFlow
		parent = source
		reduced = -reduced
	}
	send(from, s.flow, flow)
	send(to, s.flow, flow)
	s.regraft(from, to, cut, parent, flow, s.potential, reduced)
}

//go:noinline
func thinnest(path []int32, flows []int64) (at int, flow int64) {
	flow = math.MaxInt64
	for i := 0; i < len(path); i += 2 {
		if f := flows[path[i]]; f < flow {
			at, flow = i, f
		}
	}
	return at, flow
}

func send(path []int32, flows []int64, flow int64) {
	for _, v := range path {
		flows[v] -= flow
		flow = -flow
	}
}
