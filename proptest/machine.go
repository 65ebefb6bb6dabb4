package proptest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// machine replays a history on an index and on the model.
type machine[T any] struct {
	*history[T]
	model   model[T]
	used    metric.Metric[T] // the history's metric, or its watcher
	watcher *watcher[T]
	cloner  metric.Cloner[T]
	buffer  T // refilled with each query

	index, twin     *mam.Index[T]
	plain, withHelp *mam.Searcher[T] // without the cache and with it
	ownCache        *mam.Cache
	audit           *audit[T]
	log             []func() string
	takesTurns      bool // one search has waited for another, so overlap is of no use
}

// replay returns the first failure, and the operations up to it.
func (h *history[T]) replay() (log []func() string, err error) {
	m := &machine[T]{history: h, model: model[T]{metric: h.metric}, used: h.metric, cloner: metric.ClonerOf(h.metric)}
	m.watcher = &watcher[T]{Cloner: m.cloner, inner: h.metric}
	if h.watched {
		m.used = m.watcher
	}
	if h.watched && h.cost != (metric.Cost{}) {
		m.used = limitedWatcher[T]{m.watcher, h.cost}
	}
	err = guarded(func() error {
		if err := m.build(); err != nil {
			return err
		}
		for _, s := range h.steps {
			if err := m.take(s); err != nil {
				return err
			}
		}
		if err := m.compareWithTwin(); err != nil {
			return err
		}
		return m.inspect()
	})
	return m.log, err
}

// inspect tests what no answer shows: optional parts that are never called, and a trusting Decode.
func (m *machine[T]) inspect() error {
	if m.audited {
		return nil
	}
	_, err := m.newIndex(inspected{m.method}, m.objects[:min(len(m.objects), 4)], mam.BuildOptions{})
	if err != nil || m.seed%4 != 0 {
		return err
	}
	return m.forge()
}

func (m *machine[T]) note(describe func() string) { m.log = append(m.log, describe) }

func (m *machine[T]) build() (err error) {
	m.note(m.describeBuild)
	m.model.insert(m.objects)
	m.ownCache = m.cache.Fresh()
	options := mam.BuildOptions{Seed: m.seed, Workers: m.workers}
	if m.warm {
		options.Cache = m.ownCache
	}
	m.index, err = m.newIndex(m.method, m.objects, options)
	if err != nil {
		return err
	}
	if m.twinned {
		if m.twin, err = m.newIndex(m.method, m.objects, mam.BuildOptions{Seed: m.seed, Workers: 1}); err != nil {
			return err
		}
	}
	if err := m.adopt(); err != nil {
		return err
	}
	return m.compareWithTwin()
}

func (m *machine[T]) newIndex(method mam.Method, items []item[T], options mam.BuildOptions) (*mam.Index[T], error) {
	objects := m.copies(items)
	space, err := mam.NewSpace(m.used, objects)
	if err != nil {
		return nil, err
	}
	m.scribble(objects)
	if err := space.AddReferences(m.references...); err != nil {
		return nil, err
	}
	return space.Index(context.Background(), method, options)
}

// adopt makes the searchers for a new index.
func (m *machine[T]) adopt() (err error) {
	if m.shares() {
		m.share()
	}
	m.plain, err = m.index.NewSearcher(nil)
	if err != nil {
		return err
	}
	m.withHelp, err = m.index.NewSearcher(m.ownCache)
	if err != nil {
		return err
	}
	if m.audited {
		m.audit, err = newAudit(m.index.Space(), m.ownCache, m.warm)
		if err != nil {
			return err
		}
	}
	return m.checkState()
}

// share has later inserts go beside the structure, as they do once they have met a search.
func (m *machine[T]) share() {
	if !m.watched && m.seed%8 == 7 { // a watcher's faults are for the caller's own goroutine
		m.note(func() string { return "RebuildInBackground, and Settle after each update" })
		m.index.Space().RebuildInBackground()
		m.twin = nil
		return
	}
	m.note(func() string { return "take a Snapshot" })
	m.index.Snapshot()
	if m.twin != nil {
		m.twin.Snapshot()
	}
}

func (m *machine[T]) copies(items []item[T]) []T {
	objects := make([]T, len(items))
	for i, item := range items {
		objects[i] = m.cloner.Clone(objects[i], item.object)
	}
	return objects
}

// scribble overwrites objects that were handed over, as a caller is free to.
func (m *machine[T]) scribble(objects []T) {
	for _, object := range objects[min(1, len(objects)):] {
		m.cloner.Clone(object, objects[0])
	}
}

func (m *machine[T]) searcher(s step[T]) *mam.Searcher[T] {
	if s.cached {
		return m.withHelp
	}
	return m.plain
}

func (m *machine[T]) take(s step[T]) error {
	if s.fault.kind != cancels && !m.watched || s.action == reload {
		s.fault = fault{}
	}
	s.cached = s.cached && m.cache != nil
	if s.action < insert {
		return m.ask(s)
	}
	var err error
	switch s.action {
	case insert:
		err = m.insert(s)
	case remove:
		err = m.remove(s)
	case rebuild:
		m.note(func() string { return "Rebuild" + s.circumstances() })
		_, err = m.update(s, func(ctx context.Context, space *mam.Space[T]) error { return space.Rebuild(ctx) })
	default:
		return m.reload()
	}
	if err != nil {
		return err
	}
	return m.checkState()
}

