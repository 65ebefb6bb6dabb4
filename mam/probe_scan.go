package mam

import (
	"errors"
)

// This file lets a method give up on a query that it cannot prune for.

// errPostponed ends a search that is to run again, in a scan of many queries at once.
var errPostponed = errors.New("the search was postponed")

// ScanIfCheaper is for a method that finds it would have to visit a share, from 0 to 1,
// of the slots below end. If a scan of them all takes less time, it sees to that and returns
// true, and the method has nothing left to do. Under a costly metric or a budget it never does.
func (p *Probe) ScanIfCheaper(share float64, end Slot) bool {
	cost, postpones := p.cost, p.mayPostpone && p.cost.Batched < p.cost.Scanned
	if postpones {
		cost.Scanned = cost.Batched
	}
	affordable := p.budget-p.stats.Distances >= int64(p.mask.ids.Slots())
	if p.Done() || !cost.ScanBeatsVisits(share) || !affordable || !p.scanIsCheapest(0, end, cost.Scanned) {
		return false
	}
	if postpones {
		p.fail(errPostponed)
	} else {
		p.VisitRange(0, end)
	}
	return true
}
