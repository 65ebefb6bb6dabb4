package proptest

import (
	"bytes"
	"context"
	"math/rand/v2"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// moment is a snapshot that is of some state from earliest to latest.
type moment[T any] struct {
	snapshot         *mam.Snapshot[T]
	earliest, latest int
}

// disturb does one of the things that could leave a false claim in a shared cache, or draw one from it.
func (c *crowd[T]) disturb(ctx context.Context, searcher *mam.Searcher[T], random *rand.Rand, old *moment[T]) error {
	centre, q := c.queries[random.IntN(len(c.queries))], mam.Query{K: 1 + random.IntN(12)}
	switch action := random.IntN(16); {
	case old.snapshot == nil || action == 0:
		old.earliest = int(c.ended.Load())
		old.snapshot = new(c.index.Snapshot())
		old.latest = int(c.begun.Load())
		return nil
	case action == 1:
		return c.searchReloaded(ctx, old)
	case action < 6:
		q.Budget = 1 + random.IntN(40)
		_, err := searcher.Search(ctx, centre, q)
		return err
	}
	hits, err := old.snapshot.Search(ctx, centre, q)
	if err != nil {
		return err
	}
	return c.judge(centre, q, hits, old.earliest, old.latest)
}

// searchReloaded saves a snapshot with the cache, which has gone on learning since.
func (c *crowd[T]) searchReloaded(ctx context.Context, old *moment[T]) error {
	var file bytes.Buffer
	codec := &shelf[T]{cloner: metric.ClonerOf(c.metric)}
	if err := old.snapshot.Save(ctx, &file, mam.SaveOptions[T]{Codec: codec, Cache: c.shared}); err != nil {
		return err
	}
	saved, err := mam.ReadSaved(&file)
	if err != nil {
		return err
	}
	loaded, err := mam.Load(ctx, saved, c.metric, c.method, mam.LoadOptions[T]{Codec: codec, Cache: c.shared.Fresh()})
	if err != nil {
		return err
	}
	for _, centre := range c.queries {
		q := mam.Query{K: 3}
		hits, err := loaded.Search(ctx, centre, q)
		if err != nil {
			return err
		}
		if err := c.judge(centre, q, hits, old.earliest, old.latest); err != nil {
			return err
		}
	}
	return nil
}
