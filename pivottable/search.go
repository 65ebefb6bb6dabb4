package pivottable

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/mam"
)

// search is the working memory of one query.
type search struct {
	table *table
	probe *mam.Probe

	distances []float64 // to the pivots
	nearest   int       // the pivot with the least of them
	window    window
	pairs     []pivotPair
	row       []filters.Interval

	sieve      kernel.Sieve
	groups     []entry // keyed by the bound of their box
	blocks     []entry // not yet filtered, keyed by the bound of their box
	rows       []entry // not yet visited, keyed by their bound
	selector   selector
	candidates []mam.Candidate
}

const (
	// sieveBlocks is how many blocks go through the stages together, which keeps
	// their bounds in the first-level cache.
	sieveBlocks = 128
	// visitRows is how many candidates are made ready under one radius.
	visitRows = 64
	// fewRows is the count below which rows are visited unsorted.
	fewRows = 12
)

// Search is LAESA's: measure the pivots, bound every object, and visit the objects by
// rising bound until that passes the radius.
func (t *table) Search(p *mam.Probe) {
	s := mam.Scratch[search](p)
	if !s.start(t, p) {
		return
	}
	s.findGroups()
	if p.K() > 0 {
		s.nearestFirst(p.K())
		return
	}
	if s.scansInstead() {
		return
	}
	for groups := range slices.Chunk(s.groups, sieveBlocks/blockRows) {
		s.blocks = s.filterBoxes(s.blocks[:0], &t.grid.blocks, groups)
		s.rows = s.filterRows(s.rows[:0], s.blocks)
		s.visit(s.rows)
	}
}

// nearestFirst takes three rounds, because bounding is far cheaper under a tight
// radius. The first two bound only the blocks nearest the query and visit the most
// promising rows of those. The rows that they leave take their turn in the third.
func (s *search) nearestFirst(k int) {
	boxes := &s.table.grid.blocks
	// The nearest rows may be deleted, filtered out or the query itself, and give no radius.
	for n := k; ; n *= 2 {
		if blocks := 4 + n/8; len(s.rows) < 4*n {
			if len(s.blocks) < blocks {
				s.blocks = s.filterBoxes(s.blocks, boxes, s.takeLowest(&s.groups, 2+n/256))
			}
			s.rows = s.filterRows(s.rows, s.takeLowest(&s.blocks, blocks))
		}
		s.visitRising(s.takeLowest(&s.rows, n))
		if !math.IsInf(s.probe.Radius(), 1) || len(s.groups)+len(s.blocks) == 0 {
			break
		}
	}
	if s.scansInstead() {
		return
	}

	s.blocks = s.filterBoxes(s.blocks, boxes, s.groups)
	if len(s.blocks) > sieveBlocks {
		s.rows = s.filterRows(s.rows, s.takeLowest(&s.blocks, len(s.blocks)/8))
		s.visitRising(s.takeLowest(&s.rows, k+len(s.rows)/8))
	}

	s.rows = s.filterRows(s.rows, s.blocks)
	s.visitRising(s.rows)
}

// takeLowest takes about n entries off a list. They last until it next grows.
func (s *search) takeLowest(list *[]entry, n int) []entry {
	all := *list
	start := s.selector.LowestLast(all, n, n/2)
	*list = all[:start]
	return all[start:]
}

// visitRising visits the lower half of the rows before the upper, and so on within the
// lower half. Order among high bounds gains nothing: the answer is found before them.
func (s *search) visitRising(rows []entry) {
	rows = s.selector.within(rows, s.limit())
	var halves [24]int
	depth := 0
	for ; len(rows)-halves[depth] > fewRows && depth+1 < len(halves); depth++ {
		halves[depth+1] = halves[depth] + s.selector.Halve(rows[halves[depth]:])
	}
	for ; depth >= 0; depth-- {
		s.visit(rows[halves[depth]:])
		rows = rows[:halves[depth]]
	}
}

func (s *search) start(t *table, p *mam.Probe) bool {
	s.table = t
	s.probe = p
	s.blocks = s.blocks[:0]
	s.rows = s.rows[:0]
	s.distances = append(s.distances[:0], make([]float64, len(t.pivots))...)
	p.Distances(t.pivots, s.distances)
	if len(t.pivots) == 0 || p.Done() {
		return false
	}
	s.window.reset(t, s.distances, p.Slack())
	s.sieve.Squares = s.window.squares
	s.nearest = 0
	for pivot, distance := range s.distances {
		if distance < s.distances[s.nearest] {
			s.nearest = pivot
		}
	}
	if t.options.Bound == Ptolemy {
		s.choosePairs()
	}
	return true
}

func (s *search) limit() uint32 { return s.window.limit(s.probe.Radius()) }

func (s *search) visit(rows []entry) {
	t, radius := s.table, math.NaN()
	plain := t.options.Bound != Ptolemy && s.probe.K() > 0 || t.simplex != nil
	for len(rows) > 0 && !s.probe.Done() {
		if s.probe.Radius() != radius {
			radius = s.probe.Radius()
			rows = s.selector.within(rows, s.limit())
		}
		s.candidates = slices.Grow(s.candidates[:0], visitRows)[:min(len(rows), visitRows)]
		for i := range s.candidates {
			c := &s.candidates[i]
			c.Slot, c.Bounds.Lo, c.Bounds.Hi = t.grid.slots[rows[i].position()], s.window.lowerBound(rows[i].key()), math.Inf(1)
			if !plain {
				s.tighten(&c.Bounds, int(rows[i].position()))
			}
		}
		rows = rows[len(s.candidates):]
		s.probe.Visit(s.candidates)
	}
}

// tighten adds the bounds that the sieve does not compute.
func (s *search) tighten(bounds *filters.Interval, row int) {
	t, radius := s.table, s.probe.Radius()
	if t.options.Bound == Ptolemy {
		bounds.Lo = max(bounds.Lo, s.ptolemy(row, radius))
	}
	// A pivot inside the query's ball may prove a hit, which is all that a count needs.
	if toPivot := s.distances[s.nearest]; s.probe.K() == 0 && toPivot < radius {
		bounds.Hi = s.window.slack.Pivot(filters.Exactly(toPivot), t.scale.values(s.nearest, t.grid.cell(row, s.nearest))).Hi
	}
}
