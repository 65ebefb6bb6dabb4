package mam

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mamushi/mamushi/internal/parallel"
	"github.com/mamushi/mamushi/mam/internal/idtable"
	"github.com/mamushi/mamushi/mam/internal/pending"
)

// This file runs every batch and join. It takes the queries a block at a time, and the first
// block has them all unless their hits outgrow the memory. A structure that is a Joiner answers
// what it likes of a block, and each query that is left gets a search.

// batch is one run of a batch or a join. Its queries are numbered from 0.
type batch[T any] struct {
	index   *Index[T]
	query   Query
	options BatchOptions
	isJoin  bool
	queries []T          // unless it is a join
	ids     idtable.List // of a join's queries
	total   int

	yield   func(Result) bool
	statsOf []Stats // by query, or nil in a Stream
	workers []*batchWorker[T]

	block    *pending.Block
	from     int // the block's first query
	sharing  sharing
	outdated bool // the Space has changed under the sharing
	answers  pending.Answers[Hit]
	fork     joinFork[T]

	progressMutex sync.Mutex
	answered      int // queries of the block
	reported      int
}

// collect holds all the results, so it has no use for blocks.
func (b *batch[T]) collect(ctx context.Context) (BatchResult, error) {
	if err := b.start(ctx); err != nil {
		return BatchResult{}, err
	}
	results := make([]Result, 0, b.total)
	b.statsOf = make([]Stats, b.total)
	b.yield = func(result Result) bool {
		results = append(results, result)
		return true
	}
	if err := b.runBlocks(ctx, math.MaxInt); err != nil {
		return BatchResult{}, err
	}
	all := b.totals()
	all.Results = results
	return all, nil
}

func (b *batch[T]) stream(ctx context.Context, yield func(Result) bool) (BatchResult, error) {
	if err := b.start(ctx); err != nil {
		return BatchResult{}, err
	}
	b.yield = yield
	err := b.runBlocks(ctx, b.options.memoryFor(b.total))
	return b.totals(), err
}

var errIDsTooHigh = errors.New("a batch needs ids below 2^48; save the index with Relabel, and load it again")

// start finds every fault of the input, so that a bad batch has no results.
func (b *batch[T]) start(ctx context.Context) error {
	space := b.index.space
	now := space.current.Load()
	if now.position(b.index) < 0 {
		return ErrClosed
	}
	if int64(now.nextID()) > pending.MostID-math.MaxInt32 {
		return errIDsTooHigh
	}
	if _, err := space.validateAll(b.queries, now.prototype); err != nil {
		return err
	}
	if err := b.options.validate(b.query, b.isJoin); err != nil {
		return err
	}
	b.total = len(b.queries)
	if b.isJoin {
		if err := b.startJoin(ctx); err != nil {
			return err
		}
	} else if b.query.Workers == 0 && b.total > 0 {
		b.query.Workers = b.options.Workers / b.total
	}
	for i := range max(1, min(parallel.Workers(b.options.Workers), b.total)) {
		worker, err := newBatchWorker(b, i)
		if err != nil {
			return err
		}
		b.workers = append(b.workers, worker)
	}
	return ctx.Err()
}

func (b *batch[T]) totals() (all BatchResult) {
	for _, w := range b.workers {
		all.Stats.Add(w.stats)
		all.Cache.Add(w.searcher.cache.Stats())
	}
	return all
}

func (b *batch[T]) runBlocks(ctx context.Context, bytes int) error {
	memory, size := pending.NewMemory(bytes), b.total
	b.sharing.mostKept = bytes / 2 / pending.HitBytes
	if k := b.query.K; k > 0 && b.query.Radius == nil {
		size = max(1, bytes/pending.HitBytes/min(k, max(1, b.index.space.Len())))
	}
	for b.from < b.total {
		end := b.from + min(size, b.total-b.from)
		b.block, b.answered = pending.NewBlock(b.from, end, memory), 0
		if err := b.runBlock(ctx); err != nil {
			return err
		}
		size = max(1, b.block.End()-b.from)
		if b.block.End() == end {
			size += min(size/2+1, b.total-end)
		}
		if b.outdated {
			b.sharing, b.outdated, size = sharing{}, false, b.total
		}
		b.from = b.block.End()
	}
	b.reportProgress(0, 0)
	if b.options.KeepLearnt {
		return b.fork.keep(ctx, b.index)
	}
	return nil
}

