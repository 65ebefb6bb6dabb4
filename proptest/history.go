package proptest

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// history is one trial, as data: it can be replayed with any part left out.
type history[T any] struct {
	subject
	name   string
	metric metric.Metric[T]

	objects    []item[T]
	references []T
	seed       uint64
	workers    int
	warm       bool        // the build goes through the cache
	watched    bool        // the metric is wrapped, to count its calls and make it fail
	cost       metric.Cost // if not zero, the wrapped metric claims it and stops early
	twinned    bool        // a second space takes the same updates with no cache, on one worker
	steps      []step[T]
}

// item is an object with a tag. Steps name objects by tag, since ids shift when a
// history shrinks.
type item[T any] struct {
	tag    int
	object T
}

type action int

const (
	search action = iota
	searchID
	count
	neighbours
	batch
	join
	insert
	remove
	rebuild
	reload
)

// step is one operation. Each action reads the fields that it needs.
type step[T any] struct {
	action  action
	items   []item[T] // to insert
	invalid []T       // to insert after them
	tags    []int     // to delete, or to search round
	queries []T

	k, budget int
	threads   int // of one query
	radius    *float64
	every     int // if not 0, the filter passes the tags that are multiples of it
	among     int // if not 0, the search is among the ids whose tags are multiples of it
	taken     int // how many neighbours are read
	cached    bool
	workers   int
	order     mam.Order
	memory    int  // if not 0, a batch or join is a Stream that may hold so many bytes
	once      bool // in a join with no k
	fault     fault
}

// author draws a history, keeping track of the objects that it will hold.
type author[T any] struct {
	dice
	world[T]
	live    []item[T]
	tags    int
	last    []T // the previous query, if any
	repeats int // one object in this many is a copy of another
}

func drawHistory[T any](d dice, w world[T], s subject) *history[T] {
	a := &author[T]{dice: d, world: w, repeats: pick(d, 2, 10, 1000, 1000)}
	h := &history[T]{
		subject: s, name: w.name, metric: w.metric, seed: uint64(d.IntN(100)),
		workers: pick(d, 1, 1, 3), warm: d.oneIn(2), twinned: d.oneIn(3),
	}
	h.warm = h.warm || h.twinned
	packed := metric.CapabilitiesOf(w.metric).Packer != nil
	h.watched = d.oneIn(2) && (!packed || d.oneIn(3))
	if h.watched && d.oneIn(2) {
		h.cost = pick(d, metric.Cost{Full: 50, Scanned: 5}, metric.Cost{Full: 4000, Cut: 2000}, metric.Cost{Full: 1e6, Cut: 4e5})
	}
	if s.cache.Definition().Upkeep != (mam.Upkeep{}) && d.oneIn(2) {
		h.watched, h.cost = true, metric.Cost{Full: 4000, Cut: 2000} // so that distances are cut short for it
	}
	size := d.IntN(1 + pick(d, 0, 4, 12, 12, 30, 30, 30, 80, 80, 160))
	if d.oneIn(12) {
		size = 280 + d.IntN(121) // more than a byte can number
	}
	h.objects = a.items(size)
	if d.oneIn(4) {
		for range d.small(1, 6) {
			h.references = append(h.references, w.fresh())
		}
	}
	for range 10 + d.IntN(30) {
		h.steps = append(h.steps, a.step())
	}
	return h
}

func (a *author[T]) items(n int) []item[T] {
	for range n {
		object := a.fresh()
		if len(a.live) > 0 && a.oneIn(a.repeats) {
			object = pick(a.dice, a.live...).object
		}
		a.live = append(a.live, item[T]{a.tags, object})
		a.tags++
	}
	return slices.Clone(a.live[len(a.live)-n:])
}

// query is mostly close to the one before, which is when a cache has most to say.
func (a *author[T]) query() T {
	var query T
	switch roll := a.IntN(10); {
	case roll < 2 && a.last != nil:
		query = a.last[0]
	case roll < 5 && a.last != nil && a.near != nil:
		query = a.near(a.last[0])
	case roll < 7 && len(a.live) > 0:
		query = pick(a.dice, a.live...).object
	default:
		query = a.fresh()
	}
	a.last = []T{query}
	return query
}

