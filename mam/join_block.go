package mam

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/parallel"
)

// joinBlock connects a Join to its batch, for the main part of one state.
type joinBlock[T any] struct {
	batch    *batch[T]
	view     view[T]
	sequence []uint32 // the open queries, by number
	numbers  []uint32 // by slot, or nil if each slot is its own number
	repeats  sync.Once
}

// noNumber marks a slot that is no object of the join.
const noNumber = ^uint32(0)

// offerToJoiner lets the structure answer a block's queries, if it is a Joiner.
func (b *batch[T]) offerToJoiner(ctx context.Context, sequence []uint32) error {
	now := b.index.space.read(b.index)
	defer now.close()
	if now.index < 0 {
		return ErrClosed
	}
	v := now.view(0)
	joiner, ok := joinerOf(v.structure)
	if !ok || len(sequence) == 0 || v.ids.Live() == 0 {
		return nil
	}
	block := &joinBlock[T]{batch: b, view: v, sequence: sequence}
	if b.isJoin && !b.ids.IsSlots(&v.ids) {
		block.numberSlots()
	}
	j := &Join{
		typed: block, ctx: ctx, self: b.isJoin, radius: -1, cost: now.cost(), workers: len(b.workers),
		ordered: b.options.Order != DefaultOrder || b.options.Cache != nil,
	}
	if b.wantsPairs(now.state) && len(now.parts) == 1 && v.indexed == v.ids.Slots() {
		j.radius = b.query.radius()
	}
	joiner.Join(j)
	return j.err
}

func (b *batch[T]) wantsPairs(now *state[T]) bool {
	if b.isJoin {
		return b.sharing.pairs && b.sharing.version == now.version
	}
	q := &b.query
	return q.K == 0 && q.Filter == nil && q.Among == nil && q.Budget == 0 && b.options.Cache == nil
}

func (j *joinBlock[T]) numberSlots() {
	ids := &j.view.ids
	j.numbers = make([]uint32, j.view.indexed)
	for slot := range Slot(j.view.indexed) {
		j.numbers[slot] = noNumber
		if number, ok := j.batch.ids.Find(ids.ID(slot)); ok && !ids.Deleted(slot) {
			j.numbers[slot] = uint32(number)
		}
	}
}

// number returns the number of the object at a slot, or noNumber.
func (j *joinBlock[T]) number(slot Slot) uint32 {
	switch {
	case int64(slot) >= int64(j.view.indexed):
		return noNumber
	case j.numbers == nil:
		return slot
	}
	return j.numbers[slot]
}

func (j *joinBlock[T]) queries() []uint32 {
	if !j.batch.isJoin || j.numbers == nil && j.view.indexed == j.view.ids.Slots() {
		return slices.Clone(j.sequence)
	}
	slots := make([]Slot, 0, len(j.sequence))
	for _, query := range j.sequence {
		if slot, ok := j.view.ids.Find(j.batch.ids.At(int(query))); ok && int(slot) < j.view.indexed {
			slots = append(slots, slot)
		}
	}
	return slots
}

func (j *joinBlock[T]) objects() []Slot {
	slots := j.view.ids.LiveSlots()
	if !j.batch.isJoin {
		return slots
	}
	wanted := slots[:0]
	for _, slot := range slots {
		if number := j.number(slot); number != noNumber && j.batch.isWanted(int(number)) {
			wanted = append(wanted, slot)
		}
	}
	return wanted
}

func (j *joinBlock[T]) inBlock(number uint32) bool {
	return number != noNumber && int(number) >= j.batch.from && int(number) < j.batch.block.End()
}

func (j *joinBlock[T]) search(worker *JoinWorker, slot Slot, search func(*Probe)) error {
	b, w := j.batch, j.batch.workers[worker.number]
	if !j.inBlock(j.number(slot)) {
		return nil
	}
	query := int(j.number(slot))
	if !b.block.IsOpen(query) {
		return nil
	}
	r := b.request(query)
	r.override, r.overridden = search, j.view.identity
	if worker.alone {
		r.Workers = cmp.Or(r.Workers, parallel.Workers(b.options.Workers))
	}
	if err := w.search(worker.ctx, query, r); err != nil {
		return err
	}
	// A lone task may run for hours, so it holds back no answer.
	if worker.alone || len(w.entries) >= usualEntries {
		return w.handIn(worker.ctx)
	}
	return nil
}

