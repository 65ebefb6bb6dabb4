package auto

import (
	"math"

	"github.com/mamushi/mamushi/aesa"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/pivottable"
	"github.com/mamushi/mamushi/seqfile"
	"github.com/mamushi/mamushi/snake"
)

// Under a costly metric a trial would cost as much as the work that it is to spare, and
// only the number of distances matters. So there is no trial, and the choice goes by counts.

// costly returns the seconds of a distance, if distances dominate the time. It believes
// a metric that says it is cheap, and times a few distances of any other.
func (t *trial[T]) costly() (seconds float64, ok bool) {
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

func (t *trial[T]) frugalMethod(seconds float64) mam.Method {
	// A search of AESA passes over all objects, which a few hundred distances must outweigh.
	const secondsAnObject = 1e-10
	graph := seconds >= secondsAnObject*float64(t.space.Len())
	if t.Join && graph {
		return aesa.New(aesa.Options{Lazy: true})
	}
	// A pivot costs a scan, and a link half of one, so they are bought with a share of the queries.
	pivots := mostFrugalPivots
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

const mostFrugalPivots = 32

// frugalCache leaves it to the cache to stand aside. A join's graph has all that one could know.
func (t *trial[T]) frugalCache() *mam.Cache {
	if t.Join || t.Count == 1 {
		return nil
	}
	return snake.New(snake.Options{})
}
