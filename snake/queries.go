package snake

import (
	"cmp"
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/mam"
)

// kind says what a cell's distance is. A query has a tag for each kind that it stores.
type kind uint8

const (
	exact kind = iota
	// atLeast is a distance that was cut short. It bounds only from below, and only from
	// a query that is nearer to the past one than that.
	atLeast
	kinds
)

// pastQuery is a query that cells refer to. The session keeps the object itself, at
// the place of its tag.
type pastQuery struct {
	number uint32
	cells  uint32
	pinned bool
	kind   kind
	serves float64 // the farthest query to which all its cells give true bounds

	// Of the current query:
	requests uint8 // how many candidates have wanted the distance
	distance float64
}

// These stand in the screen for a distance that is yet to be computed, and for one that
// never will be. Neither fails a cell.
var (
	unmeasured = float32(math.NaN())
	useless    = float32(math.Inf(1))
)

// patience is how many candidates must want the distance to a past query before it
// is computed. The papers compute it for the first. But it costs as much as measuring
// that candidate, so it can pay only if others follow.
const patience = 4

func (t *table) Begin() {
	for _, of := range t.asked {
		t.past[of].requests, t.screen.Queries[of] = 0, unmeasured
	}
	t.previous = max(t.current[exact], t.current[atLeast])
	t.asked, t.current = t.asked[:0], [kinds]tag{}
}

// usable reports whether the cells of a past query may give bounds.
func (t *table) usable(query *pastQuery) bool {
	return t.options.Policy != FIFOSparse || query.pinned || t.session.Number()-query.number <= uint32(t.options.Pivots)
}

// request says that a candidate wants the distance to a past query.
func (t *table) request(of tag) {
	if query := &t.past[of]; query.requests < patience {
		t.consider(of, query)
	}
}

func (t *table) consider(of tag, query *pastQuery) {
	query.requests++
	if query.requests == 1 {
		t.asked = append(t.asked, of)
	}
	switch {
	case !t.usable(query):
		query.requests, t.screen.Queries[of] = patience, useless
	case query.requests == patience, query.number+1 == t.session.Number(): // likeliest to be close
		t.measure(of)
	}
}

// measureAll learns the distances to all the past queries, where they are cheap. A scan
// would want most of them, and test many rows only to find out which.
func (t *table) measureAll() {
	t.places = t.places[:0]
	for of := 1; of < len(t.past); of++ {
		if query := &t.past[of]; query.cells > 0 && query.requests < patience && t.usable(query) {
			t.places = append(t.places, of)
		}
	}
	if t.session.Prefetch(t.places) {
		for _, of := range t.places {
			t.measure(tag(of))
		}
	}
}

func (t *table) measure(of tag) bool {
	distance, ok := t.session.Distance(int(of))
	if ok {
		t.learn(of, distance)
	}
	return ok
}

func (t *table) learn(of tag, distance float64) {
	query := &t.past[of]
	if query.requests == 0 {
		t.asked = append(t.asked, of)
	}
	query.requests, query.distance = patience, distance
	t.screen.Queries[of] = narrow(distance)
	if distance > query.serves {
		t.screen.Queries[of] = useless
	}
	t.measured++
}

// keepCurrent gives the current query a tag.
func (t *table) keepCurrent(k kind) {
	pinned := k == exact && t.deservesPin()
	if len(t.unused) == 0 && len(t.past)-1-len(t.pins) >= t.options.Queries {
		t.forgetHalf()
	}
	if last := len(t.unused) - 1; last >= 0 {
		t.current[k], t.unused = t.unused[last], t.unused[:last]
	} else {
		t.current[k], t.past = tag(len(t.past)), append(t.past, pastQuery{})
		t.screen.Tags = len(t.past)
	}
	t.past[t.current[k]] = pastQuery{number: t.session.Number(), pinned: pinned, kind: k, serves: math.Inf(1)}
	if pinned {
		t.pins = append(t.pins, t.current[k])
	}
	t.learn(t.current[k], 0)
	t.session.Keep(int(t.current[k]))
}

// deservesPin is the test of Sparse Spatial Selection.
func (t *table) deservesPin() bool {
	if len(t.pins) == t.options.Pins {
		return false
	}
	for _, pin := range t.pins {
		if !t.measure(pin) || t.past[pin].distance <= t.options.PinGap*t.largest {
			return false
		}
	}
	return true
}

// dropCell frees a query's tag with its last cell.
func (t *table) dropCell(of tag) {
	query := &t.past[of]
	query.cells--
	if query.cells == 0 && !query.pinned {
		t.unused = append(t.unused, of)
		t.retire(of)
	}
}

// retire keeps the current query from storing under a tag that has been freed.
func (t *table) retire(of tag) {
	if k := t.past[of].kind; t.current[k] == of {
		t.current[k] = 0
	}
}

// forgetHalf frees the tags of the half of the queries that are worth least, when all
// are in use. Freeing so many at once spreads the cost of the pass over the rows.
func (t *table) forgetHalf() {
	for of := 1; of < len(t.past); of++ {
		if !t.past[of].pinned {
			t.unused = append(t.unused, tag(of))
		}
	}
	worth := func(of tag) uint32 {
		query := &t.past[of]
		switch {
		case !t.usable(query):
			return 0
		case query.number+1 == t.session.Number():
			return math.MaxUint32
		}
		return query.cells
	}
	slices.SortFunc(t.unused, func(a, b tag) int {
		return cmp.Or(cmp.Compare(worth(a), worth(b)), cmp.Compare(t.past[a].number, t.past[b].number))
	})
	t.unused = t.unused[:len(t.unused)/2]
	t.erase(t.unused)
}

// erase empties the cells of some queries.
func (t *table) erase(tags []tag) {
	var erased [kernel.SnakeTags]bool
	for _, of := range tags {
		erased[of] = true
		t.retire(of)
	}
	gone := func(c cell) bool { return erased[tagOf(c)] }
	for at, c := range t.rows {
		if gone(c) {
			slot := mam.Slot(at / t.width)
			row := t.row(slot)[:t.options.Pivots]
			_ = slices.DeleteFunc(row, gone) // fills the end with empty cells
			t.front[slot] = row[0]
		}
	}
}
