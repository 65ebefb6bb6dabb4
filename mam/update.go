package mam

import (
	"context"
	"math"
	"slices"

	"github.com/mamushi/mamushi/mam/internal/rebuild"
)

// Insert adds objects to the Space and to all its indexes, and returns the id of the
// first; the others follow it. If it fails or is cancelled, none is added and no id
// is used up. Now and then an update rebuilds the indexes, at amortised cost, unless
// the Space does that in the background. Searches go on meanwhile.
func (s *Space[T]) Insert(ctx context.Context, objects ...T) (int, error) {
	return s.Replace(ctx, nil, objects)
}

// Delete removes objects from the Space and from all its indexes. If an id is
// unknown ([ErrNotFound]), or Delete fails otherwise, none is removed. A deleted
// object is never a hit, but stays in memory until enough are dead to pay for a
// rebuild, or until [Space.Rebuild].
func (s *Space[T]) Delete(ctx context.Context, ids ...int) error {
	_, err := s.Replace(ctx, ids, nil)
	return err
}

// Replace is Delete and Insert as one update: a search sees both or neither. There may
// be any number of each.
func (s *Space[T]) Replace(ctx context.Context, ids []int, objects []T) (int, error) {
	first, _, err := s.update(ctx, ids, objects, nil)
	return first, err
}

func (s *Space[T]) update(ctx context.Context, removed []int, added []T, cache *Cache) (first int, stats Stats, err error) {
	s.jobs.slowDown(ctx, len(removed)+len(added))
	if err := s.writeLock.lockContext(ctx); err != nil {
		return 0, stats, err
	}
	defer s.writeLock.unlock()
	next := s.draft()
	first = next.nextID()
	if len(removed)+len(added) == 0 {
		return first, stats, nil
	}
	if err := next.remove(removed); err != nil {
		return 0, stats, err
	}
	if err := s.vet(next, added, &stats); err != nil {
		return 0, stats, err
	}
	next.version++
	next.changes += len(added)
	if err := s.place(ctx, next, added, cache, &stats); err != nil {
		return 0, stats, err
	}
	return first, stats, nil
}

// vet refuses objects before anything has changed, and sets next.prototype.
func (s *Space[T]) vet(next *state[T], objects []T, stats *Stats) (err error) {
	if live, dead := next.count(); len(objects) > math.MaxInt32-live-dead {
		return errFull
	}
	next.prototype, err = s.validateAll(objects, next.prototype)
	if err != nil || s.capabilities.Validator != nil {
		return err
	}
	// An object that a plain function cannot measure would otherwise get in
	// wherever no distance is needed, and then fail every search.
	for position, object := range objects {
		stats.Distances++
		if distance := s.metric.Distance(object, object); !possible(distance) {
			return &ObjectError{position, badDistance(distance)}
		}
	}
	return nil
}

// place finds a place for the added objects, and publishes next with them. They go into a
// rebuild that is due anyway, or into the main part if nobody can be reading it, and
// otherwise into the newest part.
func (s *Space[T]) place(ctx context.Context, next *state[T], added []T, cache *Cache, stats *Stats) error {
	counts := s.countsOf(next, len(added))
	if !next.rebuildsInBackground() {
		switch plan := rebuild.Due(counts); {
		case plan.Whole:
			return s.rebuildInline(ctx, next, 0, added, stats)
		case plan.Tail > 0:
			return s.rebuildInline(ctx, next, plan.Tail, added, stats)
		}
	}
	if len(added) > 0 && counts.InPlace {
		inserted, err := s.insertInPlace(ctx, next, added, cache, stats)
		if inserted || err != nil {
			return err
		}
		return s.place(ctx, next, added, cache, stats) // a reader came, so the gate is now shared
	}
	if len(added) > 0 {
		from := rebuild.Absorbed(counts)
		next.parts = slices.Concat(next.parts[:from], []*part[T]{next.gather(from, added)})
	}
	s.publish(next)
	return nil
}

// insertsInPlace reports whether the next insert goes into the main part, unless it meets a reader.
func (s *state[T]) insertsInPlace() bool {
	declined := func(b *built[T]) bool { return b.takesInserts() && b.indexed < s.main().ids.Slots() }
	return len(s.parts) == 1 && !s.gate.Shared() && !slices.ContainsFunc(s.main().builds, declined)
}
