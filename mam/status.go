package mam

import "encoding/json"

// Status is an index at one moment, for a service's monitoring.
type Status struct {
	// Live objects can be hits. Deleted ones cannot, and take memory until a rebuild.
	Live, Deleted int
	// Unindexed objects are in no structure yet, so every search scans them.
	Unindexed int
	// InPlace says that inserts go into the structure itself, as in the papers. Otherwise they
	// go into small parts beside it, which cost more distances. That is so until the next rebuild
	// after a [Snapshot], or after a search has met an insert, and always in the background.
	InPlace bool
	// Rebuilds counts those of the whole Space, since it was made or loaded.
	Rebuilds int
	// Rebuilding says that one is under way in the background.
	Rebuilding bool
	// Err is why a rebuild in the background failed, until one of the whole succeeds. It may
	// be a [PanicError]. It is [ErrClosed] once the index is.
	Err error
	// Cache is of the cache of [Index.UseCache], and zero without one.
	Cache CacheStatus
}

// CacheStatus is what a shared cache has done since it was made.
type CacheStatus struct {
	// Searches have drawn on it, and computed Distances in the part of the index that it serves.
	Searches, Distances int64
	// Spared estimates how many more they would have computed without it, net of its own.
	Spared int64
	// Bytes is the memory of its past queries.
	Bytes int64
}

// MarshalJSON writes the fields under their own names, and Err as its text or null.
func (s Status) MarshalJSON() ([]byte, error) {
	type fields Status // without this method
	status := struct {
		fields
		Err *string
	}{fields: fields(s)}
	if s.Err != nil {
		status.Err = new(s.Err.Error())
	}
	return json.Marshal(status)
}

// Status returns the counts of objects and the state of rebuilds. It waits for nothing.
func (ix *Index[T]) Status() Status {
	rebuilding := ix.space.jobs.running.Load()
	now := ix.space.current.Load()
	at := now.position(ix)
	if at < 0 {
		return Status{Err: ErrClosed}
	}
	status := Status{Unindexed: now.unindexed(at), InPlace: now.insertsInPlace(), Rebuilds: now.rebuilds, Rebuilding: rebuilding, Err: now.failure}
	status.Live, status.Deleted = now.count()
	if cache := ix.Cache(); cache != nil {
		s := cache.shared
		status.Cache = CacheStatus{Searches: s.searches.Load(), Distances: s.distances.Load(), Spared: s.spared.Load(), Bytes: s.stats().Bytes}
	}
	return status
}

func (s *state[T]) unindexed(index int) (n int) {
	for _, p := range s.parts {
		n += p.ids.Slots()
		if p.builds != nil {
			n -= p.builds[index].indexed
		}
	}
	return n
}
