package auto

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/mamushi/mamushi/internal/lazy"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

const (
	// sampleQueries is the size of the sample, which fills one group of a batch.
	sampleQueries = 256
	// trialSeconds is about the longest that one index is timed for, and trialShare
	// the most of the whole workload.
	trialSeconds, trialShare = 0.25, 0.025
)

// trial times parts of a workload. It is the only place that looks at a clock.
type trial[T any] struct {
	Workload[T]
	ctx      context.Context
	space    *mam.Space[T]
	now      func() time.Time
	budgeted bool

	ids        []int
	sample     []T // in random order
	timedQuery mam.Query
}

// queryCost is what a query costs.
type queryCost struct {
	seconds, distances float64
	radii              []float64 // of the answers to the first queries of the sample
}

func newTrial[T any](ctx context.Context, space *mam.Space[T], w Workload[T], now func() time.Time) (*trial[T], error) {
	if w.Count < 0 {
		return nil, &mam.OptionError{Field: "Workload.Count", Reason: fmt.Sprintf("is %d, and must be 0 or more", w.Count)}
	}
	if w.Query.K == 0 && w.Query.Radius == nil {
		w.Query.K = 10
	}
	t := &trial[T]{Workload: w, ctx: ctx, space: space, now: now, budgeted: w.Query.Budget > 0, timedQuery: w.Query}
	t.timedQuery.Budget = 0
	return t, w.Query.Validate()
}

// pick returns up to n of the numbers below limit, in random order.
func pick(n, limit int) []int {
	random, moved := rand.New(rand.NewPCG(1, 2)), map[int]int{}
	at := func(i int) int {
		if value, ok := moved[i]; ok {
			return value
		}
		return i
	}
	picked := make([]int, min(n, limit))
	for i := range picked {
		j := i + random.IntN(limit-i)
		picked[i], moved[j] = at(j), at(i)
	}
	return picked
}

// storedObjects returns up to n objects in random order.
func (t *trial[T]) storedObjects(n int) (objects []T) {
	if t.ids == nil {
		t.ids = t.space.IDs()
	}
	ids := t.ids
	for _, i := range pick(n, len(ids)) {
		// One that has just been deleted is simply left out.
		if object, err := t.space.Object(ids[i]); err == nil {
			objects = append(objects, object)
		}
	}
	return objects
}

func (t *trial[T]) drawSample() {
	if t.sample != nil {
		return
	}
	for _, i := range pick(sampleQueries, len(t.Queries)) {
		t.sample = append(t.sample, t.Queries[i])
	}
	if t.sample == nil {
		t.sample = t.storedObjects(sampleQueries)
		t.allowForSelfHit()
	}
}

// allowForSelfHit raises K by one, since a stored object that serves as a query finds itself.
func (t *trial[T]) allowForSelfHit() {
	if t.Query.K > 0 && t.Query.K < math.MaxInt {
		t.timedQuery.K = t.Query.K + 1
	}
}

// total returns the seconds that the whole workload takes at a cost per query.
func (t *trial[T]) total(p queryCost) float64 {
	if t.Count == 0 {
		return math.Inf(1)
	}
	return float64(t.Count) * p.seconds
}

// time measures ix on growing prefixes of the sample, and then on all of it, for up to trialSeconds.
func (t *trial[T]) time(ix *mam.Index[T]) (queryCost, error) { return t.timeWithin(ix, trialSeconds) }

// timeWithin is time with its own limit. It always runs the first few queries.
func (t *trial[T]) timeWithin(ix *mam.Index[T], seconds float64) (p queryCost, err error) {
	t.drawSample()
	spent := 0.0
	for n, repeats := 0, 0; repeats < 3; {
		next := min(max(4*n, t.firstQueries()), len(t.sample))
		if n > 0 && spent+p.seconds*float64(next) > min(seconds, trialShare*t.total(p)) {
			// A scan is far cheaper per query in a batch of 16 than of 4, so try to reach 16.
			if n >= 16 || !t.Batch || spent > seconds || t.Count > 0 && trialShare*float64(t.Count) < float64(next) {
				break
			}
		}
		last := p
		p, err = t.timeOnce(ix, t.sample[:next])
		if err != nil {
			return p, err
		}
		spent += p.seconds * float64(next)
		if next == n {
			p.seconds = min(p.seconds, last.seconds)
			repeats++
		}
		n = next
	}
	return p, nil
}

