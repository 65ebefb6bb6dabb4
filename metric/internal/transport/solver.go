package transport

import "math"

// Solver is scratch space for one goroutine. Once warm, it allocates nothing.
type Solver struct {
	ground *Ground
	excess []int64 // of the first histogram over the second, by bin
	sums   []int64 // for the lower bounds
	bins   []int32 // of the sources, then of the sinks; later their places in the table
	simplex
}

// NewSolver returns a Solver for histograms on g.
func NewSolver(g *Ground) *Solver {
	n := g.Bins()
	return &Solver{ground: g, excess: make([]int64, n), sums: make([]int64, n), bins: make([]int32, n+1), simplex: newSimplex(n)}
}

// Distance returns the least cost of turning a into b, which come from [Scale]. If
// that is above limit, it may return a lower bound that is above limit too.
func (s *Solver) Distance(a, b []int64, limit float64) float64 {
	for i := range s.excess {
		s.excess[i] = a[i] - b[i]
	}
	g, limited := s.ground, limit < math.MaxFloat64
	if len(g.shape) == 1 {
		return s.alongAxis(g.Bins(), 1)
	}
	if limited && len(g.shape) > 1 {
		if bound := s.axesBound(); bound > limit {
			return bound
		}
	}
	s.setUp()
	if s.sources == 0 {
		return 0
	}
	if limited {
		if bound := s.nearestBound(); bound > limit {
			return bound
		}
	}
	return g.distance(s.solve(g.spareBits))
}

// distance undoes the scaling of a sum of masses times costs.
func (g *Ground) distance(work float64) float64 {
	return math.Ldexp(work, g.costExponent-g.massBits())
}

// setUp builds the problem between the bins with too much and those with too little.
// Under costs that are a metric, no plan gains by moving mass that is already in place.
func (s *Solver) setUp() {
	n := 0
	for bin, excess := range s.excess {
		s.bins[n] = int32(bin)
		n += int(uint64(-excess) >> 63) // without a branch, which would be mispredicted
	}
	sources := n
	for bin, excess := range s.excess {
		s.bins[n] = int32(bin)
		n += int(uint64(excess) >> 63)
	}
	s.resize(sources, n-sources)
	for v, bin := range s.bins[:n] {
		s.mass[v] = max(s.excess[bin], -s.excess[bin])
		s.bins[v] = s.ground.to[bin]
		if v < sources {
			s.bins[v] = s.ground.from[bin]
		}
	}
	table, sinks := s.ground.table, s.bins[sources:n]
	for i, from := range s.bins[:sources] {
		row := s.row(i)[:len(sinks)]
		for j, to := range sinks {
			row[j] = table[from+to]
		}
	}
}
