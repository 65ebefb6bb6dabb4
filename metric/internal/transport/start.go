package transport

import "math"

// The first tree is built greedily, after Russell's approximation method. Taking the
// cheapest arc each time would leave the outlying nodes for last, far from each other.
// So an arc's score is its cost less the mean costs from its two ends to the mass that
// is still to be placed. That saves more than half of the pivots.
//
// The choice affects only speed, so the low bits of a score are free to name its arc,
// and the best arc is found by a plain minimum.
const (
	nodeBits = 12 // enough for MaxBins
	nodeMask = 1<<nodeBits - 1
	arcMask  = 1<<(2*nodeBits) - 1

	shareBits = 24      // the precision of a node's weight in a mean
	full      = 1 << 62 // a sink with this bias is never chosen
	fewNodes  = 6       // with fewer left, the means are not computed again
)

// candidate is the best arc from a source that has mass left.
type candidate struct {
	score int64 // its low bits hold the source and the column
	bias  int64 // minus the source's mean cost; its low bits hold the source
}

func (o candidate) source() int32 { return int32(o.score >> nodeBits & nodeMask) }
func (o candidate) column() int32 { return int32(o.score & nodeMask) }

// initialTree builds the first tree. Each step uses up one node, which hangs from the other
// end of the step's arc.
func (s *simplex) initialTree() {
	n := s.sources + s.sinks
	candidates, bias := s.candidates[:s.sources], s.potential[s.sources:n]
	for i := range candidates {
		candidates[i].score = int64(i) << nodeBits
	}
	stale := n // the means are renewed whenever half the nodes have gone
	for step := range n - 1 {
		if n-step == stale {
			s.updateScores(candidates, bias)
			stale /= 2
			if stale < fewNodes {
				stale = 0
			}
		}
		at := bestCandidate(candidates)
		used, column := candidates[at].source(), candidates[at].column()
		other := int32(s.sources) + column
		if s.mass[used] <= s.mass[other] {
			candidates[at] = candidates[len(candidates)-1]
			candidates = candidates[:len(candidates)-1]
		} else {
			used, other = other, used
			bias[column] = full
			for i, o := range candidates {
				if o.column() == column {
					candidates[i].score = bestScore(s.row(int(o.source())), bias) + o.bias
				}
			}
		}
		s.parent[used], s.flow[used] = other, s.mass[used]
		s.path[step] = used
		s.mass[other] -= s.mass[used]
		s.mass[used] = 0
	}
	s.finishTree(s.path[:n-1])
}

// updateScores works out the means afresh, and from them the sinks' biases and the candidates.
func (s *simplex) updateScores(candidates []candidate, bias []int64) {
	demand, shares := s.mass[s.sources:][:s.sinks], s.shares[:s.sinks]
	var left int64
	for _, mass := range demand {
		left += mass
	}
	scale := 1 << shareBits / float64(left)
	for j, mass := range demand {
		shares[j], bias[j] = int64(float64(mass)*scale), 0
	}
	for i, o := range candidates {
		mean := weightedMean(s.row(int(o.source())), shares, bias, int64(float64(s.mass[o.source()])*scale))
		candidates[i].bias = -mean&^arcMask | int64(o.source())<<nodeBits
	}
	for j, mass := range demand {
		bias[j] = -bias[j]&^arcMask | int64(j)
		if mass == 0 {
			bias[j] = full
		}
	}
	for i, o := range candidates {
		candidates[i].score = bestScore(s.row(int(o.source())), bias) + o.bias
	}
}

// weightedMean returns the mean of a row by shares, and adds the row's own share of it to means.
//
//go:noinline
func weightedMean(row, shares, means []int64, share int64) (mean int64) {
	shares, means = shares[:len(row)], means[:len(row)]
	for j, cost := range row {
		cost >>= shareBits
		mean += cost * shares[j]
		means[j] += cost * share
	}
	return mean
}

//go:noinline
func bestScore(row, bias []int64) int64 {
	bias = bias[:len(row)]
	even, odd := row[0]&^arcMask+bias[0], int64(math.MaxInt64)
	for j := len(row) - 1; j > 0; j -= 2 {
		even, odd = min(even, row[j]&^arcMask+bias[j]), min(odd, row[j-1]&^arcMask+bias[j-1])
	}
	return min(even, odd)
}

//go:noinline
func bestCandidate(candidates []candidate) (at int) {
	best := int64(math.MaxInt64)
	for i := range candidates {
		if score := candidates[i].score; score < best {
			best, at = score, i
		}
	}
	return at
}
