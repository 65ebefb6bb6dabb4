// Package cachepolicy decides when a cache is worth asking. It goes by counts and by
// modelled times, never by a clock, so its decisions repeat.
//
// A cache that does not pay stands aside for a rest of some queries. Each rest is twice as
// long as the last, unless the cache has proved itself in between.
package cachepolicy

// Policy is the state of the decision for one cache. Its zero value always engages it.
type Policy struct {
	// MinSaving, unless it is 0, is the share of its candidates that the cache must settle.
	MinSaving float64
	// Timed says that the cache must also repay its own time.
	Timed bool

	resting int // queries still to run without the cache
	rest    int // the length of the last rest
	queries int // with the cache, since that rest

	candidates, saved int64 // in this trial of MinSaving

	// In nanoseconds:
	promising bool    // a search without the cache has shown that it could pay
	credit    float64 // what it may still lose before it rests
	searched  float64 // spent on searches
	invested  float64 // spent through Invest
	price     float64 // of the last call of Invest
}

// Search is what one search with the cache cost.
type Search struct {
	// Distances were computed, and Saved were spared, net of the cache's own.
	Distances, Saved int64
	// Time is its nanoseconds, and PlainTime those of the same search without a cache.
	Time, PlainTime float64
	// Invested says that it was paid for in advance, through [Policy.Invest].
	Invested bool
}

const (
	// MinSaving is judged on so many queries, after a few that only fill the cache.
	trialQueries, fillingQueries = 24, 4
	shortestRest, longestRest    = 64, 4096

	// A cache may lose the time of firstCredit searches, and from then on a share of each.
	// It can save up for mostCredit, so it soon notices a change.
	firstCredit, mostCredit = 8, 64
	allowance               = 0.1
	// restingShare is the share of the searches' time that failed tries may cost.
	restingShare = 0.04
	// investedShare is the most that investments may cost, beside the searches.
	investedShare = 0.35
)

// Queries returns how many searches have used the cache since its last rest.
func (p *Policy) Queries() int { return p.queries }

// Resting returns how many more queries will run without the cache, at least.
func (p *Policy) Resting() int { return p.resting }

// Skip takes note of some queries of a rest that ran without a call of Engages.
func (p *Policy) Skip(queries int) { p.resting -= queries }

// Engages reports whether the next query runs with the cache. distance is the least time
// that a distance can take, and bound the time that the cache takes to bound one.
func (p *Policy) Engages(distance, bound float64) bool {
	if p.resting > 0 {
		p.resting--
		return false
	}
	// How cheap distances come depends on the index, so one search has to show that.
	return p.promising || distance > 10*bound
}

// StoodAside takes note of a search without the cache. leastTime is what the cache would have
// taken to look at the search's candidates, even had it ruled them all out.
func (p *Policy) StoodAside(plainTime, leastTime float64) {
	if !p.Timed {
		return
	}
	p.promising = plainTime > 2*leastTime
	if !p.promising && p.resting == 0 {
		p.startRest(0)
	}
}

// Searched takes note of a search with the cache.
func (p *Policy) Searched(s Search) {
	p.queries++
	if p.Timed && !s.Invested {
		p.judgeTime(s)
	}
	if p.MinSaving > 0 && p.queries > fillingQueries {
		p.judgeSaving(s)
	}
}

// Invest reports whether the cache has saved enough to spend so many nanoseconds on later
// queries, and if so takes them from its credit.
func (p *Policy) Invest(price float64) bool {
	p.price = price
	if p.queries == 0 || p.credit < price || p.invested > investedShare*p.searched {
		return false
	}
	p.credit -= price
	p.invested += price
	return true
}

// The conversions keep a processor from fusing a product with a sum, and deciding otherwise.
func (p *Policy) judgeTime(s Search) {
	first := float64(firstCredit * s.PlainTime)
	if p.queries == 1 {
		p.credit, p.promising = first, true
	}
	p.searched += s.Time
	p.credit += float64((1+allowance)*s.PlainTime) - s.Time
	if most := float64(mostCredit*s.PlainTime) + p.price; p.credit > most && s.PlainTime > 0 {
		p.credit, p.rest = float64((p.credit+most)/2), 0
	}
	if p.credit < 0 && p.queries >= fillingQueries {
		p.startRest((first - p.credit) / max(1, restingShare*s.PlainTime))
	}
}

func (p *Policy) judgeSaving(s Search) {
	p.saved += s.Saved
	p.candidates += s.Saved + s.Distances
	if (p.queries-fillingQueries)%trialQueries != 0 {
		return
	}
	if float64(p.saved) < p.MinSaving*float64(p.candidates) {
		p.startRest(0)
		return
	}
	p.saved, p.candidates, p.rest = 0, 0, 0
}

func (p *Policy) startRest(atLeast float64) {
	p.rest = min(max(shortestRest, 2*p.rest), longestRest)
	p.resting = max(p.rest, int(min(atLeast, 1<<20)))
	p.queries, p.saved, p.candidates, p.promising = 0, 0, 0, false
}
