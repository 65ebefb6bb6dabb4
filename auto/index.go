// Package auto chooses an access method and a cache by measuring them on the data and
// the queries at hand. It is the only part of a search that looks at a clock.
package auto

import (
	"context"
	"time"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/seqfile"
)

// Workload is what is known of the queries that an index will answer.
type Workload[T any] struct {
	// Query is what each of them asks for. Without K or Radius, that is the 10 nearest.
	Query mam.Query
	// Queries are some or all of them, in the order in which they will run. If there
	// are none, stored objects stand in for them.
	Queries []T
	// Count is how many are expected. Zero means without end, so that only the time
	// of a query matters, and not that of the build.
	Count int
	// Batch says that they will go through SearchBatch or Join, where a scan takes
	// each object past many queries at once. Otherwise they come one at a time.
	Batch bool
	// Join says that they are the stored objects themselves, and will go through Join.
	Join bool
}

// Index builds the index that should get through w soonest, its build included.
//
// It times a scan, and then compares with it the methods that suit the metric, if a
// small index on a sample shows that they could win. That takes about a fifth of the
// job at most, and nothing where the winner is plain. The index adds at most the
// objects' own size, or 128 bytes for each if that is more.
//
// The choice rests on the clock, so it may differ between runs. The answers never do,
// and the index's String is a spec that repeats. The method then stays as the Space
// changes, unless the index is given [Choose].
func Index[T any](ctx context.Context, space *mam.Space[T], w Workload[T], options mam.BuildOptions) (*mam.Index[T], error) {
	t, err := newTrial(ctx, space, w, time.Now)
	if err != nil {
		return nil, err
	}
	return t.chooseIndex(options)
}

// Choose is Index for queries without end, one at a time, that are like the objects. It is a
// [mam.Chooser].
func Choose[T any](ctx context.Context, space *mam.Space[T], options mam.BuildOptions) (*mam.Index[T], error) {
	return Index(ctx, space, Workload[T]{}, options)
}

const (
	// fewObjects is the size below which timings do not predict those of a larger space.
	fewObjects = 200
	// A candidate wins only if it takes less than winRatio of the best time, so that noise does not decide.
	winRatio = 0.9
	// noiseRatio is the largest ratio between two timings that a busy machine could cause.
	noiseRatio = 4
	// maxRefineSeconds is the most seconds that a build after the first may be expected to take.
	maxRefineSeconds = 8
	// tuningShare is the largest share of a job's time to spend on choosing its index.
	tuningShare = 0.2
)

// tuner builds and times candidates, and keeps the best index so far.
type tuner[T any] struct {
	*trial[T]
	options mam.BuildOptions
	started time.Time
	small   *mam.Space[T] // a sample of the objects, once that is needed

	best             *mam.Index[T]
	queryCost        queryCost // of best
	roughCost        bool      // queryCost is from estimateScanCost
	bestBuildSeconds float64
	lastBuildSeconds float64
}

func (t *trial[T]) chooseIndex(options mam.BuildOptions) (*mam.Index[T], error) {
	r := &tuner[T]{trial: t, options: options, started: t.now()}
	keySeconds, err := t.keySeconds()
	if err != nil {
		return nil, err
	}
	if win, err := r.keysWin(keySeconds); err != nil {
		return nil, err
	} else if win {
		return t.space.Index(t.ctx, lazyKeys, options)
	}
	if seconds, ok := t.slowDistance(); ok {
		return t.space.Index(t.ctx, t.methodForSlowMetric(seconds), options)
	}
	candidates := r.candidates(keySeconds)
	few := t.space.Len() < fewObjects
	for _, c := range candidates {
		if !t.budgeted && !few && c.noTrialQueries > 0 && (t.Count == 0 || t.Count >= c.noTrialQueries) {
			return t.buildUntried(c.method, options)
		}
	}
	// A budget goes furthest where distances are fewest. A small space may grow, and
	// then only a metric with kernels of its own could make a scan the best choice.
	offers := metric.CapabilitiesOf(t.space.Metric())
	if t.budgeted || few && t.Count == 0 && !t.Batch && (offers.Traits.Embeds() || offers.Packer == nil) {
		return t.space.Index(t.ctx, table(t.defaultPivots()), options)
	}
	r.best, err = t.space.Index(t.ctx, seqfile.New(seqfile.Options{}), options)
	if err != nil || few || len(candidates) == 0 {
		return r.best, err
	}
	if err := r.run(candidates); err != nil {
		r.best.Close()
		return nil, err
	}
	return r.best, nil
}

// buildUntried builds without a trial. It still runs one query, to refuse queries of the wrong type.
func (t *trial[T]) buildUntried(method mam.Method, options mam.BuildOptions) (*mam.Index[T], error) {
	ix, err := t.space.Index(t.ctx, method, options)
	if err == nil && len(t.Queries) > 0 {
		if _, err = t.timeOnce(ix, t.Queries[:1]); err != nil {
			ix.Close()
			return nil, err
		}
	}
	return ix, err
}

func (r *tuner[T]) run(candidates []*candidate) (err error) {
	if r.Count > 0 {
		err = r.estimateScanCost()
	} else if _, err = r.warmUp(r.best); err == nil {
		r.queryCost, err = r.time(r.best)
	}
	if err != nil {
		return err
	}
	for _, c := range candidates {
		if promising, err := r.worthBuilding(c); err != nil {
			return err
		} else if !promising {
			continue
		}
		previous := r.queryCost
		first, err := r.tryMethod(c.method)
		if err == nil && c.refine != nil && first.seconds <= 2*previous.seconds {
			err = c.refine(first)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// canAfford reports whether a further build keeps the trials within their share, even if it loses.
func (r *tuner[T]) canAfford(seconds float64) bool {
	spent := r.now().Sub(r.started).Seconds() - r.bestBuildSeconds
	timing := 2 * min(trialSeconds, trialShare*r.total(r.queryCost))
	return seconds < maxRefineSeconds && spent+seconds+timing < tuningShare*(r.bestBuildSeconds+r.total(r.queryCost))
}

// tryMethod builds an index, and keeps it if it is clearly the fastest.
func (r *tuner[T]) tryMethod(method mam.Method) (queryCost, error) {
	start := r.now()
	ix, err := r.space.Index(r.ctx, method, r.options)
	if err != nil {
		return queryCost{}, err
	}
	r.lastBuildSeconds = r.now().Sub(start).Seconds()
	p, err := r.time(ix)
	if err == nil && r.roughCost && r.queryCost.seconds < noiseRatio*p.seconds {
		r.queryCost, err = r.time(r.best)
	}
	r.roughCost = false
	// The loser may only have been unlucky, so it is timed again unless it is far behind.
	loser, loserCost := ix, &p
	if p.seconds < winRatio*r.queryCost.seconds {
		loser, loserCost = r.best, &r.queryCost
	}
	if err == nil && loserCost.seconds < noiseRatio*min(p.seconds, r.queryCost.seconds) {
		var again queryCost
		again, err = r.time(loser)
		loserCost.seconds = min(loserCost.seconds, again.seconds)
	}
	if err == nil && p.seconds < winRatio*r.queryCost.seconds {
		ix, r.best, r.queryCost, r.bestBuildSeconds = r.best, ix, p, r.lastBuildSeconds
	}
	ix.Close()
	return p, err
}
