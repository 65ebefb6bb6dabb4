package mam

import (
	"fmt"
)

// Table is what the author of a cache writes: the store of distances that earlier
// queries computed, and the bounds drawn from it. It may also be a [PairTable], a
// [BoundTable] or a [RangeTable]. One goroutine uses it at a time, and it
// sees only stored objects' slots.
//
// The current object is the query, or the object being inserted. It may end at
// any point, without notice.
type Table interface {
	// Begin says that there is a new current object.
	Begin()
	// Tighten narrows the Bounds of each candidate, as distances to the current
	// object. It may leave a candidate as soon as its lower bound is above limit.
	Tighten(candidates []Candidate, limit float64)
	// Record takes exact distances from the current object. A slot may come twice.
	Record(slots []Slot, distances []float64)
	// Stats returns the table's counters and memory.
	Stats() CacheStats
}

// PairTable is a Table that also keeps distances between two stored objects,
// which is what spares a build from computing one twice.
type PairTable interface {
	// Lookup returns the exact distance between a and b, if the table has it.
	Lookup(a, b Slot) (float64, bool)
	// Store takes the exact distance between a and b.
	Store(a, b Slot, distance float64)
}

// BoundTable is a Table that can use what a distance proves when it is cut short. Only a
// cache with an [Upkeep] has such distances, and Record is never given one.
type BoundTable interface {
	// RecordAtLeast takes lower bounds, above 0, on distances from the current object.
	RecordAtLeast(slots []Slot, bounds []float64)
}

// RangeTable is a Table that can test consecutive slots faster than scattered ones.
type RangeTable interface {
	// Sift appends to survivors, in order, the slots in [from, to) that it cannot
	// prove to be farther than limit from the current object. limit is finite.
	Sift(from, to Slot, limit float64, survivors []Slot) []Slot
}

// CacheStats tell what a cache did with the distances that it was given. A shared cache counts
// all those of one query as one.
type CacheStats struct {
	Inserts      int64 // stored in a free place
	Replacements int64 // stored in place of another
	Refusals     int64 // not stored
	Bytes        int64 // the memory held now
	// StoodAside counts the queries that ran as if there were no cache. A Table leaves it 0.
	StoodAside int64
}

// Add adds other to s.
func (s *CacheStats) Add(other CacheStats) {
	s.Inserts += other.Inserts
	s.Replacements += other.Replacements
	s.Refusals += other.Refusals
	s.Bytes += other.Bytes
	s.StoodAside += other.StoodAside
}

// CacheDefinition describes a kind of cache with its options.
type CacheDefinition struct {
	// Spec names the cache and its options, such as "snake:pivots=4".
	Spec string
	// WarmStart has each kNN search measure the previous query's answers first, so
	// that its radius is tight from the start. On unrelated queries that wastes k distances.
	WarmStart bool
	// MinSaving, from 0 to below 1, is the share of its candidates that the cache must
	// settle, net of the distances that it computes itself. It is judged by counts, 24
	// queries at a time. A cache that falls short stands aside, so that searches run
	// as if there were none, and tries again after 64 queries, then 128, and so on up
	// to 4,096. Zero keeps it always on. Builds and inserts ignore it.
	MinSaving float64
	// Open returns an empty Table, or the fault in the options. It is called when
	// the cache is first used, and again whenever the cache has to be emptied.
	Open func(s *Session) (Table, error)
	// Upkeep, if not zero, runs the cache in [FastMode], and otherwise in [PaperMode].
	Upkeep Upkeep
	// Sharing, if not zero, makes the cache a shared one in [FastMode]. Its Table then
	// serves only builds and inserts.
	Sharing Sharing
}

// Sharing describes a shared cache. That keeps finished queries with their distances, by id, and
// takes those that look nearest to a new query as its pivots. Any number of searches may use it at
// once, and it lasts through updates and rebuilds. Searches with a Budget do without it.
type Sharing struct {
	// Bytes is the most memory that past queries take.
	Bytes int64
	// Pivots is the most of them that one search uses.
	Pivots int
}

// Upkeep is roughly how many nanoseconds a Table spends on an object, which is weighed
// against the metric's Cost.
type Upkeep struct {
	Tighten, Sift, Record float64
}

// CacheMode says whether a cache aims at the least time or at the fewest distances.
type CacheMode int

const (
	// FastMode lets distances stop early, and searches without the cache while that does
	// not repay its own work. It judges by counts and stated costs, never by a clock.
	FastMode CacheMode = iota
	// PaperMode computes every distance in full so that it can be stored, and leaves
	// the cache out only for [CacheDefinition.MinSaving].
	PaperMode
)

// String returns the mode's name in a spec.
func (m CacheMode) String() string {
	switch m {
	case FastMode:
		return "fast"
	case PaperMode:
		return "paper"
	}
	return fmt.Sprintf("CacheMode(%d)", int(m))
}

// Upkeep returns u under FastMode, and none under PaperMode.
func (m CacheMode) Upkeep(u Upkeep) Upkeep {
	if m == PaperMode {
		return Upkeep{}
	}
	return u
}
