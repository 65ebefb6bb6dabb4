package dcache

import (
	"math/rand/v2"
	"slices"

	"github.com/mamushi/mamushi/mam"
)

const (
	sampleSize = 1024 // pairs, which place a percentile to within about two points
	freePairs  = 8
	// Further pairs are earned by the distances that the cache is given, so that the
	// sample adds little to any one search.
	distancesPerPair = 16
)

// percentile is the middle distance of section 3.3.2: a percentile of the distances
// between random objects. The distances that the cache is given would not do, since they
// have survived pruning and are smaller. The paper has its sample from the indexing
// phase, which a D-file lacks, so it is measured here, once an entry has to give way.
type percentile struct {
	share  float64
	wanted bool

	sample  []float64 // sorted
	objects int       // how many there were when the sample was begun
	credit  int       // in distances
	random  *rand.Rand
}

// value reports false while there is no sample.
func (p *percentile) value() (float64, bool) {
	p.wanted = true
	if len(p.sample) == 0 {
		return 0, false
	}
	return p.sample[int(p.share*float64(len(p.sample)-1))], true
}

// refine measures as many more pairs as the given number of distances pays for.
func (p *percentile) refine(session *mam.Session, distances int) {
	n := session.Len()
	if !p.wanted || n < 2 {
		return
	}
	if n > 2*p.objects {
		p.sample, p.objects, p.credit = slices.Grow(p.sample[:0], sampleSize), n, freePairs*distancesPerPair
		p.random = rand.New(rand.NewPCG(uint64(n), 0))
	}
	if len(p.sample) == sampleSize {
		return
	}
	for p.credit += distances; p.credit >= distancesPerPair && len(p.sample) < sampleSize; p.credit -= distancesPerPair {
		a := p.random.IntN(n)
		b := (a + 1 + p.random.IntN(n-1)) % n
		distance, ok := session.Between(mam.Slot(a), mam.Slot(b))
		if !ok {
			return
		}
		at, _ := slices.BinarySearch(p.sample, distance)
		p.sample = slices.Insert(p.sample, at, distance)
	}
}
