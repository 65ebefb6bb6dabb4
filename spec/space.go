package spec

import (
	"context"
	"errors"
	"iter"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/mam"
)

// Space returns a new Space of the objects, whose ids are their [Data.Position].
func (d *Data) Space() (*mam.Space[Object], error) { return d.collect(d.all) }

// IntoSpace is Space for the last use of the objects, as with [dataset.Set.Drain]. It needs little more
// memory than the Space does. What is known about the objects, such as their labels, stays.
func (d *Data) IntoSpace() (*mam.Space[Object], error) {
	if skipped := d.Position(d.Len()-1) >= d.Len(); d.intoStore != nil && !skipped {
		m := d.domain.binding.erase(d.domain)
		if store, ok := d.intoStore(m); ok {
			return mam.SpaceFromStore(m, store)
		}
	}
	return d.collect(d.drain)
}

// collect keeps ids equal to row numbers: it fills each skipped row with a copy of the next object, and then deletes that.
func (d *Data) collect(objects iter.Seq[Object]) (*mam.Space[Object], error) {
	// The count reaches the Space's store through a metric that nobody else holds yet.
	m := d.domain.binding.erase(d.domain)
	grow.Tell(m, grow.Plan{Objects: d.Position(d.Len()-1) + 1, Sure: d.domain.Schema().Dimension > 0})
	defer grow.Expect(m, 0)
	var skipped []int
	i := 0
	space, err := mam.CollectSpace(m, func(yield func(Object) bool) {
		for object := range objects {
			for ; i+len(skipped) < d.Position(i); skipped = append(skipped, i+len(skipped)) {
				if !yield(object) {
					return
				}
			}
			if !yield(object) {
				return
			}
			i++
		}
	})
	if bad, ok := errors.AsType[*mam.ObjectError](err); ok {
		bad.Position = i
	}
	if err == nil && skipped != nil {
		err = space.Delete(context.Background(), skipped...)
	}
	return space, d.Locate(err)
}
