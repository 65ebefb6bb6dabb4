package conformance

import (
	"bytes"
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/dcache"
	"github.com/mamushi/mamushi/dsat"
	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/mtree"
	"github.com/mamushi/mamushi/proptest"
	"github.com/mamushi/mamushi/seqfile"
	"github.com/mamushi/mamushi/snake"
)

var scan = seqfile.New(seqfile.Options{})

func fastCaches() []*mam.Cache {
	return []*mam.Cache{snake.New(snake.Options{}), dcache.New(dcache.Options{Size: 200_000})}
}

// stopper is L2 at a stated cost, and counts the distances that it finishes and cuts short.
type stopper struct {
	cost          metric.Cost
	finished, cut atomic.Int64
}

func (s *stopper) Cost() metric.Cost { return s.cost }

func (s *stopper) Distance(a, b []float64) float64 { return s.DistanceWithin(a, b, math.Inf(1)) }

func (s *stopper) DistanceWithin(a, b []float64, limit float64) float64 {
	if distance := l2.Distance(a, b); distance <= limit {
		s.finished.Add(1)
		return distance
	}
	s.cut.Add(1)
	return math.MaxFloat64
}

func newStopper() *stopper { return &stopper{cost: metric.Cost{Full: 10_000, Cut: 2000}} }

func TestACacheThatCannotPayCostsNoDistancesOrMemory(t *testing.T) {
	objects, queries := make([][]uint64, 100_000), make([][]uint64, 300)
	for i := range objects {
		objects[i], queries[i%len(queries)] = []uint64{uint64(i) * 0x9E3779B97F4A7C15}, []uint64{uint64(i)}
	}
	for _, n := range []int{5000, len(objects)} {
		ix := proptest.Build(t, scan, metric.Hamming(), objects[:n])
		for _, cache := range fastCaches() {
			batch, err := ix.SearchBatch(t.Context(), queries, mam.Query{K: 3}, mam.BatchOptions{Workers: 1, Cache: cache})
			require.NoError(t, err)
			assert.EqualValues(t, len(queries), batch.Cache.StoodAside, cache)
			assert.EqualValues(t, len(queries)*n, batch.Stats.Distances, cache)
			assert.Less(t, batch.Cache.Bytes, int64(20_000), cache)
		}
	}
}

func TestACacheStandsAsideUntilTheQueriesSnake(t *testing.T) {
	ix, cache := proptest.Build(t, scan, metric.L1[float64](), testset.Cube(2000, 24, 1)), snake.New(snake.Options{})
	proptest.Cost(t, ix, cache, testset.Cube(100, 24, 2), mam.Query{K: 1})
	assert.Greater(t, cache.Stats().StoodAside, int64(90), "all but a few tries")
	stream := testset.Walk(3, 1200, 24, 0.001)
	proptest.Cost(t, ix, cache, stream[:1000], mam.Query{K: 1})
	assert.Less(t, proptest.Cost(t, ix, cache, stream[1000:], mam.Query{K: 1}).Distances, int64(200*2000/5))
}

func TestDistancesCutShortPruneAStream(t *testing.T) {
	for _, cache := range fastCaches() {
		m := newStopper()
		ix, queries := proptest.Build(t, scan, m, testset.Cube(2000, 3, 1)), testset.Walk(2, 30, 3, 0.002)
		batch, err := ix.SearchBatch(t.Context(), queries, mam.Query{K: 2}, mam.BatchOptions{Workers: 1, Cache: cache})
		require.NoError(t, err)
		assert.Less(t, batch.Stats.Distances, int64(30*2000/5), cache)
		assert.Greater(t, m.cut.Load(), m.finished.Load(), cache)
	}
}

func TestUnrelatedQueriesBecomeLastingPivots(t *testing.T) {
	ix, queries := proptest.Build(t, scan, newStopper(), testset.Cube(1000, 6, 1)), testset.Cube(200, 6, 2)
	cache := dcache.New(dcache.Options{})
	proptest.Cost(t, ix, cache, queries[:150], mam.Query{K: 2})
	assert.Less(t, proptest.Cost(t, ix, cache, queries[150:], mam.Query{K: 2}).Distances, int64(50*1000/3))
}

// exactOnly is a table of the released contract, which checks what it is given.
type exactOnly struct {
	t        *testing.T
	query    *[]float64
	objects  [][]float64
	recorded int
}

func (*exactOnly) Begin()                           {}
func (*exactOnly) Tighten([]mam.Candidate, float64) {}
func (*exactOnly) Stats() mam.CacheStats            { return mam.CacheStats{} }

func (e *exactOnly) Record(slots []mam.Slot, distances []float64) {
	for i, slot := range slots {
		e.recorded++
		require.Equal(e.t, l2.Distance(*e.query, e.objects[slot]), distances[i])
	}
}

func TestATableIsNeverHandedAnInexactDistance(t *testing.T) {
	objects := testset.Cube(500, 3, 1)
	for _, method := range []mam.Method{scan, mtree.New(mtree.Options{}), dsat.New(dsat.Options{})} {
		for _, upkeep := range []mam.Upkeep{{}, {Tighten: 1}} {
			table := &exactOnly{t: t, query: new([]float64), objects: objects}
			s, err := proptest.Build(t, method, newStopper(), objects).NewSearcher(mam.NewCache(mam.CacheDefinition{
				Upkeep: upkeep, Open: func(*mam.Session) (mam.Table, error) { return table, nil },
			}))
			require.NoError(t, err)
			for _, *table.query = range testset.Walk(2, 5, 3, 0.001) {
				_, err := s.Search(t.Context(), *table.query, mam.Query{K: 2})
				require.NoError(t, err)
			}
			assert.Positive(t, table.recorded)
		}
	}
}

