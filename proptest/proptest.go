// Package proptest tests an access method, a cache or a metric, each with one call.
//
// [Method] and [Cache] generate histories of builds, inserts, deletes, saves and
// every kind of query, over data chosen to hurt, and compare each answer with that
// of a plain loop. [Metric] tests the axioms, and that all else a metric offers
// agrees with its Distance. [Concurrent] searches while others update. A failure is shrunk to a few objects, and printed with
// the operations, what came back and what should have.
//
// Runs repeat exactly, but for the order of goroutines. Two environment variables change every call at once:
// MAMUSHI_PROPTEST_EFFORT multiplies the effort, and MAMUSHI_PROPTEST_SEED is added
// to the seed.
package proptest

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// Options say what to test with, and how hard. The zero value is a quick, fixed run.
type Options struct {
	// Caches are tried with the method, beside no cache and a small one of this
	// package. Each history takes a [mam.Cache.Fresh] copy. Only [Method] reads it.
	Caches []*mam.Cache
	// Methods are tried with the cache, beside a scan and a small pivot table of
	// this package. Only [Cache] reads it.
	Methods []mam.Method
	// Domains are the objects and metrics to test on. Nil means [Domains].
	Domains []Domain
	// Accepts, if not nil, limits the run to the metrics whose traits it accepts.
	Accepts func(metric.Traits) bool
	// Effort multiplies the number of trials. Zero means 1.
	Effort float64
	// Seed chooses the trials.
	Seed uint64
}

const (
	effortVariable = "MAMUSHI_PROPTEST_EFFORT"
	seedVariable   = "MAMUSHI_PROPTEST_SEED"

	defaultHistories = 60
)

// Method fails t unless every answer of method is exact, with and without a cache.
// It also fails if the structure's own [mam.Checker] does, or if a cache, the number
// of workers or saving and loading changes the structure; if searches share memory;
// if Decode takes lists of the wrong length; or if an optional part has the wrong signature.
func Method(t testing.TB, method mam.Method, options Options) {
	t.Helper()
	if method == nil {
		t.Fatal("proptest: the method is nil")
	}
	subjects := []subject{{method: method}, {method: method, cache: newRecentCache()}}
	for _, cache := range options.Caches {
		for _, variant := range variants(cache) {
			subjects = append(subjects, subject{method: method, cache: variant})
		}
	}
	if err := explore(subjects, options); err != nil {
		t.Fatal(err)
	}
}

// Cache fails t unless every answer through cache is exact, and every bound that it
// gives contains the true distance. It tests fresh copies, and leaves cache as it is.
func Cache(t testing.TB, cache *mam.Cache, options Options) {
	t.Helper()
	if slices.Contains(options.Methods, nil) {
		t.Fatal("proptest: Options.Methods holds nil")
	}
	var subjects []subject
	for _, method := range append([]mam.Method{scanMethod{}, pivotMethod{}}, options.Methods...) {
		for _, variant := range variants(cache) {
			subjects = append(subjects, subject{method: method, cache: variant, audited: true})
		}
	}
	if err := explore(subjects, options); err != nil {
		t.Fatal(err)
	}
}

// variants keeps a cache in FastMode from passing by standing aside, as it would on small
// and cheap data. It is also tried with next to no upkeep, and in PaperMode.
func variants(cache *mam.Cache) []*mam.Cache {
	eager, paper := cache.Definition(), cache.Definition()
	if eager.Upkeep == (mam.Upkeep{}) {
		return []*mam.Cache{cache}
	}
	eager.Spec, eager.Upkeep = eager.Spec+" (with no upkeep)", mam.Upkeep{Tighten: 1e-9}
	paper.Spec, paper.Upkeep = paper.Spec+" (in PaperMode)", mam.Upkeep{}
	return []*mam.Cache{cache, mam.NewCache(eager), mam.NewCache(eager), mam.NewCache(paper)}
}

// subject is what one history tests.
type subject struct {
	method  mam.Method
	cache   *mam.Cache
	audited bool // the cache's bounds are compared with true distances
	crowded bool // several goroutines take part
}

// explore takes the domains in turn, and returns the first failure.
func explore(subjects []subject, options Options) error {
	trials, seed, err := options.plan(defaultHistories)
	if err != nil {
		return err
	}
	domains := options.Domains
	if domains == nil {
		domains = Domains()
	}
	if len(domains) == 0 || slices.ContainsFunc(domains, func(d Domain) bool { return d.try == nil }) {
		return fmt.Errorf("proptest: Options.Domains is empty or holds a zero Domain")
	}
	random := rand.New(rand.NewPCG(seed, 0))
	turn := random.IntN(len(domains))
	for done, refused := 0, 0; done < trials; turn++ {
		ran, err := domains[turn%len(domains)].try(subjects[random.IntN(len(subjects))], options.Accepts, random.Uint64())
		if err != nil {
			return fmt.Errorf("proptest: history %d of seed %d failed.\n%w", done+1, seed, err)
		}
		if ran {
			done, refused = done+1, 0
		} else if refused++; refused > 100*len(domains) {
			return fmt.Errorf("proptest: Options.Accepts refuses every metric")
		}
	}
	return nil
}

func (o Options) effort() float64 { return cmp.Or(o.Effort, 1) }

// plan applies the environment to the options.
func (o Options) plan(usual int) (trials int, seed uint64, err error) {
	effort := o.effort()
	if !(effort > 0) {
		return 0, 0, fmt.Errorf("proptest: Options.Effort is %v, and must be 0 or more", effort)
	}
	if text := os.Getenv(effortVariable); text != "" {
		factor, err := strconv.ParseFloat(text, 64)
		if err != nil || !(factor > 0) {
			return 0, 0, fmt.Errorf("proptest: %s is %q, and must be a number above 0", effortVariable, text)
		}
		effort *= factor
	}
	if text := os.Getenv(seedVariable); text != "" {
		seed, err = strconv.ParseUint(text, 10, 64)
		if err != nil {
			return 0, 0, fmt.Errorf("proptest: %s is %q, and must be a whole number from 0", seedVariable, text)
		}
	}
	return int(min(math.Ceil(effort*float64(usual)), math.MaxInt32)), o.Seed + seed, nil
}
