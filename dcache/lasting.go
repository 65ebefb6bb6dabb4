package dcache

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// lastingPivots are past queries that were measured in full against every object. They are
// not in the paper. Where early exit saves most of a distance, what it leaves is of no use to
// an unrelated query. So in FastMode the cache now and then spends what it has saved on one
// of these, and becomes a pivot table that was never built.
type lastingPivots struct {
	places  []int       // where the session keeps each query
	columns [][]float64 // by pivot and then by slot, up to the last slot at the time
	toQuery []float64   // by pivot, or empty if the current query has not been measured
	gaps    []uint64
}

const (
	mostLastingPivots = 48
	mostLastingCells  = 1 << 24
)

// UseLasting adds the query as a pivot if it is unrelated and that can be afforded, and
// otherwise measures it against the pivots.
func (t *table) UseLasting(begun bool) bool {
	l, n := &t.lasting, len(t.lasting.columns)
	t.begun, l.toQuery = begun, l.toQuery[:0]
	if !begun && n < min(mostLastingPivots, mostLastingCells/t.session.Len()) {
		if column, ok := t.session.MeasureAll(); ok {
			place := len(t.runtime) + n // after those of the dynamic pivots
			t.session.Keep(place)
			l.places, l.columns = append(l.places, place), append(l.columns, column)
			return false
		}
	}
	if n == 0 || t.session.Candidates() <= 4*n {
		return false
	}
	toQuery := slices.Grow(l.toQuery, n)[:n]
	if !t.session.Distances(l.places, toQuery) {
		return false
	}
	l.toQuery = toQuery
	return true
}

// tightenByLasting takes each candidate's widest gap. It keeps gaps as the bits of a float64,
// which order as the numbers do, and compare without a branch.
func (t *table) tightenByLasting(candidates []mam.Candidate) {
	l := &t.lasting
	l.gaps = append(l.gaps[:0], make([]uint64, len(candidates))...)
	gaps := l.gaps[:len(candidates)]
	for pivot, toQuery := range l.toQuery {
		column := l.columns[pivot]
		for i := range candidates {
			if slot := int(candidates[i].Slot); slot < len(column) {
				gaps[i] = max(gaps[i], math.Float64bits(column[slot]-toQuery)&^(1<<63))
			}
		}
	}
	farthest := slices.Max(l.toQuery)
	for i, gap := range gaps {
		bounds := &candidates[i].Bounds
		bounds.Lo = max(bounds.Lo, t.slack.Gap(math.Float64frombits(gap), farthest))
	}
}

func (l *lastingPivots) bytes() (total int64) {
	for _, column := range l.columns {
		total += 8 * int64(cap(column))
	}
	return total + 8*int64(cap(l.gaps))
}