func TestTreesAndNeighboursKeepEarlyExit(t *testing.T) {
	for _, spec := range []string{"seqfile", "mtree", "dsat", "vptree", "listofclusters", "covertree"} {
		m := newStopper()
		s, err := proptest.Build(t, methodOf(t, spec), m, testset.Cube(3000, 10, 1)).NewSearcher(nil)
		require.NoError(t, err)
		m.finished.Store(0)
		m.cut.Store(0)
		for _, err := range s.Neighbours(t.Context(), testset.Cube(1, 10, 2)[0], mam.Query{K: 10}) {
			require.NoError(t, err)
		}
		assert.Greater(t, m.cut.Load(), 2*m.finished.Load(), spec)
	}
}

func TestAFilterIsAskedAboutFewObjectsOfACheapScan(t *testing.T) {
	asked := 0
	q := mam.Query{K: 5, Filter: func(id int) bool { asked++; return id%2 == 0 }}
	proptest.Cost(t, proptest.Build(t, scan, l2, testset.Cube(20_000, 8, 1)), nil, testset.Cube(1, 8, 2), q)
	assert.Less(t, asked, 500)
}

func TestASearchAmongIDsCostsWhatTheyNumber(t *testing.T) {
	among, half := []int{7, 4000, 7, 12, -3, 1 << 30}, make([]int, 2500)
	for i := range half {
		half[i] = 2 * i
	}
	for _, spec := range defaultMethods {
		ix, query := proptest.Build(t, methodOf(t, spec), newStopper(), testset.Cube(5000, 3, 1)), testset.Cube(1, 3, 2)
		assert.EqualValues(t, 3, proptest.Cost(t, ix, nil, query, mam.Query{K: 2, Among: among}).Distances, spec)
		assert.Zero(t, proptest.Cost(t, ix, nil, query, mam.Query{K: 2, Among: []int{}}).Distances, spec)
		assert.LessOrEqual(t, proptest.Cost(t, ix, nil, query, mam.Query{K: 2, Among: half}).Distances, int64(len(half)), spec)
		listed, err := ix.Search(t.Context(), query[0], mam.Query{K: 9, Among: half})
		require.NoError(t, err)
		filtered, err := ix.Search(t.Context(), query[0], mam.Query{K: 9, Filter: func(id int) bool { return id%2 == 0 }})
		require.NoError(t, err)
		assert.Equal(t, filtered, listed, spec)
	}
}

func TestOrderingAJoinCostsASmallShareOfIt(t *testing.T) {
	for _, spec := range []string{"seqfile", "pivottable"} {
		ix := proptest.Build(t, methodOf(t, spec), l2, testset.Cube(1500, 16, 1))
		join := func(cache *mam.Cache) (searches, ordering int64) {
			batch, err := ix.Join(t.Context(), mam.Query{K: 3}, mam.BatchOptions{Workers: 1, Cache: cache})
			require.NoError(t, err)
			require.Len(t, batch.Results, 1500)
			for _, result := range batch.Results {
				searches += result.Stats.Distances
			}
			return searches, batch.Stats.Distances - searches
		}
		plain, _ := join(nil)
		_, ordering := join(snake.New(snake.Options{Mode: mam.PaperMode}))
		assert.Less(t, ordering, plain/6, spec)
	}
}

func TestAFileSavedUnderFormerDefaultsOpensUnderTheNew(t *testing.T) {
	for former, now := range map[mam.Method]mam.Method{
		mtree.New(mtree.Options{Capacity: 25}): mtree.New(mtree.Options{}), dsat.New(dsat.Options{Arity: 32}): dsat.New(dsat.Options{}),
	} {
		var file bytes.Buffer
		require.NoError(t, proptest.Build(t, former, l2, testset.Cube(200, 3, 1)).Save(t.Context(), &file, mam.SaveOptions[[]float64]{}))
		saved, err := mam.ReadSaved(&file)
		require.NoError(t, err)
		ix, err := mam.Load(t.Context(), saved, l2, now, mam.LoadOptions[[]float64]{})
		require.NoError(t, err)
		assert.Equal(t, former.String(), ix.String())
	}
}

// twice hands every object to the probe two times.
type twice struct{ n mam.Slot }

func (twice) String() string                              { return "twice" }
func (twice) Build(b *mam.Builder) (mam.Structure, error) { return twice{mam.Slot(b.Len())}, nil }

func (w twice) Search(p *mam.Probe) {
	for slot := range 2 * w.n {
		p.VisitSoon([]mam.Candidate{{Slot: slot / 2, Bounds: filters.Unknown()}})
	}
}

func TestAnObjectThatWaitsTwiceIsOneHit(t *testing.T) {
	proptest.Cost(t, proptest.Build(t, twice{}, l2, testset.Cube(500, 2, 1)),
		snake.New(snake.Options{Mode: mam.PaperMode, Cold: true}), testset.Walk(2, 100, 2, 0.001), mam.Query{K: 2})
}