func (a *author[T]) step() step[T] {
	s := step[T]{cached: !a.oneIn(6), workers: pick(a.dice, 1, 1, 3)}
	switch roll := a.IntN(100); {
	case roll < 14:
		s.action, s.items = insert, a.items(1+a.IntN(pick(a.dice, 1, 1, 4, 12, 50)))
		if len(a.invalid) > 0 && a.oneIn(12) {
			s.invalid = []T{pick(a.dice, a.invalid...)}
		}
	case roll < 22:
		s.action, s.tags = remove, a.victims()
	case roll < 23:
		s.action = rebuild
	case roll < 26:
		s.action = reload
	case roll < 30:
		s.action, s.order = batch, pick(a.dice, mam.GivenOrder, mam.NearestOrder)
		for range 1 + a.IntN(pick(a.dice, 3, 3, 20)) {
			s.queries = append(s.queries, a.query())
		}
		s.cached = a.oneIn(2)
		a.ask(&s, s.queries[0])
	case roll < 40 && len(a.live) > 0:
		centre := pick(a.dice, a.live...)
		s.action, s.tags = searchID, []int{centre.tag}
		if roll < 32 && len(a.live) < 70 {
			s.action, s.cached = join, a.oneIn(2)
		}
		a.ask(&s, centre.object)
	default:
		s.action = pick(a.dice, search, search, search, search, search, count, neighbours)
		s.queries, s.taken = []T{a.query()}, 1+a.IntN(20)
		a.ask(&s, s.queries[0])
	}
	if s.action == batch || s.action == join {
		s.memory = pick(a.dice, 0, 0, 1, 200, 3000, 1<<20)
		s.once = s.action == join && s.k == 0 && a.oneIn(3)
	}
	if a.oneIn(20) || s.action == insert && a.oneIn(6) {
		s.fault = fault{pick(a.dice, cancels, cancels, returnsNaN, panics), a.IntN(pick(a.dice, 4, 40))}
	}
	return s
}

func (a *author[T]) victims() (tags []int) {
	n := pick(a.dice, 1, 1, 1, 2, 3, 5, len(a.live)/5, len(a.live)/5, len(a.live)/2, len(a.live))
	for range min(n, len(a.live)) {
		at := a.small(0, len(a.live)-1) // the oldest are often pivots and roots
		tags = append(tags, a.live[at].tag)
		a.live = slices.Delete(a.live, at, at+1)
	}
	return tags
}

// ask fills in what a search round centre wants.
func (a *author[T]) ask(s *step[T], centre T) {
	kind := a.IntN(5)
	if s.action == count && !a.oneIn(5) {
		kind = 4
	}
	if kind <= 2 {
		s.k = pick(a.dice, 1, 1, 2, 3, 5, 10, 1+a.IntN(len(a.live)+3))
		if a.oneIn(40) {
			s.k = math.MaxInt
		}
	}
	if kind >= 2 {
		s.radius = new(a.radius(centre))
	}
	if a.oneIn(6) {
		s.every = pick(a.dice, 2, 3, 10)
	}
	if a.oneIn(8) {
		s.threads = 3
	}
	if a.oneIn(8) {
		s.among = pick(a.dice, 1, 2, 5, 1000)
	}
	if a.oneIn(10) {
		s.budget = 1 + a.IntN(len(a.live)+5)
	}
}

// radius mostly lies exactly on the distance to a near object.
func (a *author[T]) radius(centre T) float64 {
	if len(a.live) == 0 || a.oneIn(15) {
		return pick(a.dice, 0, 0, 1, math.MaxFloat64, math.Inf(1))
	}
	radius := math.Inf(1)
	for range pick(a.dice, 1, 3, 10, 30) {
		radius = min(radius, a.metric.Distance(centre, pick(a.dice, a.live...).object))
	}
	return pick(a.dice, radius, radius, radius, radius, radius, math.Nextafter(radius, 0), radius*1.3)
}
