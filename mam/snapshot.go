package mam

import (
	"context"
	"io"
)

// Snapshot is an Index at one moment, for several calls that must agree. Later updates
// leave it as it is, so it keeps memory that they would free. It needs no closing, and is safe
// for any number of goroutines.
type Snapshot[T any] struct {
	index *Index[T]
	state *state[T]
}

// Snapshot returns the index as it is now, and costs next to nothing. Until its next rebuild
// the Space then inserts beside its structures and not into them; see [Status.InPlace].
// If an insert in place is under way, Snapshot waits for one object of it.
func (ix *Index[T]) Snapshot() Snapshot[T] {
	for {
		frozen := ix.space.current.Load().gate
		_ = frozen.Freeze(context.Background()) // only its context can fail it
		if now := ix.space.current.Load(); now.gate == frozen {
			return Snapshot[T]{ix, now}
		}
	}
}

// Version counts the updates that have inserted or deleted something, since the Space was
// made or loaded. Snapshots of one version give the same answers.
func (s Snapshot[T]) Version() uint64 { return s.state.version }

// NextID returns the id that the next object will get.
func (s Snapshot[T]) NextID() int { return s.state.nextID() }

// Len is [Space.Len].
func (s Snapshot[T]) Len() int { return s.state.live() }

// IDs is [Space.IDs].
func (s Snapshot[T]) IDs() []int { return liveIDs(s.state.parts) }

// Object is [Space.Object].
func (s Snapshot[T]) Object(id int) (T, error) { return s.state.object(id) }

// Search is [Index.Search].
func (s Snapshot[T]) Search(ctx context.Context, query T, q Query) ([]Hit, error) {
	return s.index.search(ctx, request[T]{Query: q, query: query, snapshot: s.state})
}

// Save is [Index.Save].
func (s Snapshot[T]) Save(ctx context.Context, w io.Writer, options SaveOptions[T]) error {
	return s.index.save(ctx, s.state, w, options)
}
