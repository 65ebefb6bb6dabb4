package mam

import (
	"context"
	"slices"
)

// insertInPlace hands objects to the main part's own store and structures, and publishes next.
// It returns false with no error if a reader came, and the objects need another place.
func (s *Space[T]) insertInPlace(ctx context.Context, next *state[T], added []T, cache *Cache, stats *Stats) (bool, error) {
	if !next.gate.Claim() {
		return false, nil
	}
	in := &insertion[T]{space: s, next: next, main: next.edit(0), stats: stats}
	err := in.run(ctx, added, cache)
	if in.broken {
		// Should this fail too, the indexes scan until a later update rebuilds them.
		_ = s.rebuildInline(ctx, s.draft(), 0, nil, stats)
	}
	return in.done == len(added), err
}

// insertion is one insert in place, which has claimed the gate.
type insertion[T any] struct {
	space  *Space[T]
	next   *state[T] // what to publish if all the objects get in
	main   *part[T]  // of next
	done   int
	broken bool // the metric failed in the middle of an object
	stats  *Stats
}

// run publishes the outcome whatever happens, even a panic, and then releases the gate.
func (in *insertion[T]) run(ctx context.Context, objects []T, cache *Cache) error {
	gate, main := in.next.gate, in.main
	defer gate.Release()
	past, err := acquire(cache, in.space, main)
	if err != nil {
		return err
	}
	defer cache.release()

	main.builds = slices.Clone(main.builds)
	for i, b := range main.builds {
		main.builds[i] = new(*b)
	}
	defer func() { in.space.publish(in.outcome(len(objects))) }()
	for ; in.done < len(objects); in.done++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		appended := gate.Exclusively(func() {
			in.broken = true // until every structure has the object
			main.store.Append(objects[in.done])
		})
		if !appended {
			return nil
		}
		if cache != nil {
			cache.session.slots = main.store.Len()
		}
		for i := range main.builds {
			if err := in.offerLast(i, cache, past); err != nil {
				return &ObjectError{in.done, err}
			}
		}
		in.broken = false
	}
	return nil
}

// offerLast offers the store's last object to a structure. That is not cancelled halfway,
// since it would cost the whole structure.
func (in *insertion[T]) offerLast(index int, cache *Cache, past *pastQueries[T]) error {
	b, entry := in.main.builds[index], &in.next.indexes[index]
	inserter, ok := b.structure.(Inserter)
	if !ok || b.indexed != in.main.store.Len()-1 {
		return nil
	}
	if b.objects == nil {
		b.objects = newTypedObjects(in.space, view[T]{in.main, b})
	}
	b.objects.bind(view[T]{in.main, b})
	options := entry.index.options
	options.Cache = cache
	builder := b.objects.builder(context.Background(), b.indexed+1, options, past)
	b.inserting = true
	err := builder.run(func() error {
		if inserter.Insert(builder, Slot(b.indexed)) {
			b.indexed++
		}
		b.inserting = false
		return nil
	})
	b.wantsRebuild = b.wantsRebuild || builder.rebuild
	entry.stats.Add(builder.stats)
	in.stats.Add(builder.stats)
	return err
}

// outcome returns the state to publish. Unless all the objects got in, that gives the same
// answers as the current one, but has the structures as they now are.
func (in *insertion[T]) outcome(wanted int) *state[T] {
	if in.done == wanted {
		in.main.ids.Admit(wanted)
		return in.next
	}
	same := in.space.draft()
	main := same.edit(0)
	main.builds, same.indexes = in.main.builds, slices.Clone(in.next.indexes)
	if in.broken {
		main.dropFailedInsert()
	} else if in.done > 0 {
		// The structures are sound, so what they have taken stays in them as deleted.
		// in.next needs the same, since the update may go on from it.
		for _, s := range []*state[T]{same, in.next} {
			s.main().ids.AppendTombstones(in.done)
			s.changes += in.done
		}
		same.prototype = in.next.prototype
	}
	return same
}

// dropFailedInsert drops the objects that have no slot. A structure that has seen them cannot
// be trusted, so its index scans. The store is copied, since a search may be scanning it.
func (p *part[T]) dropFailedInsert() {
	p.store = p.store.Select(slotRange(0, p.ids.Slots()))
	p.storeID = new(identity)
	p.epoch++
	for i, b := range p.builds {
		if b.indexed > p.ids.Slots() || b.inserting {
			p.builds[i] = &built[T]{identity: new(identity), references: b.references, given: b.given}
		}
	}
}

func slotRange(from, to int) []Slot {
	slots := make([]Slot, to-from)
	for i := range slots {
		slots[i] = Slot(from + i)
	}
	return slots
}