func (b *batch[T]) runBlock(ctx context.Context) error {
	sequence := make([]uint32, b.block.End()-b.from)
	for i := range sequence {
		sequence[i] = uint32(b.from + i)
	}
	b.startSharing()
	sequence, err := b.arrange(ctx, b.block.KeepOpen(sequence))
	if err != nil {
		return err
	}
	if err := b.offerToJoiner(ctx, sequence); err != nil {
		return err
	}
	if err := b.searchEach(ctx, b.block.KeepOpen(sequence)); err != nil {
		return err
	}
	return b.emitReady(ctx)
}

// searchEach gives each query a search. With a cache a worker takes one contiguous run of
// them. Otherwise it takes a few whenever it is free, so that slow ones hold up nobody else.
func (b *batch[T]) searchEach(ctx context.Context, sequence []uint32) error {
	workers := min(len(b.workers), len(sequence))
	var next atomic.Int64
	return parallel.Run(ctx, workers, func(ctx context.Context, worker int) error {
		w := b.workers[worker]
		if b.options.Cache != nil {
			runEnd := func(runs int) int64 { return int64(runs) * int64(len(sequence)) / int64(workers) }
			return w.searchRun(ctx, sequence[runEnd(worker):runEnd(worker+1)])
		}
		for {
			size := w.groupSize(len(sequence), workers)
			from := int(next.Add(int64(size))) - size
			if from >= len(sequence) {
				return w.scanPostponed(ctx, 1)
			}
			if err := w.searchSome(ctx, sequence[from:min(from+size, len(sequence))]); err != nil {
				return err
			}
		}
	})
}

// request returns the search for one query.
func (b *batch[T]) request(query int) request[T] {
	if !b.isJoin {
		return request[T]{Query: b.query, query: b.queries[query]}
	}
	r := request[T]{Query: b.query, id: b.ids.At(query), stored: true}
	r.excludes, r.firstExcluded = b.sharing.pairs, b.sharing.firstExcluded
	if b.sharing.filter != nil {
		r.Filter = b.sharing.filter
	}
	if needs := b.options.Needs; needs != nil && b.sharing.classes == nil {
		own, filter := r.id, r.Filter
		r.Filter = func(id int) bool { return id > own && (filter == nil || filter(id)) && needs(own, id) }
	}
	return r
}

// emitReady yields the results that are complete. It runs only on the caller's goroutine.
func (b *batch[T]) emitReady(ctx context.Context) error {
	for !b.sharingEnded() && pending.Take(b.block, &b.answers) {
		for i, hits := range b.answers.Hits {
			if err := b.emit(b.answers.First+i, hits, b.answers.Statuses[i]); err != nil {
				return err
			}
		}
		b.afterEmitting()
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch[T]) emit(query int, hits []Hit, status pending.Status) error {
	result := Result{Query: query, Hits: hits, Exact: status != pending.Unproven}
	if b.statsOf != nil {
		result.Stats = b.statsOf[query]
	}
	if b.isJoin {
		if status == pending.Skipped && !b.sharing.isCopy(query) {
			return nil // the object is gone
		}
		result.Query = b.ids.At(query)
		if len(hits) > 0 || b.sharing.classes.HasCopies(query) {
			result.Hits = b.completeHits(query, hits)
		}
	}
	result.Hits = slices.Clip(result.Hits)
	if !b.yield(result) {
		return errStopped
	}
	return nil
}

// reportProgress takes more queries as answered, or a share of the block as done.
func (b *batch[T]) reportProgress(answered int, share float64) {
	if b.options.Progress == nil || b.total == 0 {
		return
	}
	b.progressMutex.Lock()
	defer b.progressMutex.Unlock()
	b.answered += answered
	size := b.block.End() - b.from
	done := b.from + min(size, max(b.answered, int(share*float64(size))))
	if done > b.reported {
		b.reported = done
		b.options.Progress(done, b.total)
	}
}
