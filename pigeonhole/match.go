package pigeonhole

import (
	"math/bits"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric"
)

// matcher finds the pairs that share a key, among a few thousand keys at a time, which stay in
// the processor's cache. It sorts the stored keys into buckets by their hashes.
//
// Its loops are short and mostly free of branches, so that their cache misses overlap.
type matcher struct {
	shift, mask uint32   // from a hash to its bucket
	starts      []uint32 // of each bucket, then the end of the last
	keys        []metric.Key
	// Beside the keys:
	signatures kernel.Signatures
	tolerances []uint8

	open   []uint32 // the places of keys that may have partners
	asking []signature
	near   []uint32
	stop   func() bool // if not nil, it is asked now and then
}

// emitter takes an object with others that share a key with it, and that its signature admits.
type emitter func(position uint32, others []uint32)

func (m *matcher) bucket(key metric.Key) uint32 { return key.Hash >> (m.shift % 32) & m.mask }

// load takes the stored keys, whose hashes all start with the same so many bits. Their objects'
// signatures are given by position.
func (m *matcher) load(pieces [][]metric.Key, sameBits int, signatures []signature) {
	total := 0
	for _, piece := range pieces {
		total += len(piece)
	}
	size := min(bits.Len(uint(total)), 32-sameBits, 24)
	m.shift, m.mask = uint32(32-sameBits-size), 1<<size-1
	m.starts = grow.Resize(m.starts, 1<<size+2)
	m.keys = grow.Resize(m.keys, total)
	countingSort(m.keys, m.starts, pieces, m.shift, m.mask)

	lows := grow.Resize(m.signatures.Lows, total+kernel.SignaturePadding)
	highs := grow.Resize(m.signatures.Highs, total+kernel.SignaturePadding)
	tolerances := grow.Resize(m.tolerances, total)
	for i, key := range m.keys {
		s := signatures[key.Position]
		lows[i], highs[i], tolerances[i] = s.low, s.highBits(), s.tolerance()
	}
	m.signatures, m.tolerances = kernel.Signatures{Lows: lows, Highs: highs}, tolerances
	m.near = grow.Resize(m.near, total)
}

// countingSort sorts keys by some bits of their hashes. starts has two more places than there
// are values, and gets where each value starts.
func countingSort(sorted []metric.Key, starts []uint32, pieces [][]metric.Key, shift, mask uint32) {
	clear(starts)
	shift %= 32
	counts, next := starts[2:], starts[1:]
	for _, piece := range pieces {
		for _, key := range piece {
			counts[key.Hash>>shift&mask]++
		}
	}
	sum := uint32(0)
	for i, count := range counts {
		sum += count
		counts[i] = sum
	}
	for _, piece := range pieces {
		for _, key := range piece {
			at := &next[key.Hash>>shift&mask]
			sorted[*at] = key
			*at++
		}
	}
}

// pairUp emits each stored object with the later ones of its key. It returns how many pairs it has looked at.
func (m *matcher) pairUp(emit emitter) (pairs int) {
	keys, shift, mask := m.keys, m.shift%32, m.mask
	open, n := grow.Resize(m.open, len(keys)), 0
	for i := 1; i < len(keys); i++ {
		open[n] = uint32(i - 1)
		if (keys[i-1].Hash^keys[i].Hash)>>shift&mask == 0 {
			n++
		}
	}
	m.open = open
	for _, i := range open[:n] {
		from, to := int(i)+1, int(m.starts[m.bucket(keys[i])+1])
		pairs += to - from
		near := m.signatures.Near(from, to, m.signatures.Lows[i], m.signatures.Highs[i], int(m.tolerances[i]), m.near)
		if (len(near) > 0 || to-from > worthAsking) && !m.emitNear(keys[i], near, true, emit) {
			break
		}
	}
	return pairs
}

// probe is pairUp for the keys of queries. If those are stored objects, none is given itself.
func (m *matcher) probe(keys []metric.Key, signatures []signature, stored bool, emit emitter) (pairs int) {
	open, n := grow.Resize(m.open, len(keys)), 0
	for i, key := range keys {
		open[n] = uint32(i)
		if bucket := m.bucket(key); m.starts[bucket] < m.starts[bucket+1] {
			n++
		}
	}
	asking := grow.Resize(m.asking, n)
	for at, i := range open[:n] {
		asking[at] = signatures[keys[i].Position]
	}
	m.open, m.asking = open, asking
	for at, i := range open[:n] {
		bucket, own := m.bucket(keys[i]), asking[at]
		from, to := int(m.starts[bucket]), int(m.starts[bucket+1])
		pairs += to - from
		near := m.signatures.Near(from, to, own.low, own.highBits(), int(own.tolerance()), m.near)
		if (len(near) > 0 || to-from > worthAsking) && !m.emitNear(keys[i], near, stored, emit) {
			break
		}
	}
	return pairs
}

// worthAsking is the size of a bucket from which each of its keys is followed by a look at stop.
const worthAsking = 4096

// emitNear takes the places of the signatures near a key's, and reports whether to go on.
func (m *matcher) emitNear(key metric.Key, near []uint32, stored bool, emit emitter) bool {
	others := near[:0]
	for _, at := range near {
		if found := m.keys[at]; found.Hash == key.Hash && !(stored && found.Position == key.Position) {
			others = append(others, found.Position)
		}
	}
	if len(others) > 0 {
		emit(key.Position, others)
	}
	return m.stop == nil || !m.stop()
}
