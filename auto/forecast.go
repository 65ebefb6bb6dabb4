package auto

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/seqfile"
)

// This file estimates what an index would cost, from a small one built on a sample of the objects.

const (
	// A small index holds one in sampleShare of the objects, up to maxSampleSize.
	sampleShare, maxSampleSize = 32, 4096
	// forecastQueries is the most queries that the small index is timed on.
	forecastQueries = 16
	// fewestScanned objects are scanned in the same way as many.
	fewestScanned = 256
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
		r.small, err = r.spaceOfSome(min(max(fewObjects, r.space.Len()/sampleShare), maxSampleSize))
	}
	return err
}

// spaceOfSome returns a new Space of up to n of the objects. It skips the first ones, which may serve
// as queries, since a query that is also a pivot would prune too well.
func (r *tuner[T]) spaceOfSome(n int) (*mam.Space[T], error) {
	objects := r.storedObjects(forecastQueries + n)
	return mam.NewSpace(r.space.Metric(), objects[min(forecastQueries, len(objects)):])
}

// estimateScanCost times the scan on only a few queries, since with an index the whole job may be short.
func (r *tuner[T]) estimateScanCost() (err error) {
	r.roughCost = true
	r.queryCost, err = r.warmUp(r.best)
	if err != nil {
		return err
	}
	if cost := r.space.Cost(); r.Batch && cost.Batched < cost.Scanned && r.queryCost.radii != nil {
		// In a small sample, the fixed cost of a query would hide that of the objects.
		if r.space.Len()/sampleShare < 4*fewestScanned {
			r.queryCost, err = r.time(r.best)
			return err
		}
		r.queryCost.seconds, err = r.forecastBatchScan()
		return err
	}
	r.queryCost, err = r.timeWithin(r.best, 0)
	return err
}

// forecastBatchScan returns the seconds a query of a scan that takes many queries at once. A few
// queries say little about that, so it times many on the sample of the objects. A second, smaller
// sample tells what a query costs whatever their number.
func (r *tuner[T]) forecastBatchScan() (float64, error) {
	if err := r.drawSampleSpace(); err != nil {
		return 0, err
	}
	whole, err := r.timeBatchScan(r.small)
	if err != nil {
		return 0, err
	}
	smaller, err := r.spaceOfSome(fewestScanned)
	if err != nil {
		return 0, err
	}
	part, err := r.timeBatchScan(smaller)
	// Noise must not make the objects seem free.
	perObject := max(whole-part, whole/noiseRatio) / float64(r.small.Len()-smaller.Len())
	return part + perObject*float64(r.space.Len()), err
}

// timeBatchScan asks for the radius of a real answer, at which a sample has its share of the hits.
func (r *tuner[T]) timeBatchScan(sample *mam.Space[T]) (float64, error) {
	scan, err := sample.Index(r.ctx, seqfile.New(seqfile.Options{}), mam.BuildOptions{})
	if err != nil {
		return 0, err
	}
	defer scan.Close()
	radii := slices.Sorted(slices.Values(r.queryCost.radii))
	atRadius := *r.trial
	atRadius.timedQuery = mam.Query{K: r.timedQuery.K, Radius: &radii[len(radii)/2]}
	least := math.Inf(1)
	for range 2 { // the first warms up
		timed, err := atRadius.timeOnce(scan, r.sample[:min(len(r.sample), sampleQueries/2)])
		if err != nil {
			return 0, err
		}
		least = min(least, timed.seconds)
	}
	return least, nil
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
