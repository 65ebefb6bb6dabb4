package auto

import (
	"context"
	"math"
	"strings"
	"time"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/snake"
)

// Cache returns the cache with which ix should get through w soonest, or nil for none.
//
// Under a slow metric that cannot stop early, that is a D-cache. Otherwise, if
// consecutive queries of w are close, it times a run of them with a Snake Table and
// without. If w has no queries to look at, the stored objects stand in for them in their
// order, unless distances cost enough for a cache to pay on any stream. Either way the cache
// switches itself off while it saves too little.
func Cache[T any](ctx context.Context, ix *mam.Index[T], w Workload[T]) (*mam.Cache, error) {
	t, err := newTrial(ctx, ix.Space(), w, time.Now)
	if err != nil {
		return nil, err
	}
	return t.chooseCache(ix)
}

const (
	// warmUpQueries is how many queries fill a cache before it is timed.
	warmUpQueries = 8
	// fewQueries is the count below which a cache cannot repay a trial.
	fewQueries = 64
)

func (t *trial[T]) chooseCache(ix *mam.Index[T]) (*mam.Cache, error) {
	if usesKeys(ix) || t.Join && usesBoxes(ix) {
		return nil, t.ctx.Err()
	}
	if seconds, ok := t.slowDistance(); ok {
		return t.cacheForSlowMetric(seconds), t.ctx.Err()
	}
	if t.space.Len() < fewObjects || t.Count > 0 && t.Count < fewQueries {
		return nil, t.ctx.Err()
	}
	if len(t.Queries) < 2*warmUpQueries {
		if t.space.Cost().WorthCaching() {
			return t.cacheForUnknownQueries(ix)
		}
		t.useObjectsAsQueries()
	}
	if len(t.Queries) < 2*warmUpQueries || !t.queriesAreLocal() {
		return nil, t.ctx.Err()
	}
	// Each round runs its queries twice, and all must fit in half the trials' share.
	cache := snake.New(snake.Options{})
	length := min(len(t.Queries), sampleQueries)
	rounds := 2
	if t.Count > 0 {
		affordable := int(tuningShare / 4 * float64(t.Count))
		if affordable < 2*warmUpQueries {
			return cache, t.ctx.Err()
		}
		rounds = min(max(1, affordable/(4*warmUpQueries)), rounds)
		length = min(length, affordable/rounds)
	}
	run := t.Queries[(len(t.Queries)-length)/2:][:length]
	with, without := math.Inf(1), math.Inf(1)
	// In each round, the run with the cache warms the processor's caches for the run without.
	for start, round := t.now(), 0; round < rounds && t.now().Sub(start).Seconds() < trialSeconds; round++ {
		seconds, done, err := t.timeCache(ix, cache.Fresh(), run)
		if err != nil {
			return nil, err
		}
		run = run[:done]
		plain, err := t.timeOnce(ix, run[warmUpQueries:])
		if err != nil {
			return nil, err
		}
		with = min(with, seconds)
		without = min(without, plain.seconds)
	}
	if with > winRatio*without {
		return nil, nil
	}
	return cache, nil
}

// usesBoxes reports whether an index is a boxtree, whose joins a cache would turn into searches.
func usesBoxes[T any](ix *mam.Index[T]) bool { return strings.HasPrefix(ix.String(), "boxtree") }

// useObjectsAsQueries takes a run of stored objects for the queries. If those were recorded
// as a stream, such as the frames of a film, the queries are likely to be one too.
func (t *trial[T]) useObjectsAsQueries() {
	ids := t.space.IDs()
	t.Queries = nil
	for _, id := range ids[len(ids)/2:][:min(len(ids)/2, 4*sampleQueries)] {
		if object, err := t.space.Object(id); err == nil {
			t.Queries = append(t.Queries, object)
		}
	}
	t.allowForSelfHit()
}

// timeCache returns the seconds a query once the cache has filled, and how many
// queries ran in all.
func (t *trial[T]) timeCache(ix *mam.Index[T], cache *mam.Cache, run []T) (seconds float64, done int, err error) {
	var start time.Time
	batch, err := t.oneByOne(ix, cache, run, func(done int) bool {
		if done == warmUpQueries {
			start = t.now()
		}
		return done < 2*warmUpQueries || t.now().Sub(start).Seconds() < trialSeconds
	})
	done = len(batch.Results)
	return t.now().Sub(start).Seconds() / float64(done-warmUpQueries), done, err
}

// queriesAreLocal reports whether most queries are much nearer to the next than to any other.
func (t *trial[T]) queriesAreLocal() bool {
	m := t.space.Metric()
	queries := t.Queries
	near := 0
	picked := pick(32, len(queries)-1)
	for i, at := range picked {
		query := queries[at]
		next := queries[at+1]
		other := queries[picked[(i+1)%len(picked)]]
		// An invalid query is for the search itself to report.
		if metric.Validate(m, query, query) != nil || metric.Validate(m, next, query) != nil || metric.Validate(m, other, query) != nil {
			return false
		}
		if m.Distance(query, next) < m.Distance(query, other)/2 {
			near++
		}
	}
	return 2*near > len(picked)
}

// cacheForUnknownQueries returns a cache, unless it turns itself off on both of two sample queries.
func (t *trial[T]) cacheForUnknownQueries(ix *mam.Index[T]) (*mam.Cache, error) {
	t.drawSample()
	cache := snake.New(snake.Options{})
	tried := cache.Fresh()
	if _, err := t.oneByOne(ix, tried, t.sample[:min(2, len(t.sample))], nil); err != nil || tried.Stats().StoodAside == 2 {
		return nil, err
	}
	return cache, nil
}