// warmUp runs the scans after which a store has built its sketch or its posting lists, so that
// no timing includes that. It runs none if the store has no scan of its own.
func (t *trial[T]) warmUp(scan *mam.Index[T]) (queryCost, error) {
	t.drawSample()
	if cost := t.space.Cost(); cost.Batched >= cost.Full || len(t.sample) == 0 {
		return queryCost{}, nil
	}
	return t.timeOnce(scan, slices.Repeat(t.sample[:min(len(t.sample), lazy.Scans)], lazy.Scans)[:lazy.Scans])
}

// firstQueries is how many an index is timed on at least.
func (t *trial[T]) firstQueries() int {
	if t.Count == 0 {
		return 4
	}
	return min(max(1, int(trialShare/2*float64(t.Count))), 3)
}

func (t *trial[T]) timeOnce(ix *mam.Index[T], queries []T) (p queryCost, err error) {
	var batch mam.BatchResult
	start := t.now()
	if t.Batch {
		batch, err = ix.SearchBatch(t.ctx, queries, t.timedQuery, mam.BatchOptions{Workers: 1})
	} else {
		batch, err = t.oneByOne(ix, nil, queries, nil)
	}
	if fault, ok := errors.AsType[*mam.ObjectError](err); ok {
		return p, fmt.Errorf("query: %w", fault.Err) // its position in the sample would mislead
	}
	n := float64(max(1, len(queries)))
	p.seconds = t.now().Sub(start).Seconds() / n
	p.distances = float64(batch.Stats.Distances) / n
	for _, result := range batch.Results {
		radius := math.Inf(1)
		if t.timedQuery.K > 0 && len(result.Hits) == t.timedQuery.K {
			radius = result.Hits[t.timedQuery.K-1].Distance
		} else if t.timedQuery.Radius != nil {
			radius = *t.timedQuery.Radius
		}
		p.radii = append(p.radii, radius)
	}
	return p, err
}

// oneByOne runs queries in order. It stops early if goOn is set and returns false.
func (t *trial[T]) oneByOne(ix *mam.Index[T], cache *mam.Cache, queries []T, goOn func(done int) bool) (batch mam.BatchResult, err error) {
	searcher, err := ix.NewSearcher(cache)
	if err != nil {
		return batch, err
	}
	for i, query := range queries {
		hits, err := searcher.Search(t.ctx, query, t.timedQuery)
		if err != nil {
			return batch, err
		}
		batch.Results = append(batch.Results, mam.Result{Query: i, Hits: hits})
		batch.Stats.Add(searcher.Stats())
		if goOn != nil && !goOn(i+1) {
			break
		}
	}
	return batch, nil
}

// distanceSeconds returns the cost of a distance that is computed in full.
func (t *trial[T]) distanceSeconds() float64 {
	store := metric.NewStore(t.space.Metric())
	var positions []uint32
	for i, object := range t.storedObjects(64) {
		store.Append(object)
		positions = append(positions, uint32(i))
	}
	scanner := store.NewScanner()
	distances := make([]float64, len(positions))
	least := math.Inf(1)
	for _, position := range positions[:min(3, len(positions))] {
		start := t.now()
		scanner.PrepareAt(position)
		scanner.Distances(positions, math.Inf(1), distances)
		least = min(least, t.now().Sub(start).Seconds())
		if least > trialSeconds/8 {
			break
		}
	}
	return least / float64(max(1, len(positions)))
}
