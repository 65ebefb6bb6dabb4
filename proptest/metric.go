package proptest

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/metric"
)

const (
	defaultSamples = 40
	// metricHistories is the share of the usual histories that are run on a metric.
	metricHistories = 0.15
)

// Metric fails t unless m obeys the axioms on the generator's objects, its
// [metric.Traits] are true, and its early exit, preparation, store, keys, cloner and codec,
// where it has them, agree with Distance. It then searches under m. Any two values
// of the generator must be measurable against each other; [rapid.SampledFrom] makes
// a generator of a slice. Of the options, it reads Effort and Seed.
func Metric[T any](t testing.TB, m metric.Metric[T], objects *rapid.Generator[T], options Options) {
	t.Helper()
	if err := exploreMetric(m, objects, options); err != nil {
		t.Fatal(err)
	}
}

func exploreMetric[T any](m metric.Metric[T], objects *rapid.Generator[T], options Options) error {
	if m == nil || objects == nil {
		return errors.New("proptest: the metric or the generator is nil")
	}
	trials, seed, err := options.plan(defaultSamples)
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(seed, 1))
	for trial := range trials {
		s := generate(random.Uint64(), func(d dice) sample[T] { return drawSample(d, m, objects) })
		if err := s.check(); err != nil {
			return fmt.Errorf("proptest: sample %d of seed %d failed.\n%w", trial+1, seed, s.report(err))
		}
	}
	return explore([]subject{{method: scanMethod{}}, {method: pivotMethod{}, cache: newRecentCache()}},
		Options{Domains: []Domain{Objects(m, objects)}, Effort: metricHistories * options.effort(), Seed: options.Seed})
}

// sample is one trial of a metric.
type sample[T any] struct {
	metric  metric.Metric[T]
	objects []T
	seed    uint64
}

func drawSample[T any](d dice, m metric.Metric[T], objects *rapid.Generator[T]) sample[T] {
	s := sample[T]{metric: m, seed: d.Uint64()}
	for range 1 + d.IntN(pick(d, 6, 20, 20, 20, 40, 40, 40, 150)) {
		if len(s.objects) > 0 && d.oneIn(12) {
			s.objects = append(s.objects, pick(d, s.objects...))
		} else {
			s.objects = append(s.objects, objects.Draw(d.t, "object"))
		}
	}
	return s
}

var errSharedClone = errors.New("a clone shares memory with its original")

func (s sample[T]) report(err error) error {
	if errors.Is(err, errSharedClone) {
		return err // it has spoilt the sample
	}
	small := &shrinker[sample[T]]{value: s, tries: 2000, improved: true, fails: func(s sample[T]) bool { return s.check() != nil }}
	for small.improved {
		small.improved = false
		thin(small, func(s *sample[T]) *[]T { return &s.objects })
	}
	if smallErr := small.value.check(); smallErr != nil {
		s, err = small.value, smallErr
	}
	items := make([]item[T], len(s.objects))
	for i, object := range s.objects {
		items[i].object = object
	}
	return fmt.Errorf("metric:  %s %+v\nobjects: %s\n%w", metric.Name(s.metric), metric.TraitsOf(s.metric), showItems(items, 0), err)
}

// mostQueries is how many of a sample's objects are measured against all the others.
const mostQueries = 20

// survey is a sample with its distances, which all else is compared with.
type survey[T any] struct {
	sample[T]
	random    *rand.Rand
	distances [][]float64 // from each of the first objects to all
}

func (s sample[T]) check() error {
	if len(s.objects) == 0 {
		return nil
	}
	v := &survey[T]{sample: s, random: rand.New(rand.NewPCG(s.seed, 0))}
	for _, check := range []func() error{
		v.measure, v.checkAxioms, v.checkTraits, v.checkEarlyExit, v.checkCloner, v.checkCodec, v.checkStore, v.checkKeys, v.checkRepeats,
	} {
		if err := guarded(check); err != nil {
			return err
		}
	}
	return nil
}

func (v *survey[T]) measure() error {
	for i, object := range v.objects {
		if err := metric.Validate(v.metric, object, v.objects[0]); err != nil {
			return fmt.Errorf("the metric refuses the generator's object %d: %w", i, err)
		}
	}
	for _, query := range v.objects[:min(mostQueries, len(v.objects))] {
		row := make([]float64, len(v.objects))
		for i, object := range v.objects {
			row[i] = v.metric.Distance(query, object)
		}
		v.distances = append(v.distances, row)
	}
	return nil
}

