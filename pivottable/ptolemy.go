package pivottable

import (
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
)

// pivotPair is two pivots p and s as one query sees them, for the bound of Hetland,
// Skopal, Lokoč and Beecks (2013):
//
//	d(q,o) ≥ |d(q,p)·d(o,s) − d(q,s)·d(o,p)| / d(p,s)
type pivotPair struct {
	p, s     int
	toP, toS filters.Interval // d(q,p)/d(p,s) and d(q,s)/d(p,s)
}

// anchors is how many of the pivots nearest the query are paired with all others.
// Pairs with one pivot near the query give the best bounds.
const anchors = 3

func distancesAmong(b *mam.Builder, pivots []mam.Slot) []float64 {
	among := make([]float64, len(pivots)*len(pivots))
	for i, pivot := range pivots {
		row := among[i*len(pivots):][:i]
		b.Distances(pivot, pivots[:i], row)
		for j, distance := range row {
			among[j*len(pivots)+i] = distance
		}
	}
	return among
}

// widen takes in the true distances behind computed ones. Products round even when
// distances do not, so the slack is never zero.
func (t *table) widen(distances filters.Interval) filters.Interval {
	return filters.NewSlack(t.traits.RelativeError, t.traits.AbsoluteError).Reach(distances, 0)
}

// choosePairs chooses the pairs for the query's distances to the pivots.
func (s *search) choosePairs() {
	const largestRatio = 1e6
	t := s.table
	s.pairs = s.pairs[:0]
	var chosen [anchors]int
	for n := range min(anchors, len(t.pivots)) {
		p := -1
		for i, distance := range s.distances {
			if !slices.Contains(chosen[:n], i) && (p < 0 || distance < s.distances[p]) {
				p = i
			}
		}
		chosen[n] = p
		for other, distance := range s.distances {
			between := t.widen(filters.Exactly(t.among[p*len(t.pivots)+other]))
			over := func(distance float64) filters.Interval {
				d := t.widen(filters.Exactly(distance))
				return filters.Interval{Lo: max(0, d.Lo/between.Hi-finestStep), Hi: d.Hi/between.Lo + finestStep}
			}
			pair := pivotPair{p, other, over(s.distances[p]), over(distance)}
			if !slices.Contains(chosen[:n+1], other) && max(pair.toP.Hi, pair.toS.Hi) < largestRatio {
				s.pairs = append(s.pairs, pair)
			}
		}
	}
}

// ptolemy returns a lower bound for a row, and stops once that is above limit.
func (s *search) ptolemy(row int, limit float64) float64 {
	t := s.table
	s.row = s.row[:0]
	for column := range t.pivots {
		s.row = append(s.row, t.widen(t.scale.values(column, t.grid.cell(row, column))))
	}
	best := 0.0
	for _, pair := range s.pairs {
		toP, toS := s.row[pair.p], s.row[pair.s]
		if bound := pair.toP.Lo*toS.Lo - pair.toS.Hi*toP.Hi; bound > best {
			best = bound
		}
		if bound := pair.toS.Lo*toP.Lo - pair.toP.Hi*toS.Hi; bound > best {
			best = bound
		}
		if best > limit {
			break
		}
	}
	return t.widen(filters.Exactly(best)).Lo
}
