package dataset

import (
	"errors"

	"github.com/mamushi/mamushi/dataset/internal/input"
	"github.com/mamushi/mamushi/internal/option"
)

// fatalError is an error at a known place that skipping the row would not fix.
type fatalError struct{ error }

func (f fatalError) Unwrap() error { return f.error }

// handleRowError returns nil if the row was read or may be skipped, and otherwise the error that ends the reading.
func (r *reading) handleRowError(err error) error {
	if err == nil {
		return nil
	}
	_, ofRow := errors.AsType[*input.Error](err)
	if _, stop := errors.AsType[fatalError](err); stop || !ofRow {
		return err
	}
	if !r.options.SkipBadRows {
		return option.Errorf("%w (%s leaves out such rows)", err, option.SkipBadRows)
	}
	r.bad++
	if r.bad == 1 {
		r.firstBad = r.inUnits(err)
	}
	return nil
}

// Checked returns a kind that reads as k does. Under [Options.SkipBadRows] it also leaves out the objects that
// check refuses. Its argument like is the first object that it accepted, or else the object itself.
func (k Kind[T]) Checked(check func(object, like T) error) Kind[T] {
	scan := k.scan
	if scan == nil {
		return k
	}
	k.scan = func(r *reading, emit emitter[T]) error {
		if !r.options.SkipBadRows {
			return scan(r, emit)
		}
		var like *T
		return scan(r, func(object T, label string, at int) error {
			model := like
			if model == nil {
				model = new(k.newStore().clone(object))
			}
			if err := check(object, *model); err != nil {
				return r.errorAt(at, err)
			}
			like = model
			return emit(object, label, at)
		})
	}
	return k
}
