package metric

import "math"

// This file holds every choice that depends on what a distance costs. The methods need a
// Cost with its fields set, as [CostOf] returns it.
//
// The numbers are nanoseconds, and right only to a factor of two or three. Each names the
// benchmark to run before and after changing it.
const (
	// visitCost is the work on a candidate beside its distance: bounding it, putting it in
	// order, and fetching it from no particular place. See auto's BenchmarkTenTimesTheObjectsFromAfar.
	visitCost = 20
	// maskCost is the work of testing whether one object is deleted or filtered out.
	// See conformance's BenchmarkMasks.
	maskCost = 8
	// costlyDistance is the cost beside which a search's own work on an object is small.
	// See conformance's BenchmarkSnakeStream and BenchmarkDCacheStream, one on each side.
	costlyDistance = 300
	// slowDistance is the cost from which it pays to keep distances that may never be used.
	// See conformance's BenchmarkDCacheStream.
	slowDistance = 1000
	// dominantDistance is the cost beside which even AESA's own work is small.
	// See aesa's BenchmarkOwnWork.
	dominantDistance = 3000
	// mostScannedPerFull is how many objects a scan may pass in the time of one whole distance, before
	// the few whole ones that guide a method outweigh the many that they spare. See BenchmarkElastic.
	mostScannedPerFull = 8
	// threadedDistance is the cost from which one query's distances are worth threads, and
	// threadShare the least work that is worth waking one for. See conformance's BenchmarkThreads.
	threadedDistance, threadShare = 4000, 20_000
)

// StopsEarly reports whether a limit saves at least half of a distance's time.
func (c Cost) StopsEarly() bool { return 2*c.Cut <= c.Full }

// Cheap reports whether a block of distances, computed together, takes less time than
// choosing a few of them and computing those singly.
func (c Cost) Cheap() bool { return c.Full < costlyDistance/4 }

// Costly reports whether a search should spend work of its own on an object to spare its distance.
func (c Cost) Costly() bool { return c.Cut >= costlyDistance }

// WorthCaching reports whether a cache pays even if each query is unrelated to the last.
func (c Cost) WorthCaching() bool { return c.Cut >= slowDistance }

// WorthKeepingPairs reports whether a join should keep every distance, to bound later ones.
func (c Cost) WorthKeepingPairs() bool { return c.Full >= slowDistance }

// Dominates reports whether distances take nearly all the time under every method, and cost
// much the same under each, so that the one with the fewest is the fastest.
func (c Cost) Dominates() bool {
	return c.Scanned >= dominantDistance && c.Full <= mostScannedPerFull*c.Scanned
}

// CostlyToRebuild reports whether building an index again is worse than searching it in more parts.
func (c Cost) CostlyToRebuild() bool { return c.Full >= threadedDistance }

// WorthThreads reports whether one query's distances should be shared among threads.
func (c Cost) WorthThreads() bool { return c.Cut >= threadedDistance }

// DistancesPerThread returns the fewest distances that are worth waking a thread for.
func (c Cost) DistancesPerThread() int { return int(math.Ceil(threadShare / c.Full)) }

// ScanBeatsVisits reports whether a scan of all objects takes less time than visiting a
// share of them, from 0 to 1, one by one. For a scan of many queries, set Scanned to Batched.
func (c Cost) ScanBeatsVisits(share float64) bool {
	const margin = 1.25 // the share is an estimate, so a near tie stays with the method
	return share*(c.Cut+visitCost) >= margin*c.Scanned
}

// ScanBeatsMask reports whether to scan all objects and then drop the unwanted hits, rather
// than drop the unwanted objects and measure the rest. wanted returns the share of objects
// that are wanted, from 0 to 1, and is called only if the answer depends on it.
func (c Cost) ScanBeatsMask(wanted func() float64) bool {
	switch {
	case c.Scanned >= costlyDistance:
		return false
	case c.Scanned <= maskCost:
		return true
	}
	return c.Scanned <= maskCost+wanted()*c.Cut
}
