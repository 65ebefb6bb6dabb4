package proptest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// Concurrent fails t unless every answer of method is that of some state between the search's
// call and its return, while another goroutine inserts, deletes and replaces objects, and
// rebuilds run in the updates or in the background. The readers have one cache if it is a shared
// one, and then also search old snapshots, spend budgets, and save and load it. Run it with -race. A failure is not shrunk.
func Concurrent(t testing.TB, method mam.Method, options Options) {
	t.Helper()
	if method == nil {
		t.Fatal("proptest: the method is nil")
	}
	subjects := []subject{{method: method, crowded: true}}
	for _, cache := range append(options.Caches, newRecentCache()) {
		subjects = append(subjects, subject{method: method, cache: cache, crowded: true})
	}
	options.Effort = options.effort() / 10
	if err := explore(subjects, options); err != nil {
		t.Fatal(err)
	}
}

// crowd is a history of updates, planned in advance so that every state is known.
type crowd[T any] struct {
	subject
	about      string
	metric     metric.Metric[T]
	objects    []T   // by id
	born, died []int // the first state that has an object, and the first that no longer does
	updates    []update
	queries    []T
	background bool

	index        *mam.Index[T]
	shared       *mam.Cache   // of all the readers, or nil
	begun, ended atomic.Int64 // updates
}

// update deletes some ids, and inserts those in [from, to).
type update struct {
	deleted  []int
	from, to int
}

func tryCrowd[T any](s subject, draw func(dice) world[T], accepts func(metric.Traits) bool, seed uint64) (bool, error) {
	c := generate(seed, func(d dice) *crowd[T] {
		if w := draw(d); accepts == nil || accepts(metric.TraitsOf(w.metric)) {
			return drawCrowd(d, w, s)
		}
		return nil
	})
	if c == nil {
		return false, nil
	}
	defer watch(fmt.Sprintf("%v on %s", s.method, c.about), crash)()
	if err := c.run(seed); err != nil {
		return true, fmt.Errorf("%v with the cache %v on %s, rebuilding in the background: %v\n%w", s.method, s.cache, c.about, c.background, err)
	}
	return true, nil
}

func drawCrowd[T any](d dice, w world[T], s subject) *crowd[T] {
	const updates, never = 60, 1 << 30
	c := &crowd[T]{subject: s, about: w.name + " under " + metric.Name(w.metric), metric: w.metric, background: !d.oneIn(3)}
	if d.oneIn(2) {
		// Under a costly metric, a few hundred new objects get a structure of their own.
		c.metric = described[T]{w.metric.Distance, metric.Name(w.metric), metric.TraitsOf(w.metric)}
	}
	var live []int
	insert := func(n, state int) {
		for range n {
			live = append(live, len(c.objects))
			c.objects, c.born, c.died = append(c.objects, w.fresh()), append(c.born, state), append(c.died, never)
		}
	}
	insert(pick(d, 0, 20, 500, 1500), 0)
	for state := 1; state <= updates; state++ {
		u := update{from: len(c.objects)}
		for range min(len(live), pick(d, 0, 0, 1, 3, 9)) {
			at := pick(d, d.IntN(len(live)), max(0, len(live)-1-d.IntN(20)))
			u.deleted, c.died[live[at]] = append(u.deleted, live[at]), state
			live = slices.Delete(live, at, at+1)
		}
		insert(pick(d, 0, 1, 1, 5, 40), state)
		u.to = len(c.objects)
		c.updates = append(c.updates, u)
	}
	for range 8 {
		c.queries = append(c.queries, w.fresh())
	}
	return c
}

