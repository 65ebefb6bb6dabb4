package cluster

import (
	"context"
	"iter"
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/metric"
)

// maxBatchQueries is the most queries that are routed together, and so travel as one element.
const maxBatchQueries = 4096

// request is a query with the farthest that a hit can still be.
type request struct {
	Query  int
	Object []byte
	Radius float64
}

func bytesOf(requests []request) (bytes int64) {
	for _, r := range requests {
		bytes += itemOverhead + int64(len(r.Object))
	}
	return bytes
}

// requestBatch is requests in order of their queries.
type requestBatch struct {
	Shard    int // once it has been routed
	Requests []request
}

// pack cuts requests into batches, each of one request or small enough for several to fit in a group.
func pack(requests []request, groupBytes int64) iter.Seq[requestBatch] {
	return func(yield func(requestBatch) bool) {
		for rest := requests; len(rest) > 0; {
			n := 1
			room := min(blockBytes, groupBytes/4) - bytesOf(rest[:1])
			for ; n < min(len(rest), maxBatchQueries); n++ {
				room -= bytesOf(rest[n : n+1])
				if room < 0 {
					break
				}
			}
			if !yield(requestBatch{Requests: rest[:n]}) {
				return
			}
			rest = rest[n:]
		}
	}
}

// router knows which shards can hold a query's hits.
type router struct {
	*pivotMeasurer
	slack filters.Slack
	// pieces has one piece for all that a shard holds of a cell, in order of shard.
	pieces []piece
	// homes has for each cell the shard with most of it. No cell is empty, as pivots are
	// objects at a distance from each other.
	homes []int
}

func newRouter(l layout) (*router, error) {
	measurer, err := newPivotMeasurer(l.Pivots.Stats.Domain, l.Pivots.Objects)
	if err != nil {
		return nil, err
	}
	r := &router{pivotMeasurer: measurer, slack: metric.TraitsOf(measurer.domain.Metric()).Slack(), homes: make([]int, len(l.Pivots.Objects))}
	for _, p := range l.Pieces {
		if last := len(r.pieces) - 1; last >= 0 && r.pieces[last].Cell == p.Cell && r.pieces[last].Shard == p.Shard {
			r.pieces[last].absorb(p)
		} else {
			r.pieces = append(r.pieces, p)
		}
	}
	most := make([]int64, len(r.homes))
	for _, p := range r.pieces {
		if p.Bytes > most[p.Cell] {
			r.homes[p.Cell], most[p.Cell] = p.Shard, p.Bytes
		}
	}
	return r, nil
}

// home returns the shard to search first, given a query's distances to the pivots.
func (r *router) home(distances []float64) int { return r.homes[nearest(distances)] }

// within returns the shards that may hold an object at most radius from the query.
func (r *router) within(distances []float64, radius float64) (shards []int) {
	toNearest := filters.Exactly(distances[nearest(distances)])
	for _, p := range r.pieces {
		toOwn := filters.Exactly(distances[p.Cell])
		if r.slack.Voronoi(toOwn, toNearest) > radius || r.slack.Ring(toOwn, p.Ring) > radius {
			continue
		}
		if len(shards) == 0 || shards[len(shards)-1] != p.Shard {
			shards = append(shards, p.Shard)
		}
	}
	return shards
}

// round says which shards a query goes to.
type round int

const (
	onlyRound   round = iota // all within its radius, which will not shrink
	firstRound               // its home, to find a radius
	secondRound              // all within that radius, but its home
)

func (r *router) shards(in round, distances []float64, radius float64) []int {
	if in == firstRound {
		return []int{r.home(distances)}
	}
	shards := r.within(distances, radius)
	if in == secondRound {
		home := r.home(distances)
		shards = slices.DeleteFunc(shards, func(shard int) bool { return shard == home })
	}
	return shards
}

// startFn turns queries into requests. It also gives each an empty Answer, which holds
// its label and stands even if the query goes to no shard.
type startFn struct {
	Ask        wireQuery
	GroupBytes int64
}

func (fn *startFn) ProcessElement(ctx context.Context, queries block, emit func(requestBatch), answer func(int, Answer)) {
	requests := make([]request, len(queries.Items))
	for i, it := range queries.Items {
		requests[i] = request{Query: it.ID, Object: it.Object, Radius: fn.Ask.radius()}
		answer(it.ID, Answer{Query: it.ID, Label: it.Label})
	}
	for p := range pack(requests, fn.GroupBytes) {
		emit(p)
	}
	count(ctx, "queries", len(queries.Items))
}

// routeFn sorts a batch into one for each shard.
type routeFn struct {
	Round  round
	router *router
}

func (fn *routeFn) ProcessElement(ctx context.Context, p requestBatch, side []layout, emit func(requestBatch), ledger func(int)) (err error) {
	defer markFault(&err)
	l, err := only(ctx, side)
	if err != nil {
		return err
	}
	if fn.router == nil {
		fn.router, err = newRouter(l)
		if err != nil {
			return err
		}
	}
	byShard := make([][]request, l.Pivots.Stats.Shards)
	for _, r := range p.Requests {
		distances, err := fn.router.measure(ctx, r.Object)
		if err != nil {
			return err
		}
		for _, shard := range fn.router.shards(fn.Round, distances, r.Radius) {
			byShard[shard] = append(byShard[shard], r)
		}
	}
	sent := 0
	for shard, requests := range byShard {
		if requests != nil {
			emit(requestBatch{shard, requests})
			sent += len(requests)
		}
	}
	ledger(sent - len(p.Requests))
	count(ctx, "routing_distances", len(p.Requests)*len(l.Pivots.Objects))
	return nil
}
