package metric

import (
	"math"
	"slices"
)

// Packer is a Metric with a layout of its own for stored objects, such as the rows
// of one narrow matrix. Whatever the layout, distances equal Distance to the bit.
type Packer[T any] interface {
	// NewStore returns an empty Store.
	NewStore() Store[T]
}

// Store holds valid objects at positions counted from 0. Append and Truncate run
// alone. Everything else may run on many goroutines at once, Scanners included.
type Store[T any] interface {
	// Len returns the number of objects.
	Len() int
	// Append adds a copy of object.
	Append(object T)
	// Truncate drops all but the first n objects.
	Truncate(n int)
	// At returns a copy of an object, and may reuse spare as [Cloner.Clone] does.
	At(spare T, position uint32) T
	// Select returns a new Store of the objects at the given positions.
	Select(positions []uint32) Store[T]
	// Bytes returns the memory held, as far as the Store can tell.
	Bytes() int
	// NewScanner returns scratch space for one goroutine. It outlives changes to
	// the Store, but has to be prepared again after each.
	NewScanner() Scanner[T]
}

// Scanner measures distances from a query to the objects of one Store. Once warm,
// it allocates nothing.
type Scanner[T any] interface {
	// Prepare sets the query, which does not change until the next call.
	Prepare(query T)
	// PrepareAt makes a stored object the query.
	PrepareAt(position uint32)
	// Width returns how many positions Distances should get at once to run at
	// full speed for the prepared query. It takes any number.
	Width() int
	// Distances sets out[i] to the distance to positions[i] if that is at most
	// limit, and otherwise to any number above limit.
	Distances(positions []uint32, limit float64, out []float64)
	// Scan offers to sink, once each and in any order, every object at a position
	// in [from, to) whose distance is not above the sink's limit.
	Scan(from, to uint32, sink Sink)
	// ScanBatch is Prepare and Scan for each query with its sink, in whatever
	// order is fastest. It leaves the Scanner unprepared.
	ScanBatch(queries []T, from, to uint32, sinks []Sink)
}

// MultiLimiter is a Scanner that gains from having a limit for each position.
type MultiLimiter interface {
	// DistancesWithin is [Scanner.Distances] with limits[i] as the limit of positions[i].
	DistancesWithin(positions []uint32, limits, out []float64)
}

// DistancesWithin is [MultiLimiter.DistancesWithin] for any Scanner.
func DistancesWithin[T any](s Scanner[T], positions []uint32, limits, out []float64) {
	if multi, ok := s.(MultiLimiter); ok {
		multi.DistancesWithin(positions, limits, out)
	} else if len(positions) > 0 {
		s.Distances(positions, slices.Max(limits), out)
	}
}

// Sink takes the results of a scan.
type Sink interface {
	// Limit returns the largest distance still wanted, which may be +Inf and never
	// rises. A scan asks at least every millisecond or every distance, whichever
	// takes longer, and stops when the limit is negative.
	Limit() float64
	// Offer takes an exact distance, which may be above the limit by now, and
	// returns the new limit.
	Offer(position uint32, distance float64) float64
}

// Ranker is a Sink that wants only so many of the nearest objects. A scan that has upper
// bounds can then tighten its own limit, and measure last.
type Ranker interface {
	// Rank returns a number n such that, once any n objects have been offered, the limit
	// is at most the largest of their distances. It returns 0 if there is no such number.
	Rank() int
}

// TieBreaker is a Sink that prefers lower positions among equal distances. A scan in rising
// order can then pass over the objects that would only tie with the limit.
type TieBreaker interface {
	// WantsTie reports whether an object exactly at the limit is still wanted, at a position or later.
	WantsTie(position uint32) bool
}

// limitFrom returns the largest distance that is wanted from a position on, given the sink's limit.
func limitFrom(sink Sink, limit float64, position uint32) float64 {
	if breaker, ok := sink.(TieBreaker); ok && !breaker.WantsTie(position) {
		return math.Nextafter(limit, -1)
	}
	return limit
}

// AxisFinder is a Store of vectors that can tell along which lines they spread.
type AxisFinder[T any] interface {
	// PrincipalPoints returns at most n valid objects: one near the mean of the
	// objects at the sample positions, then one a step from it along each
	// principal axis, longest axis first. They need only be near those places.
	PrincipalPoints(sample []uint32, n int) []T
}
