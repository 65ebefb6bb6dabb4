package mam

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mamushi/mamushi/metric"
)

// BuildOptions say how to build an index. None of them changes an answer, and only
// Seed changes the structure.
type BuildOptions struct {
	// Seed starts the method's random numbers.
	Seed uint64
	// Workers is the most goroutines to build on. Zero means all cores.
	Workers int
	// Cache, if not nil, spares the build distances and is left warm for searches.
	Cache *Cache
	// Progress, if not nil, is told how far the build is, by one goroutine at a
	// time. A build in several phases counts each from 0.
	Progress func(done, total int)
}

// Index is a Method built over a Space. It is safe for any number of goroutines.
type Index[T any] struct {
	space     *Space[T]
	options   BuildOptions
	unbuilt   *built[T] // stands in where there is no structure
	closedAs  atomic.Pointer[string]
	searchers sync.Pool
	cache     atomic.Pointer[Cache] // see UseCache
}

// built is a structure over one part.
type built[T any] struct {
	identity   *identity // lasts through inserts in place
	structure  Structure // nil after a failed insert
	indexed    int       // slots from here on are scanned
	references metric.Store[T]
	given      int // how many of the references came from AddReferences

	// For inserts in place:
	wantsRebuild bool
	inserting    bool
	objects      *typedObjects[T]
}

func (b *built[T]) takesInserts() bool {
	_, ok := b.structure.(Inserter)
	return ok
}

// Index builds an index over the Space. Searches go on meanwhile, and updates wait.
func (s *Space[T]) Index(ctx context.Context, method Method, options BuildOptions) (*Index[T], error) {
	return s.index(ctx, method, options, true)
}

// index is told whether the method was chosen for the data as it now is.
func (s *Space[T]) index(ctx context.Context, method Method, options BuildOptions, chosen bool) (*Index[T], error) {
	if method == nil {
		return nil, &OptionError{"the method", "is nil"}
	}
	if options.Workers < 0 {
		return nil, &OptionError{"BuildOptions.Workers", fmt.Sprintf("is %d, and must be 0 or more", options.Workers)}
	}
	if err := s.writeLock.lockContext(ctx); err != nil {
		return nil, err
	}
	defer s.writeLock.unlock()
	next := s.draft()
	ix, total := s.newIndex(options), Stats{}
	for i, p := range next.parts {
		if i > 0 && p.builds == nil {
			continue
		}
		b, stats, err := s.build(ctx, p, next.references, method, options)
		if err != nil {
			return nil, err
		}
		total.Add(stats)
		next.edit(i).builds = append(slices.Clip(p.builds), b)
		options.Cache = nil // it knows the slots of the main part
	}
	entry := indexState[T]{index: ix, method: method, stats: total, chosenAt: next.changes}
	if chosen {
		entry.chosenFor = next.live()
	}
	next.indexes = append(next.indexes, entry)
	s.jobs.cancelAll() // they would build nothing for the new index
	s.publish(next)
	return ix, nil
}

func (s *Space[T]) newIndex(options BuildOptions) *Index[T] {
	return &Index[T]{space: s, options: BuildOptions{Seed: options.Seed, Workers: options.Workers}, unbuilt: new(built[T])}
}

func (s *Space[T]) build(ctx context.Context, of *part[T], references []T, method Method, options BuildOptions) (*built[T], Stats, error) {
	if err := ctx.Err(); err != nil {
		return nil, Stats{}, err
	}
	past, err := acquire(options.Cache, s, of)
	if err != nil {
		return nil, Stats{}, err
	}
	defer options.Cache.release()

	b := &built[T]{identity: new(identity), indexed: of.ids.Slots(), references: metric.NewStore(s.metric), given: len(references)}
	for _, point := range references {
		b.references.Append(point)
	}
	defer func() {
		if b.structure == nil {
			options.Cache.discard()
		}
	}()
	builder := newTypedObjects(s, view[T]{of, b}).builder(ctx, b.indexed, options, past)
	err = builder.run(func() error {
		structure, err := method.Build(builder)
		if err != nil {
			return err
		}
		if structure == nil {
			return fmt.Errorf("the method %v built no structure", method)
		}
		b.structure = structure
		return nil
	})
	return b, builder.stats, err
}

// Space returns the Space that the index is over, which takes the updates.
func (ix *Index[T]) Space() *Space[T] { return ix.space }

