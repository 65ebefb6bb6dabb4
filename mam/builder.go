package mam

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/internal/parallel"
	"github.com/mamushi/mamushi/metric"
)

// Builder is the Space as a method sees it while it builds, inserts or checks.
//
// Its methods return no errors. When the build is cancelled or the metric fails,
// the call does not return, and the half-built structure is thrown away. So a
// method must not recover panics, and must start goroutines only through Parallel.
type Builder struct {
	objects  builderObjects
	ctx      context.Context
	slots    int
	traits   metric.Traits
	seed     uint64
	workers  int
	progress func(done, total int)
	cache    *Cache
	random   *rand.Rand
	stats    Stats
	rebuild  bool
	from     Slot // the object that Between last measured from
	probe    *Probe
}

// builderObjects is the typed side of a Builder.
type builderObjects interface {
	// pairs returns a query for distances from slot, aimed anew unless told not to.
	pairs(from Slot, aimed bool) queryObject
	// distanceTable is Builder.DistanceTable where the store has a matrix product for it.
	distanceTable(from, slots []Slot, out []float64) bool
	probe(from Slot) *Probe
	givenReferences() int
	addPrincipalPoints(sample []Slot, n int) (first, added int)
	chart() metric.Chart
	keys(radius float64) iter.Seq[Keys]
	cost() metric.Cost
	appendPoints(points []float64, from, to Slot) []float64
	fork() builderObjects
}

// abandoned is the panic that unwinds a method out of a failed build.
type abandoned struct{ err error }

func abandon(err error) { panic(abandoned{err}) }

// Len returns the number of slots. During an insert, the last is the new one.
func (b *Builder) Len() int { return b.slots }

// Traits returns the metric's traits.
func (b *Builder) Traits() metric.Traits { return b.traits }

// Slack returns the predicates, with the room for rounding that the metric needs.
func (b *Builder) Slack() filters.Slack { return b.traits.Slack() }

// Rand returns the build's random numbers, which repeat for the same seed.
func (b *Builder) Rand() *rand.Rand {
	if b.random == nil {
		b.random = rand.New(rand.NewPCG(b.seed, uint64(b.slots)))
	}
	return b.random
}

// Progress tells the user how far the build is, and is a place where it can be
// cancelled. Inside Parallel it only does the second.
func (b *Builder) Progress(done, total int) {
	b.stopIfCancelled()
	if b.progress != nil {
		b.progress(done, total)
	}
}

// RequestRebuild asks, during an insert, for the structure to be built afresh. The
// Space does so once enough has changed to pay for it.
func (b *Builder) RequestRebuild() { b.rebuild = true }

// Between returns the distance between two slots, from the cache if it has it.
// Calls in a row with the same x prepare it once.
func (b *Builder) Between(x, y Slot) float64 {
	if x == y {
		return 0
	}
	if distance, ok := b.cache.lookup(x, y); ok {
		b.stats.CacheHits++
		return distance
	}
	distance := b.queryAt(x).distanceTo(y)
	b.admit(x, y, distance)
	return distance
}

// Distances sets out[i] to Between(x, slots[i]), several at a time where the metric can.
func (b *Builder) Distances(x Slot, slots []Slot, out []float64) {
	for start, end := 0, 0; start < len(slots); start = end {
		for ; end < len(slots) && end-start < mostAtOnce && (slots[end]^slots[start])&firstReference == 0; end++ {
			if _, ok := b.cache.lookup(x, slots[end]); ok {
				break
			}
		}
		if end == start {
			out[start] = b.Between(x, slots[start])
			end++
			continue
		}
		b.queryAt(x).distances(slots[start:end], math.Inf(1), out[start:end])
		for i := start; i < end; i++ {
			b.admit(x, slots[i], out[i])
		}
	}
}

// DistanceTable sets out[i*len(from)+j] to Between(from[j], slots[i]), as one matrix product where the metric can.
func (b *Builder) DistanceTable(from, slots []Slot, out []float64) {
	b.stopIfCancelled()
	b.from = noSlot
	if b.cache == nil && b.objects.distanceTable(from, slots, out) {
		b.stats.Distances += int64(len(from)) * int64(len(slots))
		return
	}
	column := make([]float64, len(slots))
	for j, x := range from {
		b.Distances(x, slots, column)
		for i, distance := range column {
			out[i*len(from)+j] = distance
		}
	}
}

