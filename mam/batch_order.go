package mam

import (
	"context"
	"slices"

	"github.com/mamushi/mamushi/internal/order"
	"github.com/mamushi/mamushi/metric"
)

// arrange returns a block's queries in the sequence in which they should run.
func (b *batch[T]) arrange(ctx context.Context, queries []uint32) (sequence []uint32, err error) {
	if b.options.Order != NearestOrder {
		return queries, nil
	}
	store, queries, gone := b.storeOf(queries)
	allowed := order.Allowance(b.index.space.Len())
	if b.isJoin {
		allowed, err = b.sampleAllowance(ctx, queries)
		if err != nil {
			return nil, err
		}
	}
	chain, distances, err := order.ChainWithin(ctx, store.Len(), store.NewScanner(), allowed)
	b.workers[0].stats.Distances += distances
	for _, position := range chain {
		sequence = append(sequence, queries[position])
	}
	return b.block.KeepOpen(slices.Concat(sequence, gone)), err
}

// storeOf copies queries into a store, but for stored objects that have been deleted.
func (b *batch[T]) storeOf(queries []uint32) (store metric.Store[T], held, gone []uint32) {
	store = metric.NewStore(b.index.space.metric)
	if !b.isJoin {
		for _, query := range queries {
			store.Append(b.queries[query])
		}
		return store, queries, nil
	}
	now := b.index.space.read(nil)
	defer now.close()
	for _, query := range queries {
		object, err := now.object(b.ids.At(int(query)))
		if err != nil {
			gone = append(gone, query)
			continue
		}
		store.Append(object)
		held = append(held, query)
	}
	return store, held, gone
}

// sampleAllowance answers a few queries without the cache. An order cannot save more than
// a search costs, so it returns a share of that, in whole distances.
func (b *batch[T]) sampleAllowance(ctx context.Context, queries []uint32) (int, error) {
	const samples, share = 4, 0.125
	w := b.workers[0]
	cache := w.searcher.cache
	w.searcher.cache = nil
	defer func() { w.searcher.cache = cache }()
	probe := &w.searcher.query.probe
	total, sampled := 0.0, 0
	for i := len(queries) / (2 * samples); i < len(queries); i += len(queries)/samples + 1 {
		if err := w.search(ctx, int(queries[i]), b.request(int(queries[i]))); err != nil {
			return 0, err
		}
		sampled++
		if probe.cost.Full > 0 { // it is zero if every object so far was gone
			total += plainTime(probe, true) / probe.cost.Full
		}
	}
	return int(share * total / float64(max(1, sampled))), w.handIn(ctx)
}
