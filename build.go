package mamushi

import (
	"context"
	"sync/atomic"

	"github.com/mamushi/mamushi/auto"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// Build indexes objects under m, with the method that [auto.Index] expects to answer
// queries fastest. An object's id is its position. The index keeps copies, as
// [mam.Space] describes, and takes inserts and deletes through its Space. It rebuilds
// in the background as they come, and chooses its method again as the data changes.
//
// Where distances are slow, all its searches share a D-cache: see [auto.SharedCache].
func Build[T any](ctx context.Context, m metric.Metric[T], objects []T) (*mam.Index[T], error) {
	space, err := mam.NewSpace(m, objects)
	if err != nil {
		return nil, err
	}
	ix, err := auto.Choose(ctx, space, mam.BuildOptions{})
	if err != nil {
		return nil, err
	}
	if err := maintain(ctx, ix); err != nil {
		return nil, err
	}
	return ix, nil
}

// maintain has ix choose its method again as the data changes, and take a cache once that pays.
func maintain[T any](ctx context.Context, ix *mam.Index[T]) error {
	var given atomic.Bool // so that a cache which the caller takes away stays away
	offerCache := func(ctx context.Context, space *mam.Space[T]) error {
		if given.Load() || ix.Cache() != nil {
			given.Store(true)
			return nil
		}
		cache, err := auto.SharedCache(ctx, space)
		if cache == nil {
			return err
		}
		given.Store(true)
		return ix.UseCache(cache)
	}
	ix.ChooseWith(func(ctx context.Context, space *mam.Space[T], options mam.BuildOptions) (*mam.Index[T], error) {
		if err := offerCache(ctx, space); err != nil {
			return nil, err
		}
		return auto.Choose(ctx, space, options)
	})
	ix.Space().RebuildInBackground()
	return offerCache(ctx, ix.Space())
}

// Kernel returns the instruction set that searches run on: "avx512", "avx2", "neon" or
// "go". The environment variable MAMUSHI_KERNEL, set to one of these, caps it.
func Kernel() string { return kernel.Active().String() }
