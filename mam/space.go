package mam

import (
	"errors"
	"iter"
	"math"
	"slices"
	"sync/atomic"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/mam/internal/gate"
	"github.com/mamushi/mamushi/mam/internal/rebuild"
	"github.com/mamushi/mamushi/metric"
)

// Space holds objects under a metric. Several indexes may share one, as they share
// a table in a database, and its inserts and deletes reach them all. Objects have
// ids from 0 in the order of their insertion, and no id is used twice.
//
// Any number of goroutines may search, insert and delete at once. Each search sees
// the Space before or after an update, never in between, and neither waits for the other.
//
// A Space copies slices of plain values, and uses the metric's
// [metric.Cloner] if it has one. An object of any other type that holds pointers
// must not be changed once it has been passed, as a query or otherwise.
type Space[T any] struct {
	identity     *identity
	metric       metric.Metric[T]
	capabilities metric.Capabilities[T]
	cloner       metric.Cloner[T]
	traits       metric.Traits
	journal      atomic.Pointer[Journal]

	current atomic.Pointer[state[T]] // see publish
	misses  atomic.Int64             // calls of Object that found nothing
	jobs    jobs[T]

	writeLock  writeLock // guards the fields below
	retryAt    int       // after a failed rebuild, none is tried until the state's changes reach this
	partCounts []rebuild.Part
}

var errFull = errors.New("a space holds at most 2,147,483,647 objects")

// NewSpace returns a Space of the given objects, whose ids are their positions. An
// object that the metric refuses is an [ObjectError].
func NewSpace[T any](m metric.Metric[T], objects []T) (*Space[T], error) {
	return collectSpace(m, slices.Values(objects), len(objects))
}

// CollectSpace is NewSpace for objects that need not all be in memory as values of
// T. The sequence may refill one buffer, if T is a type that a Space copies.
func CollectSpace[T any](m metric.Metric[T], objects iter.Seq[T]) (*Space[T], error) {
	return collectSpace(m, objects, 0)
}

// SpaceFromStore is NewSpace for objects that are in a Store already, which the Space takes over.
// The store must be one of m's, and its objects valid under m: they are not checked again.
func SpaceFromStore[T any](m metric.Metric[T], store metric.Store[T]) (*Space[T], error) {
	if err := checkMetric(m); err != nil {
		return nil, err
	}
	if store == nil {
		return nil, &OptionError{"the store", "is nil"}
	}
	if store.Len() > math.MaxInt32 {
		return nil, errFull
	}
	s, first := newSpace(m), emptyState(m)
	if store.Len() > 0 {
		var none T
		first.prototype = new(store.At(none, 0))
	}
	main := first.main()
	main.store = store
	main.ids.Admit(store.Len())
	s.start(first)
	return s, nil
}

func collectSpace[T any](m metric.Metric[T], objects iter.Seq[T], expected int) (*Space[T], error) {
	if err := checkMetric(m); err != nil {
		return nil, err
	}
	s, first := newSpace(m), emptyState(m)
	main := first.main()
	if expected > 0 {
		grow.Tell(main.store, grow.Plan{Objects: expected, Sure: true})
	}
	for object := range objects {
		if first.prototype == nil {
			first.prototype = s.copyOf(object)
		}
		position := main.store.Len()
		if err := s.validate(object, first.prototype); err != nil {
			return nil, &ObjectError{position, err}
		}
		if position == math.MaxInt32 {
			return nil, errFull
		}
		main.store.Append(object)
	}
	main.ids.Admit(main.store.Len())
	s.start(first)
	return s, nil
}

func checkMetric[T any](m metric.Metric[T]) error {
	if m == nil {
		return &OptionError{"the metric", "is nil"}
	}
	traits := metric.TraitsOf(m)
	if !(traits.RelativeError >= 0 && traits.RelativeError < 0.1 && possible(traits.AbsoluteError)) {
		return &OptionError{"Traits.RelativeError", "must be from 0 to below 0.1, and AbsoluteError finite and not negative"}
	}
	return nil
}

// newSpace returns a Space that has no state until start.
func newSpace[T any](m metric.Metric[T]) *Space[T] {
	capabilities := metric.CapabilitiesOf(m)
	return &Space[T]{
		identity: new(identity), metric: m, capabilities: capabilities, cloner: metric.ClonerOf(m),
		traits: capabilities.Traits, writeLock: make(writeLock, 1),
	}
}

func emptyState[T any](m metric.Metric[T]) *state[T] {
	main := &part[T]{store: metric.NewStore(m), storeID: new(identity)}
	return &state[T]{parts: []*part[T]{main}, gate: new(gate.Gate)}
}

func (s *Space[T]) start(first *state[T]) {
	s.writeLock.lock()
	defer s.writeLock.unlock()
	s.publish(first)
}

func (s *Space[T]) copyOf(object T) *T {
	var none T
	return new(s.cloner.Clone(none, object))
}

// Metric returns the Space's metric.
func (s *Space[T]) Metric() metric.Metric[T] { return s.metric }

// Cost returns what a distance between its objects roughly costs.
func (s *Space[T]) Cost() metric.Cost {
	now := s.read(nil)
	defer now.close()
	return now.cost()
}

// Len returns the number of objects, deleted ones left out.
func (s *Space[T]) Len() int { return s.current.Load().live() }

// Bytes returns the memory that the objects and their ids take.
func (s *Space[T]) Bytes() (total int) {
	now := s.read(nil)
	defer now.close()
	for _, p := range now.parts {
		total += p.store.Bytes() + p.ids.Bytes()
	}
	return total
}

// IDs returns the ids of all objects, in rising order.
func (s *Space[T]) IDs() []int { return liveIDs(s.current.Load().parts) }

// Object returns a copy of the object with the given id, or [ErrNotFound].
func (s *Space[T]) Object(id int) (T, error) {
	now := s.read(nil)
	defer now.close()
	object, err := now.object(id)
	if err != nil {
		s.misses.Add(1)
	}
	return object, err
}

// AddReferences adds points that are never hits, such as a sample of the queries
// to come. Methods built from now on may take them as pivots.
func (s *Space[T]) AddReferences(points ...T) (err error) {
	s.writeLock.lock()
	defer s.writeLock.unlock()
	next := s.draft()
	next.prototype, err = s.validateAll(points, next.prototype)
	if err != nil {
		return err
	}
	for _, point := range points {
		next.references = append(next.references, *s.copyOf(point))
	}
	s.publish(next)
	return nil
}

// validateAll returns what the prototype would be with these objects accepted.
func (s *Space[T]) validateAll(objects []T, prototype *T) (*T, error) {
	for position, object := range objects {
		if prototype == nil {
			prototype = s.copyOf(object)
		}
		if err := s.validate(object, prototype); err != nil {
			return nil, &ObjectError{position, err}
		}
	}
	return prototype, nil
}

// validate takes a nil prototype while the Space has had no object.
func (s *Space[T]) validate(object T, prototype *T) error {
	validator := s.capabilities.Validator
	if validator == nil {
		validator = s.capabilities.PartialValidator
	}
	switch {
	case validator == nil:
		return nil
	case prototype == nil:
		return validator.Validate(object, object)
	}
	return validator.Validate(object, *prototype)
}
