package mamushi

import (
	"context"
	"fmt"
	"io"

	"github.com/mamushi/mamushi/internal/keys"
	"github.com/mamushi/mamushi/internal/option"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// Save writes the Collection as it is at the call, as [Save] does, while changes and searches
// go on. The keys are the file's labels, so the command line can search and update it.
//
// If the Collection has a cache, past queries are in the file. To leave them out, set options.OmitCache.
func (c *Collection[K, T]) Save(ctx context.Context, path string, options mam.SaveOptions[T]) error {
	if options.Labels != nil || options.Relabel != nil {
		return &mam.OptionError{Field: "SaveOptions.Labels", Reason: "and Relabel must be nil, since the keys are the labels"}
	}
	if options.Cache == nil {
		options.Cache = c.index.Cache()
	}
	objects, table := c.snapshot()
	options.Relabel = func(id int) string { return keys.Format(table.Key(id)) }
	options.Metadata = metadataOf(c.index, options.Metadata)
	return writeSaved(ctx, path, func(w io.Writer) error { return objects.Save(ctx, w, options) })
}

// LoadCollection reads a saved Collection, or any saved index whose labels are distinct keys.
func LoadCollection[K CollectionKey, T any](ctx context.Context, path string, m metric.Metric[T], options mam.LoadOptions[T]) (c *Collection[K, T], err error) {
	err = readSaved(path, func(saved *mam.Saved, method mam.Method) error {
		ix, err := mam.Load(ctx, saved, m, method, withCache(options))
		if err != nil {
			return err
		}
		table, err := keysOf[K](ix.Space().IDs(), saved.Labels)
		if err != nil {
			return err
		}
		if err := maintain(ctx, ix); err != nil {
			return err
		}
		c = newCollection(ix, table)
		return nil
	})
	return c, err
}

func keysOf[K CollectionKey](ids []int, labels []string) (*keys.Table[K], error) {
	table := keys.New[K](len(ids))
	for _, id := range ids {
		if id >= len(labels) {
			return nil, option.Errorf("some objects have no labels to serve as keys; build it with %s, or read it with Load", option.Label)
		}
		key, err := keys.Parse[K](labels[id])
		if err != nil {
			return nil, fmt.Errorf("the label %w", err)
		}
		if other, had := table.Put(key, id); had {
			return nil, fmt.Errorf("objects %d and %d share the label %.60q, so it cannot be a key", other, id, labels[id])
		}
	}
	return table, nil
}