// standsFor reports how a copy differs from object i, by its distances.
func (v *survey[T]) standsFor(copied T, i int) error {
	if err := metric.Validate(v.metric, copied, v.objects[0]); err != nil {
		return fmt.Errorf("gave %s for object %d, which is invalid: %w", show(copied), i, err)
	}
	if got := v.metric.Distance(copied, v.objects[i]); got != 0 {
		return fmt.Errorf("gave %s for object %d, which is %v away from it", show(copied), i, got)
	}
	for q, row := range v.distances[:min(2, len(v.distances))] {
		if got := v.metric.Distance(v.objects[q], copied); got != row[i] {
			return fmt.Errorf("gave %s for object %d, at %v from object %d, want %v", show(copied), i, got, q, row[i])
		}
	}
	return nil
}

// limit returns a limit on or just beside one of a query's distances.
func (v *survey[T]) limit(q, i int) float64 {
	distance := v.distances[q][i]
	limits := [...]float64{
		distance, distance, math.Nextafter(distance, 0), math.Nextafter(distance, math.MaxFloat64),
		distance / 2, max(0, distance-1), distance + 1, 0, math.MaxFloat64, math.Inf(1),
	}
	return limits[v.random.IntN(len(limits))]
}

// within judges a distance that may have been cut short.
func (v *survey[T]) within(call string, q, i int, limit, got float64) error {
	if want := v.distances[q][i]; want <= limit && got != want || want > limit && !(got > limit) {
		return fmt.Errorf("%s from object %d to %d with the limit %v gave %v, and Distance gives %v", call, q, i, limit, got, want)
	}
	return nil
}

func (v *survey[T]) checkEarlyExit() error {
	offers := metric.CapabilitiesOf(v.metric)
	limiter := offers.Limiter
	var prepared metric.Prepared[T]
	if offers.Preparer != nil {
		prepared = offers.Preparer.NewPrepared()
	}
	for q := range v.distances {
		if prepared != nil {
			prepared.Prepare(v.objects[q])
		}
		for i, object := range v.objects {
			var err error
			limit := v.limit(q, i)
			if limiter != nil {
				err = v.within("DistanceWithin", q, i, limit, limiter.DistanceWithin(v.objects[q], object, limit))
			}
			if prepared != nil && err == nil {
				err = v.within("Prepared.DistanceWithin", q, i, limit, prepared.DistanceWithin(object, limit))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (v *survey[T]) checkCloner() error {
	cloner := metric.ClonerOf(v.metric)
	var spare T
	for i, object := range v.objects {
		before := show(v.objects[max(0, i-1)])
		spare = cloner.Clone(spare, object)
		if after := show(v.objects[max(0, i-1)]); after != before {
			return fmt.Errorf("%w: reusing it turned %s into %s", errSharedClone, before, after)
		}
		if err := v.standsFor(spare, i); err != nil {
			return fmt.Errorf("the Cloner %w", err)
		}
	}
	return nil
}

func (v *survey[T]) checkCodec() error {
	codec := metric.CapabilitiesOf(v.metric).Codec
	if codec == nil {
		return nil
	}
	const prefix = "before"
	for i, object := range v.objects {
		data, err := codec.AppendObject([]byte(prefix), object)
		if err != nil {
			return fmt.Errorf("encoding object %d: %w", i, err)
		}
		if len(data) < len(prefix) || string(data[:len(prefix)]) != prefix {
			return errors.New("AppendObject changed the bytes that it should append to")
		}
		data = data[len(prefix):]
		damaged := append(slices.Clone(data), 0xff)
		damaged[v.random.IntN(len(damaged))] ^= 1 << v.random.IntN(8)
		decoded, err := codec.DecodeObject(data)
		if err != nil {
			return fmt.Errorf("decoding object %d: %w", i, err)
		}
		clear(data)
		if err := v.standsFor(decoded, i); err != nil {
			return fmt.Errorf("the Codec, once its bytes were overwritten, %w", err)
		}
		// Damaged bytes may well be another object. They must only not cause a panic.
		for _, end := range []int{v.random.IntN(len(damaged)), len(data), len(damaged)} {
			if other, err := codec.DecodeObject(damaged[:end:end]); err == nil {
				_ = metric.Validate(v.metric, other, object)
			}
		}
	}
	return nil
}

// checkRepeats comes last, so that it also finds an object that a call has changed.
// Its goroutines give the race detector something to see.
func (v *survey[T]) checkRepeats() error {
	var group sync.WaitGroup
	errs := make([]error, min(2, len(v.distances)))
	for q := range errs {
		group.Go(func() {
			errs[q] = guarded(func() error {
				for i, want := range v.distances[q] {
					if got := v.metric.Distance(v.objects[q], v.objects[i]); got != want {
						return fmt.Errorf("d(%d,%d) was %v, and is %v when asked again from two goroutines", q, i, want, got)
					}
				}
				return nil
			})
		})
	}
	group.Wait()
	return errors.Join(errs...)
}
