package mam

import (
	"context"
	"errors"
	"fmt"

	"github.com/mamushi/mamushi/mam/internal/gate"
	"github.com/mamushi/mamushi/mam/internal/invariants"
)

// This file is how a state gets from a writer to the readers.

// publish is the only way in which a state becomes visible. It also starts the rebuilds that
// are then due in the background. The caller holds the write lock.
func (s *Space[T]) publish(next *state[T]) {
	if invariants.Enabled {
		if err := s.checkInvariants(next); err != nil {
			panic("mam: a broken state: " + err.Error())
		}
	}
	s.current.Store(next)
	s.startDueJobs(next)
}

// draft returns a copy of the current state to change and publish. The caller holds the write lock.
func (s *Space[T]) draft() *state[T] { return s.current.Load().successor() }

func (s *Space[T]) checkInvariants(next *state[T]) error {
	last := s.current.Load()
	switch {
	case !s.writeLock.held():
		return errors.New("the write lock is not held")
	case last != nil && (next.version < last.version || next.changes < last.changes || next.nextID() < last.nextID()):
		return errors.New("a counter has gone back")
	case next.background && !next.gate.Shared():
		return errors.New("an insert could change what a job is reading")
	case len(next.main().builds) != len(next.indexes):
		return errors.New("an index has nothing in the main part")
	}
	firstID := 0
	for i, p := range next.parts {
		if err := p.checkInvariants(firstID, len(next.indexes)); err != nil {
			return fmt.Errorf("part %d: %w", i, err)
		}
		firstID = p.ids.NextID()
	}
	return nil
}

func (p *part[T]) checkInvariants(firstID, indexes int) error {
	slots := p.ids.Slots()
	switch {
	case p.firstID != firstID || slots > 0 && p.ids.ID(0) < firstID:
		return fmt.Errorf("its ids do not start at %d", firstID)
	case p.store.Len() != slots:
		return fmt.Errorf("it has %d objects for %d slots", p.store.Len(), slots)
	case p.builds != nil && len(p.builds) != indexes:
		return fmt.Errorf("it has %d structures for %d indexes", len(p.builds), indexes)
	}
	for _, b := range p.builds {
		if b.indexed > slots || b.structure == nil && b.indexed > 0 {
			return fmt.Errorf("a structure claims %d of its %d slots", b.indexed, slots)
		}
	}
	const quickToCheck = 1000
	if slots > quickToCheck {
		return nil
	}
	return p.ids.Check()
}

// reading is a state that is safe to read until close.
type reading[T any] struct {
	*state[T]
	pass  gate.Pass // if it is Busy, an insert has the main part's structures, so that part is scanned
	index int       // among state.indexes, or -1
}

// read returns the current state. It waits for nothing longer than a store's Append. ix may be nil.
func (s *Space[T]) read(ix *Index[T]) reading[T] {
	for {
		entered := s.current.Load().gate
		pass := entered.Enter()
		now := s.current.Load()
		if now.gate == entered {
			return reading[T]{now, pass, now.position(ix)}
		}
		pass.Leave() // a rebuild came between
	}
}

// readStructures is read for a caller that cannot do without the structures, and so waits for
// an insert in place to finish its object.
func (s *Space[T]) readStructures(ctx context.Context, ix *Index[T]) (reading[T], error) {
	for {
		now := s.read(ix)
		if !now.pass.Busy {
			return now, nil
		}
		now.close()
		if err := now.gate.Freeze(ctx); err != nil {
			return reading[T]{}, err
		}
	}
}

// close may be called twice.
func (r *reading[T]) close() {
	r.pass.Leave()
	r.pass = gate.Pass{}
}

func (r *reading[T]) view(i int) view[T] {
	p := r.parts[i]
	if p.builds == nil || i == 0 && r.pass.Busy {
		return view[T]{p, r.indexes[r.index].index.unbuilt}
	}
	return view[T]{p, p.builds[r.index]}
}
