package auto

import (
	"context"
	"math"
	"time"

	"github.com/mamushi/mamushi/dcache"
	"github.com/mamushi/mamushi/internal/clone"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// SharedCache returns a D-cache for [mam.Index.UseCache] if it should save time on any
// queries, and otherwise nil. For that it times a few distances. It also returns nil if the
// Space cannot copy a query whole, since the caller might change one that the cache has kept.
func SharedCache[T any](ctx context.Context, space *mam.Space[T]) (*mam.Cache, error) {
	if !clone.Complete[T]() && metric.CapabilitiesOf(space.Metric()).Cloner == nil {
		return nil, nil
	}
	t, err := newTrial(ctx, space, Workload[T]{}, time.Now)
	if err != nil || !t.suitsDCache(math.Inf(1)) { // then no time is worth taking
		return nil, err
	}
	if seconds, ok := t.slowDistance(); !ok || !t.suitsDCache(seconds) {
		return nil, nil
	}
	return dcache.New(dcache.Options{}), nil
}

// suitsDCache asks for distances that are far slower than the cache's own work on one, and that
// run to their end. One that stops early tells an unrelated query nothing.
func (t *trial[T]) suitsDCache(seconds float64) bool {
	const leastSeconds, leastObjects = 8e-6, 256
	return seconds >= leastSeconds && t.space.Len() >= leastObjects && !t.space.Cost().StopsEarly()
}