func (b *Builder) queryAt(from Slot) queryObject {
	b.stopIfCancelled()
	aimed := b.from == from
	b.from = from
	return b.objects.pairs(from, aimed)
}

func (b *Builder) admit(x, y Slot, distance float64) {
	b.stats.Distances++
	if !possible(distance) {
		panic(abandoned{badDistance(distance)})
	}
	b.cache.store(x, y, distance)
}

func (b *Builder) stopIfCancelled() {
	if err := b.ctx.Err(); err != nil {
		panic(abandoned{err})
	}
}

// Probe returns a Probe whose query is the stored object x, for finding its place.
// It has an infinite radius and no answer: use its Distance and Bounds. It
// makes x the cache's current object, and lasts until the next call of Probe.
func (b *Builder) Probe(x Slot) *Probe {
	b.retireProbe()
	b.probe = b.objects.probe(x)
	b.probe.known.Clear()
	b.probe.reset(b.ctx, Query{})
	b.probe.answer.Reset(0, -1) // it wants no hits
	b.probe.onFault = abandon
	b.probe.known.Put(x, 0)
	if b.cache != nil {
		b.cache.beginInsert(b.probe)
	}
	return b.probe
}

func (b *Builder) retireProbe() {
	if b.probe != nil {
		b.stats.Add(b.probe.stats)
		b.probe = nil
	}
}

// References returns the slots of the points given to [Space.AddReferences].
func (b *Builder) References() []Slot { return referenceSlots(0, b.objects.givenReferences()) }

// PrincipalPoints makes at most n reference points out of a sample of the objects:
// their mean, then a step from it along each principal axis. It returns none if the
// metric's store is no [metric.AxisFinder]. Call it only in Build, outside Parallel.
func (b *Builder) PrincipalPoints(sample []Slot, n int) []Slot {
	b.stopIfCancelled()
	b.from = noSlot
	return referenceSlots(b.objects.addPrincipalPoints(sample, n))
}

func referenceSlots(first, n int) []Slot {
	slots := make([]Slot, n)
	for i := range slots {
		slots[i] = firstReference + Slot(first+i)
	}
	return slots
}

// Parallel runs task for each i from 0 to n-1 on the build's workers, and reports
// that as progress. A task uses only the Builder that it is given, whose random
// numbers depend on i and not on the number of workers. A build through a cache
// has one worker.
func (b *Builder) Parallel(n int, task func(worker *Builder, i int)) {
	seed := b.Rand().Uint64()
	b.retireProbe()
	b.from = noSlot
	var next atomic.Int64
	var mutex sync.Mutex
	finished := 0
	workers := min(b.workers, n)
	err := parallel.Run(b.ctx, workers, func(ctx context.Context, _ int) error {
		worker := &Builder{objects: b.objects, ctx: ctx, slots: b.slots, traits: b.traits, workers: 1, cache: b.cache, from: noSlot}
		if workers > 1 {
			worker.objects = b.objects.fork()
		}
		defer func() {
			mutex.Lock()
			defer mutex.Unlock()
			b.stats.Add(worker.stats)
		}()
		return worker.run(func() error {
			for i := int(next.Add(1) - 1); i < n; i = int(next.Add(1) - 1) {
				worker.stopIfCancelled()
				worker.seed, worker.random = seed+uint64(i), nil
				task(worker, i)
				func() {
					mutex.Lock()
					defer mutex.Unlock()
					finished++
					b.Progress(finished, n)
				}()
			}
			return nil
		})
	})
	if err != nil {
		panic(abandoned{err})
	}
}

// run calls a method's code, and turns its abandonment into an error.
func (b *Builder) run(work func() error) (err error) {
	defer func() {
		b.retireProbe()
		switch reason := recover().(type) {
		case nil:
		case abandoned:
			err = reason.err
		default:
			panic(reason)
		}
	}()
	return work()
}
