package mam

import "github.com/mamushi/mamushi/mam/internal/cachepolicy"

// This file models the time of a search from its counts, for a cache's policy.

// work is what one search did, beside its Stats.
type work struct {
	settled int64 // objects that the index brought up
	ranged  int64 // those of them that came in ranges
	scanned int64 // distances in the store's own scan

	singles                     int64 // distances to a table's past queries, one at a time
	tightened, sifted, recorded int64 // objects that went to those methods of a table

	// With a shared cache:
	landmarks int64 // distances that only served to choose its pivots
	read      int64 // numbers read from its rows
	answered  bool  // it has left the method nothing to do
}

// review tells the policy of the search of p. In a batch, a scan without the cache would be cheaper.
func (c *Cache) review(p *Probe, batch bool) {
	u, plain := c.definition.Upkeep, plainTime(p, batch)
	if !c.plan.engaged {
		scattered := max(0, p.work.settled-p.work.ranged)
		c.policy.StoodAside(plain, times(p.work.ranged, u.Sift)+times(scattered, u.Tighten))
		return
	}
	c.policy.Searched(cachepolicy.Search{
		Distances: p.stats.Distances, Saved: p.stats.CachePruned + p.stats.CacheHits - p.stats.CacheDistances,
		Time: c.cachedTime(p), PlainTime: plain, Invested: p.work.answered,
	})
}

// plainTime models the distances of a search like that of p, but without a cache.
func plainTime(p *Probe, batch bool) float64 {
	ranged := p.cost.Scanned
	if batch {
		ranged = p.cost.Batched
	}
	inRanges := min(p.work.ranged, p.work.settled)
	return times(inRanges, ranged) + times(p.work.settled-inRanges, p.cost.Cut)
}

// cachedTime models the distances of the search of p, and the cache's own work.
func (c *Cache) cachedTime(p *Probe) float64 {
	const perQuery, perSingle, perRead = 300, 40, 4
	u, w, each := c.definition.Upkeep, &p.work, p.cost.Cut
	if c.plan.inFull {
		each = p.cost.Full
	} else if c.plan.recorded {
		each = min(p.cost.Full, 3*p.cost.Cut)
	}
	return perQuery + times(w.scanned, p.cost.Scanned) + times(p.stats.Distances-p.stats.CacheDistances-w.scanned, each) +
		times(p.stats.CacheDistances+w.landmarks, p.cost.Full) + times(w.read, perRead) + times(w.singles, perSingle) +
		times(w.tightened, u.Tighten) + times(w.sifted, u.Sift) + times(w.recorded, u.Record)
}

// times converts its product, so that no processor fuses it with a sum and counts otherwise.
func times(n int64, each float64) float64 { return float64(float64(n) * each) }
