package listofclusters

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// remainder is the objects that are in no cluster yet.
type remainder struct {
	slots     []mam.Slot
	sums      []float64 // of each one's distances to the centres so far
	distances []float64 // to the last centre
}

// Build takes as each next centre the object whose distances to the earlier ones have the
// greatest sum, which is the best of the paper's five rules.
func (m method) Build(b *mam.Builder) (mam.Structure, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	l, n := &list{Options: m.Options}, b.Len()
	rest := remainder{make([]mam.Slot, n), make([]float64, n), make([]float64, n)}
	for slot := range rest.slots {
		rest.slots[slot] = mam.Slot(slot)
	}
	for next := b.Rand().IntN(max(1, n)); len(rest.slots) > 0; {
		c := cluster{centre: rest.slots[next]}
		rest.slots = slices.Delete(rest.slots, next, next+1)
		rest.sums = slices.Delete(rest.sums, next, next+1)
		rest.distances = rest.distances[:len(rest.slots)]
		b.Distances(c.centre, rest.slots, rest.distances)
		c.bucket, next = rest.takeNearest(m.bucketSize(n))
		l.clusters = append(l.clusters, c)
		b.Progress(n-len(rest.slots), n)
	}
	return l, nil
}

// takeNearest removes a bucket, and returns it with the place of the next centre. The
// centre's copies all go in, however many, since no other centre could tell them apart.
func (r *remainder) takeNearest(size int) (bucket treekit.Bucket, next int) {
	size = min(size, len(r.slots))
	if size == 0 {
		return nil, 0
	}
	radius, nearer := kthSmallest(r.distances, size)
	bucket = make(treekit.Bucket, 0, size)
	ties := size - nearer
	kept := 0
	greatest := 0.0
	for i, distance := range r.distances {
		if distance <= radius && (distance < radius || ties > 0 || distance == 0) {
			bucket = append(bucket, treekit.Member{Slot: r.slots[i], Distance: distance})
			if distance == radius {
				ties--
			}
			continue
		}
		sum := r.sums[i] + distance
		if sum > greatest {
			next, greatest = kept, sum
		}
		r.slots[kept], r.sums[kept] = r.slots[i], sum
		kept++
	}
	r.slots, r.sums = r.slots[:kept], r.sums[:kept]
	bucket.Sort()
	return bucket, next
}

// kthSmallest also returns how many values are smaller. The kth of a sample is no less
// than the kth of all, so only the few values below that need sorting.
func kthSmallest(values []float64, k int) (kth float64, smaller int) {
	var few []float64
	for i, step := 0, int(math.Sqrt(float64(len(values)/k))); i < len(values); i += step {
		few = append(few, values[i])
	}
	slices.Sort(few)
	kth, few = few[k-1], few[:0]
	for _, value := range values {
		if value < kth {
			few = append(few, value)
		}
	}
	slices.Sort(few)
	if len(few) >= k {
		kth = few[k-1]
	}
	smaller, _ = slices.BinarySearch(few, kth)
	return kth, smaller
}

// Insert puts the object in the first ball that it is inside. Only the last ball may
// widen, and if that is full, the object starts a new one. Buckets grow meanwhile, so
// it asks for a rebuild once one of them, or the list, is twice as long as it should be.
func (l *list) Insert(b *mam.Builder, slot mam.Slot) bool {
	p, size := b.Probe(slot), l.bucketSize(b.Len())
	for i := range l.clusters {
		c := &l.clusters[i]
		distance := p.Distance(c.centre)
		if distance < c.bucket.Radius() || distance == 0 || i == len(l.clusters)-1 && len(c.bucket) < size {
			c.bucket.Add(slot, distance)
			if (len(c.bucket)-c.bucket.Within(0))/2 > size {
				b.RequestRebuild()
			}
			return true
		}
	}
	l.clusters = append(l.clusters, cluster{centre: slot})
	if len(l.clusters)/2 > b.Len()/size {
		b.RequestRebuild()
	}
	return true
}
