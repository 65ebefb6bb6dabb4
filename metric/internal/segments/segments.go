// Package segments says which pieces of a string must survive some edits, and where they may move.
//
// A string is cut into m segments. Whatever r edits do to it, r of the segments can be chosen as
// damaged, so that the others are intact, and each gap of k damaged ones in a row has at most k
// edits. To see that, let each edit take its own segment, or else the nearest free one to the
// right, or else to the left. So a gap changes its length by at most k, which bounds how far
// the intact runs move.
//
// With m = r+1 this is the partition of Li, Deng, Wang and Feng, "Pass-Join" (2011). With one
// symbol a segment it is close to the deletions of Bocek, Hunt and Stiller, "FastSS" (2007).
package segments

import "slices"

// Run is consecutive intact segments. It starts and ends at these shares of the string's length,
// in units of 2⁻¹⁶.
type Run struct{ from, to uint64 }

// Bounds returns where the run starts and ends in a string of some length.
func (r Run) Bounds(length int) (from, to int) {
	return int(r.from * uint64(length) >> 16), int(r.to * uint64(length) >> 16)
}

// Move is one way for the runs to lie in the edited string.
type Move struct {
	// Growth is how much longer that string is.
	Growth int
	// Shifts are how much later each run starts there.
	Shifts []int
}

// Still reports whether nothing has moved.
func (m Move) Still() bool {
	return m.Growth == 0 && !slices.ContainsFunc(m.Shifts, func(shift int) bool { return shift != 0 })
}

// Choice is one choice of the damaged segments.
type Choice struct {
	Runs  []Run
	Moves []Move
}

// Choices returns all the choices for so many edits and more segments than that, or nil if they
// would have more than mostMoves moves in all.
func Choices(edits, segments, mostMoves int) []Choice {
	c := chooser{damaged: make([]bool, segments), movesLeft: mostMoves}
	c.choose(0, edits)
	if c.movesLeft < 0 {
		return nil
	}
	return c.choices
}

type chooser struct {
	damaged   []bool
	choices   []Choice
	movesLeft int
}

// choose marks so many more segments as damaged, from one on, in every way.
func (c *chooser) choose(from, more int) {
	if more == 0 {
		c.add()
		return
	}
	for segment := from; segment+more <= len(c.damaged) && c.movesLeft >= 0; segment++ {
		c.damaged[segment] = true
		c.choose(segment+1, more-1)
		c.damaged[segment] = false
	}
}

func (c *chooser) add() {
	n := len(c.damaged)
	choice := Choice{Moves: []Move{{}}}
	for from, to := 0, 0; from < n && len(choice.Moves) <= c.movesLeft; from = to {
		for to < n && c.damaged[to] == c.damaged[from] {
			to++
		}
		if c.damaged[from] {
			choice.Moves = acrossGap(choice.Moves, to-from)
			continue
		}
		choice.Runs = append(choice.Runs, Run{uint64(from << 16 / n), uint64(to << 16 / n)})
		for i, move := range choice.Moves {
			choice.Moves[i].Shifts = append(slices.Clip(move.Shifts), move.Growth)
		}
	}
	c.movesLeft -= len(choice.Moves)
	c.choices = append(c.choices, choice)
}

// acrossGap continues each move with every change of length that a gap can have.
func acrossGap(moves []Move, segments int) (longer []Move) {
	for _, move := range moves {
		for change := -segments; change <= segments; change++ {
			longer = append(longer, Move{move.Growth + change, move.Shifts})
		}
	}
	return longer
}
