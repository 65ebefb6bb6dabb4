package mam

import (
	"sync/atomic"

	"github.com/mamushi/mamushi/internal/past"
)

// This file is what the searches through one shared Cache have in common. Each Searcher has
// a private Cache beside it, whose Table is a pivotTable.

// mostPastQueries bounds the time that it takes to find the nearest of them.
const mostPastQueries = 8192

// sharedCache is safe for any number of goroutines.
type sharedCache struct {
	bound atomic.Pointer[boundStore]

	searches, distances, spared, stoodAside atomic.Int64
	added, forgotten, refused               atomic.Int64
}

// boundStore is the past queries of one Space.
type boundStore struct {
	owner *identity
	store interface{ Bytes() int64 } // a *past.Store of the owner's object type
}

// storeOf returns the past queries of a shared cache, which binds to the first Space that asks.
func storeOf[T any](c *Cache, space *Space[T]) (*past.Store[T], error) {
	if c.shared.bound.Load() == nil {
		c.shared.bound.CompareAndSwap(nil, &boundStore{space.identity, past.NewStore[T](c.definition.Sharing.Bytes, mostPastQueries)})
	}
	bound := c.shared.bound.Load()
	store, ok := bound.store.(*past.Store[T])
	if !ok || bound.owner != space.identity {
		return nil, errCacheForeign
	}
	return store, nil
}

func (s *sharedCache) stats() CacheStats {
	if s == nil {
		return CacheStats{}
	}
	forgotten := s.forgotten.Load()
	stats := CacheStats{Inserts: s.added.Load() - forgotten, Replacements: forgotten, Refusals: s.refused.Load(), StoodAside: s.stoodAside.Load()}
	if bound := s.bound.Load(); bound != nil {
		stats.Bytes = bound.store.Bytes()
	}
	return stats
}

// count takes the result of adding a row.
func (s *sharedCache) count(added bool, forgotten int) {
	if added {
		s.added.Add(1)
	} else {
		s.refused.Add(1)
	}
	s.forgotten.Add(int64(forgotten))
}

// forWorker returns the cache of one more goroutine: c itself if it is shared.
func (c *Cache) forWorker() *Cache {
	if c != nil && c.shared != nil {
		return c
	}
	return c.Fresh()
}

// share has s draw on a shared cache.
func (s *Searcher[T]) share(cache *Cache) error {
	store, err := storeOf(cache, s.index.space)
	if err != nil {
		return err
	}
	definition := cache.definition
	definition.Open = func(session *Session) (Table, error) {
		_, err := cache.definition.Open(session) // for any fault in the options
		return s.pivots, err
	}
	s.cache = NewCache(definition)
	s.cache.shared = cache.shared
	s.pivots = &pivotTable[T]{cache: s.cache, store: store}
	return nil
}

// UseCache has Search, KNN and Range draw on a cache, and so do those of a [Snapshot]. The
// cache must be a shared one, such as a D-cache in [FastMode], or nil for none.
func (ix *Index[T]) UseCache(cache *Cache) error {
	if cache != nil && cache.shared == nil {
		return &OptionError{"the cache", "serves one goroutine, so it needs a Searcher"}
	}
	if _, err := ix.NewSearcher(cache); err != nil {
		return err
	}
	ix.cache.Store(cache)
	return nil
}

// Cache returns the cache of [Index.UseCache], which Searchers and batches may share, or nil.
func (ix *Index[T]) Cache() *Cache { return ix.cache.Load() }
