package auto

import (
	"math"

	"github.com/mamushi/mamushi/aesa"
	"github.com/mamushi/mamushi/dcache"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/pivottable"
	"github.com/mamushi/mamushi/seqfile"
	"github.com/mamushi/mamushi/snake"
)

// Under a slow metric only the number of distances matters, and a trial would cost as much as
// it saves. So the method is chosen from the numbers of objects and queries, without a trial.

// slowDistance returns the seconds of a distance, if distances dominate the time. It believes
// a metric that says it is cheap, and times a few distances of any other.
func (t *trial[T]) slowDistance() (seconds float64, ok bool) {
	const timed = 4
	if !t.space.Cost().Dominates() {
		return 0, false
	}
	objects, least := t.storedObjects(timed+1), math.Inf(1)
	for i := 1; i < len(objects) && dominates(least) && t.ctx.Err() == nil; i++ {
		start := t.now()
		t.space.Metric().Distance(objects[i-1], objects[i])
		least = min(least, t.now().Sub(start).Seconds())
	}
	return least, len(objects) > timed && dominates(least)
}

func dominates(seconds float64) bool { return metric.Cost{Scanned: seconds * 1e9}.Dominates() }

func (t *trial[T]) methodForSlowMetric(seconds float64) mam.Method {
	// A search of AESA passes over all objects, which a few hundred distances must outweigh.
	const secondsAnObject = 1e-10
	graph := seconds >= secondsAnObject*float64(t.space.Len())
	if t.Join && graph {
		return aesa.New(aesa.Options{Lazy: true})
	}
	// A pivot costs a scan, and a link half of one, so their number is limited by that of the queries.
	pivots := maxSlowMetricPivots
	if t.Count > 0 && !t.budgeted {
		pivots = min(pivots, t.Count/4, int(2*math.Sqrt(float64(t.Count))))
	}
	switch {
	case pivots == 0:
		return seqfile.New(seqfile.Options{})
	case !graph || metric.TraitsOf(t.space.Metric()).Embeds():
		return pivottable.New(pivottable.Options{Pivots: pivots, Select: pivottable.Random})
	case t.Count == 0 || t.Count > t.space.Len():
		return aesa.New(aesa.Options{Pivots: pivots, Links: pivots})
	}
	return aesa.New(aesa.Options{Pivots: pivots, Lazy: true})
}

const maxSlowMetricPivots = 32

// cacheForSlowMetric needs no trial, since a cache turns itself off if it saves too little.
// A join gets none, because its index already keeps every distance.
func (t *trial[T]) cacheForSlowMetric(seconds float64) *mam.Cache {
	if t.Join || t.Count == 1 {
		return nil
	}
	if t.suitsDCache(seconds) {
		return dcache.New(dcache.Options{})
	}
	return snake.New(snake.Options{})
}
