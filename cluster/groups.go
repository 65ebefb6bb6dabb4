package cluster

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"
)

// A worker holds all that shares a key, and any number of queries may want one shard. So a shard's
// batches are cut into groups of bounded size, each with a key and a copy of the shard of its own.
// The bound is the size of a shard, so that the copies take about as much as the requests do.

// batchSummary identifies a requestBatch without its objects. No other batch for its shard starts with the same query.
type batchSummary struct {
	Shard, FirstQuery int
	Bytes             int64
}

// key names the group that starts with this batch.
func (t batchSummary) key() string { return fmt.Sprint(t.Shard, "/", t.FirstQuery) }

func byFirstQuery(a, b batchSummary) int { return cmp.Compare(a.FirstQuery, b.FirstQuery) }

func summariseBatch(p requestBatch) (int, batchSummary) {
	return p.Shard, batchSummary{Shard: p.Shard, FirstQuery: p.Requests[0].Query, Bytes: bytesOf(p.Requests)}
}

// cutGroupsFn emits the batches of a shard at which its groups start.
type cutGroupsFn struct {
	GroupBytes int64
}

func (fn *cutGroupsFn) ProcessElement(_ int, summaries func(*batchSummary) bool, emit func(batchSummary)) {
	var room int64
	for _, t := range slices.SortedFunc(drain(summaries), byFirstQuery) {
		if t.Bytes > room {
			emit(t)
			room = fn.GroupBytes
		}
		room -= t.Bytes
	}
}

// groupStarts has the starts of each shard's groups, in order.
type groupStarts map[int][]batchSummary

// of sorts the side input on first use.
func (g *groupStarts) of(shard int, side []batchSummary) []batchSummary {
	if *g == nil {
		*g = groupStarts{}
		for _, t := range slices.SortedFunc(slices.Values(side), byFirstQuery) {
			(*g)[t.Shard] = append((*g)[t.Shard], t)
		}
	}
	return (*g)[shard]
}

// groupBatchFn keys a batch by its group.
type groupBatchFn struct {
	starts groupStarts
}

func (fn *groupBatchFn) ProcessElement(ctx context.Context, p requestBatch, side []batchSummary, emit func(string, requestBatch)) error {
	starts := fn.starts.of(p.Shard, side)
	after := sort.Search(len(starts), func(i int) bool { return starts[i].FirstQuery > p.Requests[0].Query })
	if after == 0 {
		return incomplete(ctx)
	}
	emit(starts[after-1].key(), p)
	return nil
}

// copyFragmentFn gives a fragment to each group of its shard. A shard with no requests is not sent.
type copyFragmentFn struct {
	starts groupStarts
}

func (fn *copyFragmentFn) ProcessElement(ctx context.Context, f fragment, layouts []layout, side []batchSummary, emit func(string, fragment)) error {
	// As a step of its own, this would cost another pass over the data.
	shard, f, err := placeFragment(ctx, f, layouts)
	if err != nil {
		return err
	}
	for _, start := range fn.starts.of(shard, side) {
		emit(start.key(), f)
	}
	return nil
}