// inspect calls f on the current state with its structures, unless the index is closed.
func (ix *Index[T]) inspect(ctx context.Context, f func(now *reading[T]) error) error {
	now, err := ix.space.readStructures(ctx, ix)
	if err != nil {
		return err
	}
	defer now.close()
	if now.index < 0 {
		return ErrClosed
	}
	return f(&now)
}

// String returns the method's spec, with the choices that the build made.
func (ix *Index[T]) String() (spec string) {
	err := ix.inspect(context.Background(), func(now *reading[T]) error {
		spec = now.indexes[now.index].method.String()
		if resolved, ok := now.view(0).structure.(fmt.Stringer); ok {
			spec = resolved.String()
		}
		return nil
	})
	if err != nil {
		return *ix.closedAs.Load()
	}
	return spec
}

// Bytes returns the memory that the index adds to its Space.
func (ix *Index[T]) Bytes() (bytes int) {
	_ = ix.inspect(context.Background(), func(now *reading[T]) error {
		for i := range now.parts {
			b := now.view(i).built
			if sizer, ok := b.structure.(Sizer); ok {
				bytes += sizer.Bytes()
			}
			if b.references != nil && b.references.Len() > 0 {
				bytes += b.references.Bytes()
			}
		}
		return nil
	})
	return bytes
}

// BuildStats returns what the build has cost, with all inserts and rebuilds since.
func (ix *Index[T]) BuildStats() Stats {
	now := ix.space.current.Load()
	if at := now.position(ix); at >= 0 {
		return now.indexes[at].stats
	}
	return Stats{}
}

// Check tests the structure's invariants, if it is a [Checker]. That can cost more
// than building it.
func (ix *Index[T]) Check(ctx context.Context) error {
	return ix.inspect(ctx, func(now *reading[T]) error {
		for i := range now.parts {
			v := now.view(i)
			if checker, ok := v.structure.(Checker); ok {
				builder := newTypedObjects(ix.space, v).builder(ctx, v.indexed, ix.options, nil)
				if err := builder.run(func() error { return checker.Check(builder) }); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// Close takes the index off its Space, which would otherwise keep it in memory and up to
// date, and ends its rebuilds in the background. Searches under way finish. An index that
// lives as long as its Space need not be closed.
func (ix *Index[T]) Close() {
	for _, j := range ix.detach() {
		<-j.done
	}
}

func (ix *Index[T]) detach() (cancelled []*job[T]) {
	s := ix.space
	s.writeLock.lock()
	defer s.writeLock.unlock()
	next := s.draft()
	at := next.position(ix)
	if at < 0 {
		return nil
	}
	ix.closedAs.Store(new(next.indexes[at].method.String()))
	next.indexes = slices.Delete(next.indexes, at, at+1)
	for i, p := range next.parts {
		if len(p.builds) > 0 {
			next.edit(i).builds = slices.Concat(p.builds[:at], p.builds[at+1:])
		}
	}
	cancelled = s.jobs.cancelAll()
	s.publish(next)
	return cancelled
}

// KNN returns the k objects nearest to query.
func (ix *Index[T]) KNN(ctx context.Context, query T, k int) ([]Hit, error) {
	return ix.Search(ctx, query, Query{K: k})
}

// Range returns the objects at most radius away from query, nearest first.
func (ix *Index[T]) Range(ctx context.Context, query T, radius float64) ([]Hit, error) {
	return ix.Search(ctx, query, Query{Radius: &radius})
}

// Search is [Searcher.Search] with the cache of [Index.UseCache], if any. It refuses a Budget, since it could
// not tell whether the answer is exact.
func (ix *Index[T]) Search(ctx context.Context, query T, q Query) ([]Hit, error) {
	return ix.search(ctx, request[T]{Query: q, query: query})
}

func (ix *Index[T]) search(ctx context.Context, r request[T]) ([]Hit, error) {
	if r.Budget != 0 {
		return nil, &OptionError{"Query.Budget", "needs a Searcher or a batch, which tell whether the answer is exact"}
	}
	s, ok := ix.searchers.Get().(*Searcher[T])
	if cache := ix.Cache(); !ok || s.given != cache {
		s = &Searcher[T]{index: ix, given: cache, query: newTypedQuery(ix.space)}
		if cache != nil {
			if err := s.share(cache); err != nil {
				return nil, err
			}
		}
	}
	defer ix.searchers.Put(s)
	return s.run(ctx, s.query, r)
}
