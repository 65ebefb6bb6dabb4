package mam

import (
	"fmt"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/mam/internal/gate"
	"github.com/mamushi/mamushi/mam/internal/idtable"
	"github.com/mamushi/mamushi/metric"
)

// state is a Space at one moment. An update makes a new one, which shares nearly all its
// memory with the last, and a search keeps the one that it began with.
type state[T any] struct {
	// parts hold consecutive runs of ids. The first is the main one, and the others, each
	// far smaller than the one before, hold what could not be inserted in place.
	parts []*part[T]
	// gate guards the main part's store and structures, which an insert may change in place.
	gate       *gate.Gate
	indexes    []indexState[T]
	references []T
	prototype  *T // the first object accepted, which all others must fit

	version    uint64
	changes    int // objects inserted and deleted, ever
	rebuiltAt  int // the changes that the last rebuild of the whole took in
	rebuilds   int
	background bool  // see RebuildInBackground
	failure    error // of a rebuild in the background
}

// part is objects in their slots, with a structure for each index.
type part[T any] struct {
	store    metric.Store[T]
	storeID  *identity // tells stores apart, whose types may not be comparable
	firstID  int       // the part has the ids from here to ids.NextID
	ids      idtable.Table
	epoch    uint64      // rises whenever a slot of the main part changes its meaning
	builds   []*built[T] // in the order of state.indexes, or nil in a part that is only scanned
	landmark *landmark[T]
}

// indexState is what a state knows of an Index.
type indexState[T any] struct {
	index  *Index[T]
	method Method
	stats  Stats

	choose Chooser[T]
	// The last choice was for so many objects, after so many changes. Zero makes the next one due.
	chosenFor, chosenAt int
}

// view is a part with the structure of one index.
type view[T any] struct {
	*part[T]
	*built[T]
}

func (s *state[T]) main() *part[T] { return s.parts[0] }

func (s *state[T]) nextID() int { return s.parts[len(s.parts)-1].ids.NextID() }

func (s *state[T]) count() (live, dead int) {
	for _, p := range s.parts {
		live += p.ids.Live()
		dead += p.ids.Dead()
	}
	return live, dead
}

func (s *state[T]) live() int {
	live, _ := s.count()
	return live
}

// largest returns the part with the most slots.
func (s *state[T]) largest() *part[T] {
	return slices.MaxFunc(s.parts, func(a, b *part[T]) int { return a.ids.Slots() - b.ids.Slots() })
}

func (s *state[T]) cost() metric.Cost { return metric.CostOf(s.largest().store) }

func liveIDs[T any](parts []*part[T]) (ids []int) {
	ids = []int{}
	for _, p := range parts {
		ids = p.ids.AppendLiveIDs(ids)
	}
	return ids
}

// find returns the part and the slot of a live object.
func (s *state[T]) find(id int) (holder int, slot Slot, err error) {
	for i, p := range s.parts {
		if slot, ok := p.ids.Find(id); ok {
			return i, slot, nil
		}
	}
	return 0, 0, fmt.Errorf("%w: id %d", ErrNotFound, id)
}

func (s *state[T]) object(id int) (none T, err error) {
	holder, slot, err := s.find(id)
	if err != nil {
		return none, err
	}
	return s.parts[holder].store.At(none, slot), nil
}

// position returns the place of ix among the indexes, or -1 if it is closed.
func (s *state[T]) position(ix *Index[T]) int {
	for i := range s.indexes {
		if s.indexes[i].index == ix {
			return i
		}
	}
	return -1
}

// successor returns a state whose lists may be changed. What they point to may not.
func (s *state[T]) successor() *state[T] {
	next := *s
	next.parts, next.indexes = slices.Clone(s.parts), slices.Clone(s.indexes)
	return &next
}

// edit returns a part of a successor whose fields may be changed.
func (s *state[T]) edit(i int) *part[T] {
	s.parts[i] = new(*s.parts[i])
	return s.parts[i]
}

// remove deletes objects from a successor, unless one is unknown.
func (s *state[T]) remove(ids []int) error {
	if len(ids) == 0 {
		return nil
	}
	slots := make([][]Slot, len(s.parts))
	for _, id := range ids {
		holder, slot, err := s.find(id)
		if err != nil {
			return err
		}
		slots[holder] = append(slots[holder], slot)
	}
	for i, p := range s.parts {
		if len(slots[i]) > 0 {
			s.edit(i).ids.MarkDeleted(slots[i])
			s.changes += s.parts[i].ids.Dead() - p.ids.Dead()
		}
	}
	return nil
}

// firstIDOf returns where the ids of a part begin, or would if it is one past the last.
func (s *state[T]) firstIDOf(i int) int {
	if i == len(s.parts) {
		return s.nextID()
	}
	return s.parts[i].firstID
}

// gather copies the live objects of the parts from one on, and then the added objects,
// into a new part without structures.
func (s *state[T]) gather(from int, added []T) *part[T] {
	parts, total := s.parts[from:], len(added)
	for _, p := range parts {
		total += p.ids.Live()
	}
	// Select is the quicker copy, but what it returns is copied again as soon as it grows.
	const mostCopiedTwice = 4096
	var selected []Slot
	if len(parts) > 0 && (total <= mostCopiedTwice || total == parts[0].ids.Live()) {
		selected = parts[0].ids.LiveSlots()
	}
	whole := &part[T]{
		store: s.parts[min(from, len(s.parts)-1)].store.Select(selected), storeID: new(identity),
		firstID: s.firstIDOf(from), ids: idtable.New(s.nextID()),
	}
	grow.Tell(whole.store, grow.Plan{Objects: total, Sure: true})
	var object T
	for _, p := range parts {
		for slot := range Slot(p.ids.Slots()) {
			if p.ids.Deleted(slot) {
				continue
			}
			whole.ids.Append(p.ids.ID(slot), total)
			if whole.ids.Slots() > len(selected) {
				object = p.store.At(object, slot)
				whole.store.Append(object)
			}
		}
	}
	for _, object := range added {
		whole.store.Append(object)
	}
	whole.ids.Admit(len(added))
	return whole
}
