package dsat

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/filters"
)

// queryStack is the paper's query stack: the query's distances to the pivots of the
// node in hand. A search that goes best-first does not backtrack, so nothing is
// popped. Each cell links to the one below it, and a call remembers its top.
//
// The paper pushes an invalid distance for a pivot that was not measured. Here such
// a pivot has no cell, and costs no time.
type queryStack struct {
	cells   *[]cell // shared by all stacks; the first is the bottom, and holds nothing
	top     int
	current []cell // the cells up to top, in one piece
}

type cell struct {
	distance float64
	position int32 // in a node's list of pivots
	below    int32
}

// restore goes back to the stack that had this top.
func (s *queryStack) restore(cells *[]cell, top int) {
	s.cells = cells
	s.top = top
	s.current = s.current[:0]
	for ; top != 0; top = int((*cells)[top].below) {
		s.current = append(s.current, (*cells)[top])
	}
	slices.Reverse(s.current)
}

// push adds the pivot at a position, if its distance is known.
func (s *queryStack) push(position int, distance filters.Interval) {
	if distance.Exact() {
		c := cell{distance.Lo, int32(position), int32(s.top)}
		s.top, *s.cells, s.current = len(*s.cells), append(*s.cells, c), append(s.current, c)
	}
}

// pivotDistance is 𝒟 of Definition 1, for a node that keeps the last of its listed
// pivots. It starts with those nearest the node, and stops once it is above limit.
func (s *queryStack) pivotDistance(slack filters.Slack, kept []float64, listed int, limit float64) float64 {
	dropped := listed - len(kept)
	var widest, query, object float64
	current := s.current
	for i := len(current) - 1; i >= 0; i-- {
		c := &current[i]
		at := int(c.position) - dropped
		if at < 0 {
			break
		}
		if gap := math.Abs(c.distance - kept[at]); gap > widest {
			widest = gap
			query = c.distance
			object = kept[at]
			if gap > limit {
				break
			}
		}
	}
	// Any one pivot gives a true bound, so only the best needs its room for rounding.
	return slack.Ring(filters.Exactly(query), filters.Exactly(object))
}
