package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/mamushi/mamushi/dataset/internal/input"
)

// Recipe says what a generator makes. A zero field takes the generator's default, and a generator refuses a field that it
// has no use for. Equal recipes give equal objects, and a larger Count only adds to the end: so to get queries from the
// data's distribution, generate more objects and hold the last ones out.
type Recipe struct {
	// Count is the number of objects. The default is 10,000.
	Count int
	// Dimension is the length of a vector or of a point, or the size of a vocabulary.
	Dimension int
	// Length is the size of an object that is not a vector, or the number of steps in a walk.
	Length int
	// Clusters is the number of groups that the objects fall into.
	Clusters int
	// Spread is how far objects stray from their group's centre, from 0 to 1.
	Spread float64
	// Seed picks one of many data sets of the same shape.
	Seed uint64
}

const (
	defaultCount = 10_000
	maxModelSize = 1 << 26 // numbers in the centres of all clusters
)

// resolve fills in defaults and checks the result.
func (r Recipe) resolve(defaults Recipe) (Recipe, error) {
	for _, field := range []struct {
		name           string
		value          *int
		fallback, most int
	}{
		{"Count", &r.Count, defaultCount, math.MaxInt32},
		{"Dimension", &r.Dimension, defaults.Dimension, input.MaxDimension},
		{"Length", &r.Length, defaults.Length, input.MaxDimension},
		{"Clusters", &r.Clusters, defaults.Clusters, input.MaxDimension},
	} {
		if *field.value != 0 && field.fallback == 0 {
			return r, fmt.Errorf("this generator has no use for %s; leave it out", field.name)
		}
		if *field.value < 0 || *field.value > field.most {
			return r, fmt.Errorf("the %s is %d, but must be from 1 to %d", field.name, *field.value, field.most)
		}
		*field.value = cmp.Or(*field.value, field.fallback)
	}
	switch {
	case r.Spread != 0 && defaults.Spread == 0:
		return r, errors.New("this generator has no use for Spread; leave it out")
	case r.Spread < 0 || r.Spread > 1 || math.IsNaN(r.Spread):
		return r, fmt.Errorf("the Spread is %v, but must be from 0 to 1", r.Spread)
	case int64(r.Clusters)*int64(cmp.Or(r.Dimension, r.Length)) > maxModelSize:
		return r, fmt.Errorf("too many Clusters for objects of this size; the product of the two may be at most %d", maxModelSize)
	}
	r.Spread = cmp.Or(r.Spread, defaults.Spread)
	return r, nil
}

// model is a distribution of objects.
type model[T any] struct {
	name, about, metric string
	kind                Kind[T]
	defaults            Recipe
	// start draws what the objects share, and returns a function that draws the next one, perhaps into the same memory.
	start func(r Recipe, rng *rand.Rand) (next func() T, schema Schema, err error)
	// encode appends object i as the kind reads it back.
	encode func(buf []byte, i int, object T, schema Schema) []byte
}

func (m model[T]) each(ctx context.Context, r Recipe, emit func(i int, object T, schema Schema) error) error {
	r, err := r.resolve(m.defaults)
	if err != nil {
		return fmt.Errorf("%s: %w", m.name, err)
	}
	next, schema, err := m.start(r, rand.New(rand.NewPCG(r.Seed, 0x6d616d75736869)))
	if err != nil {
		return fmt.Errorf("%s: %w", m.name, err)
	}
	for i := range r.Count {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := emit(i, next(), schema); err != nil {
			return err
		}
	}
	return nil
}

func (m model[T]) generate(ctx context.Context, r Recipe) (*Set[T], error) {
	set := &Set[T]{objects: m.kind.newStore(), unit: "object"}
	err := m.each(ctx, r, func(i int, object T, schema Schema) error {
		set.schema = schema
		set.add(object, "", i+1, 0)
		return nil
	})
	if err != nil {
		return nil, err
	}
	set.summary = fmt.Sprintf("%s%s; generated (%s, seed %d)", input.Counted(set.count, m.kind.noun), set.schema.shape(), m.name, r.Seed)
	return set, nil
}

func (m model[T]) generator() Generator {
	defaults := m.defaults
	defaults.Count = defaultCount
	return Generator{Name: m.name, About: m.about, Metric: m.metric, Defaults: defaults,
		Write: func(ctx context.Context, w io.Writer, r Recipe) error {
			var buf []byte
			err := m.each(ctx, r, func(i int, object T, schema Schema) (err error) {
				buf = m.encode(buf, i, object, schema)
				if len(buf) >= 64<<10 {
					_, err = w.Write(buf)
					buf = buf[:0]
				}
				return err
			})
			if err == nil {
				_, err = w.Write(buf)
			}
			return err
		}}
}

// Generator is a generator as a command line offers it.
type Generator struct {
	// Name is short and in lower case.
	Name string
	// About says in one line what is made, and in what format it is written.
	About string
	// Metric names a metric that suits the objects.
	Metric string
	// Defaults holds the default of each field that the generator uses.
	Defaults Recipe
	// Write prints the objects one by one, as text that this package reads back exactly.
	Write func(ctx context.Context, w io.Writer, r Recipe) error
}

// Generators lists the generators.
func Generators() []Generator {
	return []Generator{
		uniform().generator(), clusters().generator(), walks().generator(), histograms().generator(),
		clouds().generator(), dna().generator(), words().generator(), documents().generator(),
	}
}

// FindGenerator returns the generator with the given name.
func FindGenerator(name string) (Generator, error) {
	var names []string
	for _, g := range Generators() {
		if g.Name == name {
			return g, nil
		}
		names = append(names, g.Name)
	}
	return Generator{}, fmt.Errorf("unknown generator %q; use one of %s", name, strings.Join(names, ", "))
}