func (j *joinBlock[T]) measure(worker *JoinWorker, query uint32, slots []Slot) error {
	b, w := j.batch, j.batch.workers[worker.number]
	j.repeats.Do(b.block.ExpectRepeats)
	if w.measurer == nil {
		w.measurer = newTypedQuery(b.index.space)
	}
	g, radius := w.measurer, worker.join.radius
	g.bind(j.view)
	slots = j.stillWanted(query, slots, &g.probe.visited.slots)
	if len(slots) == 0 {
		return nil
	}
	if b.isJoin {
		g.aimAt(query)
	} else {
		g.aim(b.queries[query])
	}
	distances := grow.Resize(g.probe.visited.distances, len(slots))
	g.probe.visited.distances = distances
	g.distances(slots, radius, distances)
	w.stats.Distances += int64(len(slots))
	for i, distance := range distances {
		switch {
		case distance > radius:
		case !possible(distance):
			return badDistance(distance)
		case b.isJoin:
			j.addPair(w, j.number(query), j.number(slots[i]), distance)
		default:
			w.addHits(int(query), Hit{j.view.ids.ID(slots[i]), distance})
		}
	}
	if len(w.entries) >= usualEntries {
		return w.handIn(worker.ctx)
	}
	return nil
}

// stillWanted leaves out the pairs that have no query in the block, which may have been cut short.
func (j *joinBlock[T]) stillWanted(query uint32, slots []Slot, buffer *[]Slot) []Slot {
	if !j.batch.isJoin {
		if j.inBlock(query) {
			return slots
		}
		return nil
	}
	if j.inBlock(j.number(query)) {
		return slots
	}
	*buffer = slices.DeleteFunc(append((*buffer)[:0], slots...), func(slot Slot) bool { return !j.inBlock(j.number(slot)) })
	return *buffer
}

// addPair gives a pair to the first of its objects that is in the block.
func (j *joinBlock[T]) addPair(w *batchWorker[T], x, y uint32, distance float64) {
	first, second := min(x, y), max(x, y)
	if int(first) < j.batch.from {
		first, second = second, first
	}
	if x != y && j.inBlock(first) {
		w.addHits(int(first), Hit{j.batch.ids.At(int(second)), distance})
	}
}

func (j *joinBlock[T]) finishTask(worker *JoinWorker, last bool) error {
	w := j.batch.workers[worker.number]
	if last || len(w.outcomes) > 0 {
		return w.handIn(worker.ctx)
	}
	return nil
}

func (j *joinBlock[T]) progress(share float64) { j.batch.reportProgress(0, share) }

func (j *joinBlock[T]) complete() { j.batch.block.CloseAll() }

func (j *joinBlock[T]) replace(s Structure) {
	j.batch.fork = joinFork[T]{origin: j.view.built, structure: s}
}

func (j *joinBlock[T]) replacement() Structure {
	if j.batch.fork.standsFor(j.view.built) {
		return j.batch.fork.structure
	}
	return nil
}

// joinFork is a copy of a structure that one join has improved.
type joinFork[T any] struct {
	origin    *built[T]
	structure Structure
}

func (f *joinFork[T]) standsFor(b *built[T]) bool {
	return f.origin != nil && f.origin.identity == b.identity && f.origin.indexed == b.indexed
}

// keep makes the fork the index's structure, unless that has changed since.
func (f *joinFork[T]) keep(ctx context.Context, ix *Index[T]) error {
	if f.origin == nil {
		return nil
	}
	s := ix.space
	if err := s.writeLock.lockContext(ctx); err != nil {
		return err
	}
	defer s.writeLock.unlock()
	next := s.draft()
	at := next.position(ix)
	if at < 0 || !f.standsFor(next.main().builds[at]) {
		return nil
	}
	main := next.edit(0)
	kept := *main.builds[at]
	kept.identity, kept.structure, kept.objects = new(identity), f.structure, nil
	main.builds = slices.Clone(main.builds)
	main.builds[at] = &kept
	s.publish(next)
	return nil
}
