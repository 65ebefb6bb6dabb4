package pigeonhole

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// This file chooses among a metric's ways to give keys. It runs each on a sample, counts the
// keys and the pairs that share one, and prices those. So skew needs no rule of its own.

// prices are nanoseconds. Run BenchmarkMillion before and after changing one.
type prices struct {
	storedKey, queryKey float64
	sharing             float64 // a pair with a key in common
	admitted            float64 // such a pair that its signatures let through, beside its distance
}

var (
	joinPrices   = prices{storedKey: 22, queryKey: 15, sharing: 0.4, admitted: 40}
	searchPrices = prices{queryKey: 30, sharing: 4, admitted: 30}
)

const (
	// setUpPrice is for an object's signature, and its place in the lists of a join.
	setUpPrice = 40
	// searchPrice is what any search costs, whatever it looks at.
	searchPrice = 1000
)

// plan is a way to give keys, with what it should cost.
type plan struct {
	keys        mam.Keys
	storedKeys  float64 // for an object
	nanoseconds float64
}

// job is what a plan is for.
type job struct {
	prices
	cost    metric.Cost
	objects []mam.Slot
	// symmetric says that the queries are the objects, and that each pair is wanted once.
	symmetric bool
	queries   float64
	// querySample returns some of the queries, or is nil if stored objects stand in for them.
	querySample func(keys mam.Keys) (metric.KeySource, []uint32)
	mostKeys    float64 // for an object
}

// sampleOf returns about 4·√n of n positions, so that a pair of the sample stands for n/16.
// Neighbours are as likely as any other pair, which matters for sorted data.
func sampleOf(positions []uint32, seed uint64) (sample []uint32) {
	n := len(positions)
	size := int(4 * math.Sqrt(float64(n)))
	if 2*size >= n {
		return positions
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for range size {
		sample = append(sample, positions[random.IntN(n)])
	}
	slices.Sort(sample)
	return slices.Compact(sample)
}

// choose returns the plan that should take the least time, if that is below a limit.
func (j *job) choose(ways iter.Seq[mam.Keys], limit float64) (best plan, ok bool) {
	best.nanoseconds = limit
	sample := sampleOf(j.objects, 1)
	for keys := range ways {
		next, ofKeys := j.price(keys, sample, best.nanoseconds)
		if next.storedKeys > j.mostKeys {
			break
		}
		if next.nanoseconds < best.nanoseconds {
			best, ok = next, true
		}
		if ofKeys >= best.nanoseconds {
			break // and later ways have still more keys
		}
	}
	return best, ok
}

// price returns a plan's time, or else some time above a limit. It also returns about how much
// of the whole would go on keys.
func (j *job) price(keys mam.Keys, sample []mam.Slot, limit float64) (p plan, ofKeys float64) {
	stored := newSampleSide(keys, sample)
	asking, role := stored, metric.QueryKeys
	switch {
	case j.symmetric:
		role = metric.JoinKeys
	case j.querySample != nil:
		asking = newSampleSide(j.querySample(keys))
	default:
		asking = newSampleSide(keys, sampleOf(j.objects, 2))
	}
	objectWeight, queryWeight := float64(len(j.objects))/float64(len(sample)), j.queries/float64(len(asking.positions))
	// With blank signatures, the matcher emits every pair that shares a key.
	m, blank := new(matcher), make([]signature, max(len(sample), len(asking.positions)))
	ofPairs, tables := 0.0, 0
	count := func(query, object uint32) {
		ofPairs += objectWeight * queryWeight * j.sharing
		if asking.signatures[query].admits(stored.signatures[object]) {
			ofPairs += objectWeight * queryWeight * (j.admitted + j.cost.Cut)
		}
	}
	m.stop = func() bool { return ofKeys+ofPairs >= limit }
	p.keys = keys
	for table := 0; table < keys.Tables() && !m.stop(); table++ {
		own := stored.keys(table, metric.StoredKeys)
		m.load(own, signaturesOf(nil, own, blank), 0)
		p.storedKeys += float64(len(own)) / float64(len(sample))
		ofKeys += j.storedKey * objectWeight * float64(len(own))
		if j.symmetric {
			m.pairUp(count)
		}
		asked := asking.keys(table, role)
		ofKeys += j.queryKey * queryWeight * float64(len(asked))
		m.probe(asked, blank, j.symmetric, count)
		tables++
	}
	p.nanoseconds = ofKeys + ofPairs
	return p, ofKeys / float64(max(1, tables)) * float64(keys.Tables())
}

// sampleSide is a sample, renumbered from 0.
type sampleSide struct {
	source     metric.KeySource
	positions  []uint32
	signatures []signature
	buffer     []metric.Key
}

func newSampleSide(source metric.KeySource, positions []uint32) *sampleSide {
	s := &sampleSide{source: source, positions: positions}
	for _, each := range source.AppendSignatures(nil, positions) {
		s.signatures = append(s.signatures, pack(each))
	}
	return s
}

// keys returns the sample's keys, until the next call.
func (s *sampleSide) keys(table int, role metric.KeyRole) []metric.Key {
	s.buffer = s.buffer[:0]
	for i := range s.positions {
		from := len(s.buffer)
		s.buffer = s.source.AppendKeys(s.buffer, table, role, s.positions[i:i+1])
		for at := from; at < len(s.buffer); at++ {
			s.buffer[at].Position = uint32(i)
		}
	}
	return s.buffer
}

// planSearches returns the plan for single searches, whose time is that of one.
func planSearches(b *mam.Builder, o Options) (plan, bool) {
	j := job{prices: searchPrices, cost: b.Cost(), objects: upTo(b.Len()), queries: 1, mostKeys: float64(o.Keys)}
	return j.choose(b.Keys(o.Radius), math.Inf(1))
}

// Estimate returns about how many seconds one core takes to find the objects of a Space within a
// radius of so many queries in a batch, or of each other if queries is 0. It returns +Inf unless
// the metric has keys that should beat a scan. It computes no distances and reads no clock.
func Estimate[T any](ctx context.Context, space *mam.Space[T], radius float64, queries int) (seconds float64, err error) {
	e := &estimator{radius: radius, queries: queries, seconds: math.Inf(1)}
	ix, err := space.Index(ctx, e, mam.BuildOptions{})
	if err != nil {
		return 0, err
	}
	ix.Close()
	return e.seconds, nil
}

// estimator is a method whose first build makes the plan of a join.
type estimator struct {
	radius  float64
	queries int
	seconds float64
	once    sync.Once
}

func (*estimator) String() string { return "pigeonhole:lazy=true" }

func (e *estimator) Build(b *mam.Builder) (mam.Structure, error) {
	e.once.Do(func() {
		j := newJoinJob(b.Cost(), upTo(b.Len()), cmp.Or(e.queries, b.Len()), e.queries == 0)
		if p, ok := j.choose(b.Keys(e.radius), j.scanTime()); ok {
			e.seconds = (p.nanoseconds + setUpPrice*(float64(b.Len())+float64(e.queries))) / 1e9
		}
	})
	return New(Options{Lazy: true}).Build(b)
}

func newJoinJob(cost metric.Cost, objects []mam.Slot, queries int, symmetric bool) *job {
	return &job{prices: joinPrices, cost: cost, objects: objects, queries: float64(queries), symmetric: symmetric, mostKeys: math.Inf(1)}
}

// scanTime is what the job would take with no keys.
func (j *job) scanTime() float64 {
	pairs := j.queries * float64(len(j.objects))
	if j.symmetric {
		pairs /= 2
	}
	return j.queries*searchPrice + pairs*j.cost.Batched
}
