package pivottable

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// incremental is the selection of Bustos, Navarro and Chávez (2003). The paper draws
// new candidates for each pivot; one pool for all takes far fewer distances.
func incremental(b *mam.Builder, objects []mam.Slot, n int) []mam.Slot {
	const candidatesForEachPivot = 8
	pool := slices.Clone(first(objects, min(candidatesForEachPivot*n, n+1024)))
	if len(pool) <= n {
		return pool
	}
	pairs := newPairSample(objects)
	columns := make([][]float64, len(pool))
	b.Parallel(len(pool), func(worker *mam.Builder, i int) { columns[i] = pairs.measure(worker, pool[i]) })
	// A candidate's gain only falls as pivots are taken, so an old figure that is
	// not the best rules it out for this round.
	gains := slices.Repeat([]float64{math.Inf(1)}, len(pool))
	for chosen := range n {
		best := chosen
		for i := chosen; i < len(pool); i++ {
			if i == chosen || gains[i] > gains[best] {
				gains[i] = pairs.gain(columns[i])
				if gains[i] > gains[best] {
					best = i
				}
			}
		}
		pairs.take(columns[best])
		pool[chosen], pool[best] = pool[best], pool[chosen]
		columns[chosen], columns[best] = columns[best], columns[chosen]
		gains[chosen], gains[best] = gains[best], gains[chosen]
		b.Progress(chosen+1, n)
	}
	return slices.Clone(pool[:n])
}

// pairSample judges pivots by the lower bounds that they give on pairs of objects.
// Each object is paired with the few that follow it.
type pairSample struct {
	objects []mam.Slot
	bounds  []float64
}

const partners = 8

func newPairSample(shuffled []mam.Slot) *pairSample {
	// Candidates come from the front, and would score too well on pairs that include them. The
	// sample is small enough that choosing costs less than filling the table.
	objects := shuffled[len(shuffled)-min(len(shuffled), max(32, min(512, len(shuffled)/32))):]
	return &pairSample{objects, make([]float64, partners*len(objects))}
}

// measure returns a pivot's distances to the sample, which wraps round at its end.
func (s *pairSample) measure(b *mam.Builder, pivot mam.Slot) []float64 {
	column := make([]float64, len(s.objects), len(s.objects)+partners)
	b.Distances(pivot, s.objects, column)
	for i := range partners {
		column = append(column, column[i])
	}
	return column
}

// gain returns twice what one more pivot would add to the bounds.
func (s *pairSample) gain(column []float64) (total float64) {
	for i, bound := range s.bounds {
		rise := pairBound(column, i) - bound
		total += rise + math.Abs(rise)
	}
	return total
}

// take adds a pivot, and returns what the bounds then add up to.
func (s *pairSample) take(column []float64) (total float64) {
	for i, bound := range s.bounds {
		s.bounds[i] = max(bound, pairBound(column, i))
		total += s.bounds[i]
	}
	return total
}

func pairBound(column []float64, pair int) float64 {
	return math.Abs(column[pair/partners] - column[pair/partners+pair%partners+1])
}
