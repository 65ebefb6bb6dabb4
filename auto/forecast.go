package auto

import (
	"math"

	"github.com/mamushi/mamushi/mam"
)

// This file estimates what an index would cost, from a small one built on a sample of the objects.

const (
	// A small index holds one in sampleShare of the objects, up to maxSampleSize.
	sampleShare, maxSampleSize = 32, 4096
	// forecastQueries is the most queries that the small index is timed on.
	forecastQueries = 16
)

// worthBuilding reports whether a candidate should repay its build.
func (r *tuner[T]) worthBuilding(c *candidate) (bool, error) {
	if r.Count == 0 {
		return true, nil
	}
	n, job := float64(r.space.Len()), r.total(r.queryCost)
	least := n * c.minBuildSeconds
	if least < job && c.minBuildDistances > 0 {
		least += n * float64(c.minBuildDistances) * r.distanceSeconds()
	}
	if least >= winRatio*job {
		return false, nil
	}
	if err := r.drawSampleSpace(); err != nil {
		return false, err
	}
	method, setUp := c.method, 1.0
	if c.small != nil {
		method, setUp = c.small, 1.25
	}
	start := r.now()
	ix, err := r.small.Index(r.ctx, method, mam.BuildOptions{Seed: r.options.Seed, Workers: 1})
	if err != nil {
		return false, err
	}
	defer ix.Close()
	build := setUp * r.growth() * r.now().Sub(start).Seconds()
	if build > winRatio*job || build < tuningShare*job/3 {
		return build < job/2, nil // too costly, or cheap enough to find out by trying
	}
	// The job will take at least as long as that build, so there may be time to measure the scan better.
	if seconds := min(trialSeconds, tuningShare/2*build); r.roughCost && seconds > sampleQueries/2*r.queryCost.seconds {
		r.queryCost, err = r.timeWithin(r.best, seconds)
		if err != nil {
			return false, err
		}
		r.roughCost, job = false, r.total(r.queryCost)
	}
	// A search at radius zero gives the fixed cost of a query. Only the rest of the cost
	// grows with the number of objects.
	radii := r.queryCost.radii[:min(len(r.queryCost.radii), forecastQueries)]
	whole, err := r.timeRadii(ix, radii)
	if err != nil {
		return false, err
	}
	own, err := r.timeRadii(ix, make([]float64, len(radii)))
	query := own + r.growth()*max(0, whole-own)
	return build+float64(r.Count)*query < winRatio*job, err
}

func (r *tuner[T]) drawSampleSpace() (err error) {
	if r.small == nil {
		// Skip the first objects, which may serve as queries. A query that is also a pivot would prune too well.
		objects := r.storedObjects(forecastQueries + min(max(fewObjects, r.space.Len()/sampleShare), maxSampleSize))
		r.small, err = mam.NewSpace(r.space.Metric(), objects[min(forecastQueries, len(objects)):])
	}
	return err
}

// estimateScanCost times the scan on only a few queries, since with an index the whole job may be
// short. The speed-up of a full batch comes from the metric's stated cost.
func (r *tuner[T]) estimateScanCost() (err error) {
	r.queryCost, err = r.timeWithin(r.best, 0)
	if cost := r.space.Cost(); r.Batch {
		r.queryCost.seconds *= cost.Batched / cost.Scanned
	}
	r.roughCost = true
	return err
}

// growth is how many objects each one of the sample stands for.
func (r *tuner[T]) growth() float64 { return float64(r.space.Len()) / float64(max(1, r.small.Len())) }

// timeRadii returns the seconds of a search round each of the sample's first queries, at a radius for each.
func (r *tuner[T]) timeRadii(ix *mam.Index[T], radii []float64) (float64, error) {
	searcher, err := ix.NewSearcher(nil)
	if err != nil {
		return 0, err
	}
	least := math.Inf(1)
	for range 2 { // the first warms up
		start := r.now()
		for i, radius := range radii {
			if _, err := searcher.Search(r.ctx, r.sample[i], mam.Query{Radius: &radius}); err != nil {
				return 0, err
			}
		}
		least = min(least, r.now().Sub(start).Seconds()/float64(len(radii)))
	}
	return least, nil
}