func (c *crowd[T]) run(seed uint64) error {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	space, err := mam.NewSpace(c.metric, c.objects[:c.updates[0].from])
	if err != nil {
		return err
	}
	if c.index, err = space.Index(ctx, c.method, mam.BuildOptions{Seed: seed}); err != nil {
		return err
	}
	defer c.index.Close()
	c.shared = ifShared(c.cache.Fresh())
	if err := c.index.UseCache(c.shared); err != nil {
		return err
	}
	if c.background {
		space.RebuildInBackground()
	}
	const readers = 3
	var group sync.WaitGroup
	faults, searching := make([]error, readers), make(chan struct{})
	for reader := range faults {
		group.Go(func() {
			defer stop()
			faults[reader] = guarded(func() error { return c.read(ctx, rand.New(rand.NewPCG(seed, uint64(reader))), searching) })
		})
	}
	err = guarded(func() error { return c.write(ctx, searching) })
	stop()
	group.Wait()
	return cmp.Or(errors.Join(faults...), err)
}

// write begins each update as a search does.
func (c *crowd[T]) write(ctx context.Context, searching <-chan struct{}) error {
	space := c.index.Space()
	for i, u := range c.updates {
		select {
		case <-searching:
		case <-ctx.Done():
			return nil // a reader has failed
		}
		c.begun.Add(1)
		first, err := space.Replace(ctx, u.deleted, c.objects[u.from:u.to])
		c.ended.Add(1)
		if err == nil && first != u.from {
			err = fmt.Errorf("the first new id is %d, and should be %d", first, u.from)
		}
		if err == nil && i == 3*len(c.updates)/4 {
			err = space.Rebuild(ctx)
		}
		if err != nil {
			return fmt.Errorf("update %d: %w", i+1, err)
		}
	}
	return cmp.Or(space.Settle(ctx), c.index.Check(ctx))
}

func (c *crowd[T]) read(until context.Context, random *rand.Rand, searching chan<- struct{}) error {
	ctx := context.Background()
	searcher, err := c.index.NewSearcher(cmp.Or(c.shared, c.cache.Fresh()))
	var old moment[T]
	for ; err == nil && until.Err() == nil; runtime.Gosched() {
		centre, q := c.queries[random.IntN(len(c.queries))], mam.Query{K: 1 + random.IntN(12)}
		switch random.IntN(4) {
		case 0:
			q.Radius = new(c.metric.Distance(centre, c.objects[random.IntN(len(c.objects))]))
		case 1:
			// This also lets updates in, in the middle of the search.
			q.Filter = func(id int) bool {
				if id%64 == 1 {
					runtime.Gosched()
				}
				return id%3 != 0
			}
		}
		earliest := c.ended.Load()
		select {
		case searching <- struct{}{}:
		default:
		}
		var hits []mam.Hit
		if random.IntN(4) > 0 {
			hits, err = searcher.Search(ctx, centre, q)
		} else if batch, fault := c.index.SearchBatch(ctx, []T{centre, centre}, q, mam.BatchOptions{Workers: 1, Cache: c.shared}); fault == nil {
			hits = batch.Results[1].Hits
		} else {
			err = fault
		}
		if err == nil {
			err = c.judge(centre, q, hits, int(earliest), int(c.begun.Load()))
		}
		if err == nil && c.shared != nil && random.IntN(8) == 0 {
			err = c.disturb(ctx, searcher, random, &old)
		}
	}
	return err
}

func (c *crowd[T]) judge(centre T, q mam.Query, got []mam.Hit, earliest, latest int) error {
	ever := model[T]{metric: c.metric, gone: make([]bool, len(c.objects))}
	for id, object := range c.objects {
		ever.items, ever.gone[id] = append(ever.items, item[T]{object: object}), c.born[id] > latest || c.died[id] <= earliest
	}
	if q.Filter != nil {
		q.Filter = func(id int) bool { return id%3 != 0 }
	}
	all := ever.matches(question[T]{Query: q, centre: centre, self: noID})
	var want []mam.Hit
	for state := earliest; state <= latest; state++ {
		want = firstK(slices.DeleteFunc(slices.Clone(all), func(hit mam.Hit) bool { return state < c.born[hit.ID] || c.died[hit.ID] <= state }), q.K)
		if slices.Equal(got, want) {
			return nil
		}
	}
	return fmt.Errorf("the answer round %s is that of no state from update %d to %d, as {id distance}:\n   got %v\n  last %v", show(centre), earliest, latest, got, want)
}
