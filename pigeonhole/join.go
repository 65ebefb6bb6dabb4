package pigeonhole

import (
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// This file runs a join one table at a time, as a partitioned hash join. Each chunk of the objects
// sorts its keys by their first bits. Then each partition, which is the keys with the same first
// bits from all chunks, is matched on its own. Both steps share out well, and stay in the cache.

const (
	chunkObjects  = 1 << 14
	partitionKeys = 1 << 12
	// mostPartitionBits keeps the pieces of a chunk from getting too short.
	mostPartitionBits = 11
	// So many pairs may wait for their distances, at 8 bytes each.
	leastWaiting, waitingPerObject = 1 << 20, 12
)

// Join finds the pairs by keys, unless searches would take less time.
func (ix *index) Join(j *mam.Join) {
	radius, ok := j.Radius()
	if !ok {
		return
	}
	objects, queries := j.Objects(), j.Queries()
	job := newJoinJob(j.Cost(), objects, len(queries), j.Self() && len(queries) == len(objects))
	job.querySample = func(keys mam.Keys) (metric.KeySource, []uint32) { return sourceOf(j, keys, sampleOf(queries, 2)) }
	limit := job.scanTime()
	if ix.tables != nil && radius <= ix.Radius {
		limit = min(limit, job.queries*(ix.tables.nanoseconds+searchPrice))
	}
	plan, ok := job.choose(j.Keys(), limit)
	if !ok {
		return
	}
	run := &join{Join: j, queries: queries, symmetric: job.symmetric, workers: make([]worker, j.Workers())}
	run.stored = run.newSide(plan.keys, objects, metric.StoredKeys, nil)
	if run.symmetric {
		run.asking = run.newSide(plan.keys, objects, metric.JoinKeys, run.stored.signatures)
	} else {
		source, positions := sourceOf(j, plan.keys, queries)
		run.asking = run.newSide(source, positions, metric.QueryKeys, nil)
	}
	keysInATable := plan.storedKeys / float64(plan.keys.Tables()) * float64(len(objects))
	run.bits = min(bits.Len(uint(keysInATable/partitionKeys)), mostPartitionBits)
	run.mostWaiting = (leastWaiting + waitingPerObject*(len(objects)+len(queries))/2) / j.Workers()
	for i := range run.workers {
		run.workers[i].waiting.shift = uint(bits.Len(uint(max(len(run.asking.signatures), len(run.stored.signatures))) / candidateBins))
	}
	steps := plan.keys.Tables() + 1
	for table := range plan.keys.Tables() {
		if !run.joinTable(table) {
			return
		}
		j.Progress(table+1, steps)
	}
	j.Parallel(candidateBins, run.measureBin)
	j.Complete()
}

// sourceOf returns the source of some queries' keys, and their positions in it.
func sourceOf(j *mam.Join, keys mam.Keys, queries []uint32) (metric.KeySource, []uint32) {
	if j.Self() {
		return keys, queries
	}
	return j.QueryKeys(keys, queries), upTo(len(queries))
}

type join struct {
	*mam.Join
	queries        []uint32
	symmetric      bool
	stored, asking side
	bits           int // of a hash, which name its partition
	workers        []worker
	mostWaiting    int // for each worker
}

// side is the stored objects, or the queries.
type side struct {
	source     metric.KeySource
	role       metric.KeyRole
	signatures []signature // by position
	chunks     []chunk
}

// chunk is some objects, with their keys in the current table.
type chunk struct {
	positions []uint32
	keys      []metric.Key
	// signatures go with the stored keys. Fetched by partition, each would be a cache miss.
	signatures []signature
	starts     []uint32 // of each partition, then the end of the last
}

type worker struct {
	matcher
	waiting candidates
	// Keys are sorted in these, which stay in the cache, and are copied to and from the chunks.
	unsorted           []metric.Key
	unsortedSignatures []signature
	_                  [64]byte // keeps the next worker off this one's cache line
}

// newSide computes the signatures, unless it is given them.
func (j *join) newSide(source metric.KeySource, positions []uint32, role metric.KeyRole, signatures []signature) side {
	s := side{source: source, role: role, signatures: signatures}
	for some := range slices.Chunk(positions, max(chunkObjects, len(positions)/256)) {
		s.chunks = append(s.chunks, chunk{positions: some})
	}
	if signatures == nil {
		end := int(slices.Max(positions)) + 1
		s.signatures = grow.Large[signature](end, end)
		j.Parallel(len(s.chunks), func(_ *mam.JoinWorker, i int) { setSignatures(s.signatures, source, s.chunks[i].positions) })
	}
	return s
}

func (j *join) joinTable(table int) bool {
	j.Parallel(len(j.stored.chunks)+len(j.asking.chunks), func(w *mam.JoinWorker, i int) {
		s := &j.stored
		if i >= len(s.chunks) {
			s, i = &j.asking, i-len(s.chunks)
		}
		own := &j.workers[w.Number()]
		own.unsorted = s.source.AppendKeys(own.unsorted[:0], table, s.role, s.chunks[i].positions)
		c := &s.chunks[i]
		c.starts = grow.Resize(c.starts, 1<<j.bits+2)
		own.order = newDigit(0, j.bits).sort(own.order, c.starts, own.unsorted)
		c.keys = inOrder(c.keys, own.unsorted, own.order)
		if s == &j.stored {
			own.unsortedSignatures = signaturesOf(own.unsortedSignatures, own.unsorted, s.signatures)
			c.signatures = inOrder(c.signatures, own.unsortedSignatures, own.order)
		}
	})
	return j.Parallel(1<<j.bits, j.matchPartition)
}

// inOrder returns the elements at some places of a list, in the memory of spare.
func inOrder[E any](spare, list []E, places []uint32) []E {
	sorted := grow.Resize(spare, len(places))
	for i, place := range places {
		sorted[i] = list[place]
	}
	return sorted
}

// appendKeys appends the keys of one partition from all chunks.
func (s *side) appendKeys(keys []metric.Key, partition int) []metric.Key {
	for i := range s.chunks {
		c := &s.chunks[i]
		keys = append(keys, c.keys[c.starts[partition]:c.starts[partition+1]]...)
	}
	return keys
}

// appendSignatures appends those that go with the keys of appendKeys.
func (s *side) appendSignatures(signatures []signature, partition int) []signature {
	for i := range s.chunks {
		c := &s.chunks[i]
		signatures = append(signatures, c.signatures[c.starts[partition]:c.starts[partition+1]]...)
	}
	return signatures
}

func (j *join) matchPartition(w *mam.JoinWorker, partition int) {
	own := &j.workers[w.Number()]
	own.unsorted = j.stored.appendKeys(own.unsorted[:0], partition)
	own.unsortedSignatures = j.stored.appendSignatures(own.unsortedSignatures[:0], partition)
	own.stop = w.Done
	own.load(own.unsorted, own.unsortedSignatures, j.bits)
	self := j.Self()
	emit := func(position, other uint32) {
		if self {
			position, other = min(position, other), max(position, other)
		}
		own.waiting.add(position, other)
		if own.waiting.count > j.mostWaiting {
			own.waiting.measureAll(w, j.queryOf)
		}
	}
	if j.symmetric {
		own.pairUp(emit)
	}
	own.unsorted = j.asking.appendKeys(own.unsorted[:0], partition)
	own.probe(own.unsorted, j.asking.signatures, j.Self(), emit)
}

// queryOf returns the query that has a position on the asking side.
func (j *join) queryOf(position uint32) uint32 {
	if j.Self() {
		return position
	}
	return j.queries[position]
}

// measureBin measures what all the workers have left in one bin.
func (j *join) measureBin(w *mam.JoinWorker, bin int) {
	var lists [][]uint64
	for i := range j.workers {
		lists = append(lists, j.workers[i].waiting.bins[bin])
	}
	j.workers[w.Number()].waiting.measure(w, bin, lists, j.queryOf)
}