// attempt runs an operation under the step's fault, which alone may make it fail.
func (m *machine[T]) attempt(s step[T], operation func(ctx context.Context) error) (done bool, err error) {
	ctx, cancel := s.fault.context()
	defer cancel()
	m.watcher.arm(s.fault)
	err = guarded(func() error { return operation(ctx) })
	m.watcher.fault = fault{}
	if s.fault.explains(err) {
		m.note(func() string { return "  which failed, and must have changed nothing" })
		return false, nil
	}
	return err == nil, err
}

// update applies a change to the space and to its twin.
func (m *machine[T]) update(s step[T], change func(context.Context, *mam.Space[T]) error) (done bool, err error) {
	done, err = m.attempt(s, func(ctx context.Context) error { return change(ctx, m.index.Space()) })
	if !done {
		m.twin = nil // a failure may leave the same objects in another structure
	}
	if m.twin != nil {
		err = change(context.Background(), m.twin.Space())
	}
	return done, err
}

func (m *machine[T]) insert(s step[T]) error {
	next := len(m.model.items)
	if metric.CapabilitiesOf(m.used).Validator != nil && len(s.invalid) > 0 && next > 0 {
		return m.insertInvalid(s)
	}
	m.note(func() string { return "Insert " + showItems(s.items, next) + s.circumstances() })
	done, err := m.update(s, func(ctx context.Context, space *mam.Space[T]) error {
		add, objects := space.Insert, m.copies(s.items)
		if s.cached && space == m.index.Space() {
			add = m.withHelp.Insert
		}
		first, err := add(ctx, objects...)
		m.scribble(objects)
		if err == nil && first != next {
			return fmt.Errorf("the first id is %d, want %d", first, next)
		}
		return err
	})
	if done {
		m.model.insert(s.items)
	}
	return err
}

func (m *machine[T]) insertInvalid(s step[T]) error {
	if len(m.model.ids(nil)) == 0 {
		return nil // there may be nothing left that the object must fit
	}
	objects := append(m.copies(s.items), s.invalid...)
	m.note(func() string { return "Insert " + show(objects) + ", of which the last is invalid" })
	_, err := m.searcher(s).Insert(context.Background(), objects...)
	if refusal, ok := errors.AsType[*mam.ObjectError](err); !ok || refusal.Position != len(s.items) {
		return fmt.Errorf("got the error %q, want an ObjectError for position %d", fmt.Sprint(err), len(s.items))
	}
	return nil
}

func (m *machine[T]) remove(s step[T]) error {
	ids := m.model.tagged(s.tags)
	m.note(func() string { return fmt.Sprint("Delete ids ", ids, s.circumstances()) })
	done, err := m.update(s, func(ctx context.Context, space *mam.Space[T]) error { return space.Delete(ctx, ids...) })
	for _, id := range ids {
		m.model.gone[id] = done
	}
	return err
}

func (m *machine[T]) checkState() error {
	if err := m.index.Space().Settle(context.Background()); err != nil {
		return err
	}
	if got, want := m.index.Space().IDs(), m.model.ids(nil); !slices.Equal(got, want) {
		return fmt.Errorf("wrong ids in the space:\n   got %v\n  want %v", got, want)
	}
	if err := m.index.Check(context.Background()); err != nil {
		return fmt.Errorf("the structure fails its own check: %w", err)
	}
	return m.audit.checkBuild()
}

// inParts reports whether objects may have gone beside the structure. A file has one part, so
// its searches then cost something else.
func (m *machine[T]) inParts() bool { return m.shares() || m.index.Status().Unindexed > 0 }

func (m *machine[T]) shares() bool { return m.seed%4 == 3 && !m.audited }

func (m *machine[T]) compareWithTwin() error {
	if m.twin == nil {
		return nil
	}
	return m.compare(m.index, m.twin, "a cache, the number of workers or a second run")
}

// compare tells structures apart by their saved bytes, and by what searches cost.
func (m *machine[T]) compare(a, b *mam.Index[T], cause string) error {
	var files [2][]byte
	var costs [2]mam.Stats
	ids := m.model.ids(nil)
	for i, ix := range []*mam.Index[T]{a, b} {
		s, err := ix.NewSearcher(nil)
		if err != nil {
			return err
		}
		for _, id := range ids[:min(3, len(ids))] {
			if _, err := s.SearchID(context.Background(), id, mam.Query{K: 2}); err != nil {
				return err
			}
			costs[i].Add(s.Stats())
		}
		files[i], _, err = m.save(ix, nil)
		if err != nil {
			return err
		}
	}
	if !bytes.Equal(files[0], files[1]) {
		return fmt.Errorf("%s changed the structure: it saves as other bytes", cause)
	}
	if costs[0] != costs[1] {
		return fmt.Errorf("%s changed the structure: the same searches cost\n  %+v and\n  %+v", cause, costs[0], costs[1])
	}
	return nil
}
