package cluster

import (
	"cmp"
	"context"
	"iter"
	"slices"
)

// runRequests is how many requests have their hits in memory at once.
const runRequests = 1 << 15

// server answers one group of requests from their shard.
type server struct {
	Plan       plan
	Round      round
	GroupBytes int64
}

func (by server) serve(ctx context.Context, batches iter.Seq[requestBatch], load func(number int) (*shard, error),
	answer func(int, Answer), forward func(requestBatch), ledger func(int)) (err error) {
	defer markFault(&err)
	var group requestBatch
	for p := range batches {
		group.Shard = p.Shard
		group.Requests = append(group.Requests, p.Requests...)
	}
	if group.Requests == nil {
		return incomplete(ctx)
	}
	peak(ctx, "largest_group_bytes", bytesOf(group.Requests))
	slices.SortFunc(group.Requests, func(a, b request) int { return cmp.Compare(a.Query, b.Query) })
	s, err := load(group.Shard)
	if err != nil {
		return err
	}
	count(ctx, "shard_loads", 1)
	s.plan = by.Plan
	run := runRequests
	if by.Plan.Ask.K == 0 {
		run = max(run, len(s.ids)/4) // pigeonhole passes over the whole shard for each run
	}
	for requests := range slices.Chunk(group.Requests, run) {
		found, err := s.search(ctx, requests, len(group.Requests))
		if err != nil {
			return err
		}
		for i, hits := range found {
			if len(hits) > 0 {
				answer(requests[i].Query, Answer{Query: requests[i].Query, Hits: hits})
			}
			if k := by.Plan.Ask.K; k > 0 && len(hits) == k {
				requests[i].Radius = hits[k-1].Distance
			}
		}
	}
	if by.Round != firstRound {
		ledger(-len(group.Requests))
		return nil
	}
	for p := range pack(group.Requests, by.GroupBytes) {
		forward(p)
	}
	return nil
}

// searchShardFn serves a group from the objects that came with it.
type searchShardFn struct {
	Server server
}

func (fn *searchShardFn) ProcessElement(ctx context.Context, _ string, fragments func(*fragment) bool, batches func(*requestBatch) bool,
	side []layout, answer func(int, Answer), forward func(requestBatch), ledger func(int)) error {
	load := func(number int) (*shard, error) { return collectShard(ctx, number, drain(fragments), side) }
	return fn.Server.serve(ctx, drain(batches), load, answer, forward, ledger)
}

// searchKeptFn serves a group from a saved index.
type searchKeptFn struct {
	Server server
	Kept   runFolder
}

func (fn *searchKeptFn) ProcessElement(ctx context.Context, _ string, batches func(*requestBatch) bool,
	c dataStats, answer func(int, Answer), forward func(requestBatch), ledger func(int)) error {
	load := func(number int) (*shard, error) { return openShard(ctx, fn.Kept, number, c) }
	return fn.Server.serve(ctx, drain(batches), load, answer, forward, ledger)
}
