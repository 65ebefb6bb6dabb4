package mam

import (
	"context"
	"iter"
	"sync/atomic"

	"github.com/mamushi/mamushi/internal/parallel"
	"github.com/mamushi/mamushi/metric"
)

// Join is a block of the queries of a self-join or a batch, as a [Joiner] sees them. The Joiner
// has two ways to answer: with a search of its own for each query ([JoinWorker.Search]), or by
// naming the pairs that may be within the radius ([JoinWorker.Measure]).
//
// Its methods return no errors. Once the join has failed or been cancelled, they do nothing.
type Join struct {
	typed   typedJoin
	ctx     context.Context
	err     error
	self    bool
	ordered bool
	radius  float64 // negative unless pairs will do
	cost    metric.Cost
	workers int
}

// typedJoin is the side of a Join that knows the type of the objects.
type typedJoin interface {
	queries() []uint32
	objects() []Slot
	keys(radius float64) iter.Seq[Keys]
	queryKeys(keys Keys, queries []uint32) metric.KeySource
	search(w *JoinWorker, slot Slot, search func(*Probe)) error
	measure(w *JoinWorker, query uint32, slots []Slot) error
	finishTask(w *JoinWorker, last bool) error
	progress(share float64)
	complete()
	replace(s Structure)
	replacement() Structure
}

// Self reports whether the queries are stored objects, which go by their slots. Otherwise they
// go by their positions in the batch.
func (j *Join) Self() bool { return j.self }

// Ordered reports whether the queries should run in the order of [Join.Queries], because the
// caller has chosen that or has a cache.
func (j *Join) Ordered() bool { return j.ordered }

// Cost returns what a distance roughly costs.
func (j *Join) Cost() metric.Cost { return j.cost }

// Queries returns the queries that need an answer, in new memory.
func (j *Join) Queries() []uint32 { return j.typed.queries() }

// Radius reports whether the join wants just the pairs within a radius, so that Measure can be used.
func (j *Join) Radius() (float64, bool) { return j.radius, j.radius >= 0 }

// Objects returns the slots that may be hits, in rising order and in new memory. It needs a
// [Join.Radius]. In a self-join the queries are among them.
func (j *Join) Objects() []Slot { return j.typed.objects() }

// Complete says that every pair within the radius has been given to Measure, which answers all the queries.
func (j *Join) Complete() {
	if j.err == nil && j.radius >= 0 {
		j.typed.complete()
	}
}

// Progress tells the user how far the pairs are. Searches are counted without it.
func (j *Join) Progress(done, total int) { j.typed.progress(float64(done) / float64(max(1, total))) }

// Replace names a copy of the structure that this join has improved. Later blocks get it from
// [Join.Replacement], and [BatchOptions.KeepLearnt] makes it the index's structure.
func (j *Join) Replace(s Structure) { j.typed.replace(s) }

// Replacement returns what an earlier block gave to Replace, or nil.
func (j *Join) Replacement() Structure { return j.typed.replacement() }

// Workers returns how many tasks can run at once.
func (j *Join) Workers() int { return j.workers }

// Parallel runs task for each i from 0 to n-1, and reports whether the join goes on. A lone
// task has all the workers for the distances of its searches.
func (j *Join) Parallel(n int, task func(w *JoinWorker, i int)) bool {
	if j.err != nil {
		return false
	}
	var next atomic.Int64
	j.err = parallel.Run(j.ctx, min(j.workers, n), func(ctx context.Context, number int) error {
		w := &JoinWorker{join: j, ctx: ctx, number: number, alone: n == 1}
		for !w.Done() {
			i := int(next.Add(1) - 1)
			if i < n {
				task(w, i)
			}
			if w.err == nil {
				w.err = j.typed.finishTask(w, i >= n)
			}
			if i >= n {
				break
			}
		}
		return w.err
	})
	return j.err == nil
}

// JoinWorker is one goroutine's way to answer the queries of a [Join].
type JoinWorker struct {
	join   *Join
	ctx    context.Context
	number int
	alone  bool
	err    error
}

// Number tells the workers apart. It is below [Join.Workers].
func (w *JoinWorker) Number() int { return w.number }

// Done reports whether the join has failed or been cancelled.
func (w *JoinWorker) Done() bool {
	if w.err == nil {
		w.err = w.ctx.Err()
	}
	return w.err != nil
}

// Search answers the query at a slot of a self-join, with search in place of [Structure.Search].
// Give it each slot at most once. It does nothing for a slot that is no query, and does not
// call search if the structure has been rebuilt meanwhile.
func (w *JoinWorker) Search(slot Slot, search func(p *Probe)) {
	if w.err == nil && w.join.self {
		w.err = w.join.typed.search(w, slot, search)
	}
}

// Measure computes the distances from a query to some of [Join.Objects], and emits the pairs
// within the radius. A pair may come more than once. In a self-join it serves both its
// objects, and query may be any of the Objects.
func (w *JoinWorker) Measure(query uint32, slots []Slot) {
	if w.err == nil && len(slots) > 0 && w.join.radius >= 0 {
		w.err = w.join.typed.measure(w, query, slots)
	}
}

// Known yields the exact distances that the search has met so far, reference points left out.
func (p *Probe) Known() iter.Seq2[Slot, float64] {
	return func(yield func(Slot, float64) bool) {
		for _, entry := range p.known.Entries() {
			if entry.Distance >= 0 && entry.Slot < firstReference && !yield(entry.Slot, entry.Distance) {
				return
			}
		}
	}
}
