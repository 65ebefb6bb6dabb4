package pivottable

import (
	"math"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/internal/kernel"
)

// window is a query's place in the table. It converts between distances and the
// sieve's keys: the largest gap in cells, or the sum of the squared gaps. All the
// rounding of the table is accounted for here.
type window struct {
	stages  []kernel.Window
	point   []float64
	slack   filters.Slack
	squares bool
	chords  bool // whether cells measure chords, where distances are angles
	// An object whose point is g cells from the query's is at least g·cell − margin away.
	cell, margin float64
}

func (w *window) reset(t *table, distances []float64, slack filters.Slack) {
	w.stages = append(w.stages[:0], make([]kernel.Window, len(t.grid.stages))...)
	w.slack, w.squares = slack, t.simplex != nil
	w.chords = w.squares && t.traits.Angular
	if w.squares {
		w.initSimplex(t, distances)
	} else {
		w.initTriangle(t, distances)
	}
}

func (w *window) set(column int, low, high uint16) {
	stage := &w.stages[column/kernel.SieveColumns]
	stage[0][column%kernel.SieveColumns], stage[1][column%kernel.SieveColumns] = low, high
}

// initTriangle leaves the slack in each column, so that one remote pivot does not
// loosen the bounds of the others.
func (w *window) initTriangle(t *table, distances []float64) {
	w.cell, w.margin = t.scale.step, 0
	// Cells n apart may hold values little more than n−1 steps apart.
	spare := 1
	if t.traits.Integer && t.scale.step == 1 {
		spare = 0
	}
	for column, distance := range distances {
		same := w.slack.Reach(filters.Exactly(distance), 0)
		low := int(t.scale.cell(column, same.Lo)) - spare
		high := int(t.scale.cell(column, same.Hi)) + spare
		w.set(column, uint16(max(low, 0)), uint16(min(high, lastCell)))
	}
}

func (w *window) initSimplex(t *table, distances []float64) {
	s := t.simplex
	w.point = append(w.point[:0], distances...)
	s.project(w.point)
	for column, value := range w.point {
		cell := t.scale.cell(column, value)
		w.set(column, cell, cell)
	}
	// No bound is longer than the table's diagonal, so it holds by itself for objects
	// beyond that, however far their points have drifted.
	step := t.scale.step * s.unit
	reach := min(t.reach, w.slack.Reach(filters.Exactly(distances[0]), 1.01*maxDiagonal*step).Hi)
	quantisation := (math.Sqrt(float64(len(distances))) + 1) * step
	w.cell = step / (1 + s.skew + 0x1p-48)
	floor := max(0, t.scale.origins[len(distances)-1])
	w.margin = (s.drift(distances[0], floor)+s.drift(reach, floor))*s.unit + quantisation + finestStep
	if !(w.margin < math.MaxFloat64 && w.cell < math.MaxFloat64 && w.cell > finestStep) {
		w.cell, w.margin = 0, 1 // out of float64's range: prune nothing
	}
}

// limit returns the largest key that an object within radius can have.
func (w *window) limit(radius float64) uint32 {
	if radius < 0 {
		return 0
	}
	reach := w.slack.Reach(filters.Exactly(radius), 0).Hi
	if w.chords && reach < math.Pi {
		reach = chordOf(reach)
	}
	cells := (reach + w.margin) / w.cell
	if w.squares {
		cells *= cells
	}
	if !(cells < math.MaxUint32) {
		return math.MaxUint32
	}
	return uint32(cells)
}

// lowerBound returns how near an object with the given key can be.
func (w *window) lowerBound(key uint32) float64 {
	cells := float64(key)
	if w.squares {
		cells = math.Sqrt(cells)
	}
	bound := w.slack.Ball(filters.Exactly(cells*w.cell), w.margin)
	if w.chords {
		return minAngle(bound)
	}
	return bound
}
