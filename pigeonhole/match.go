package pigeonhole

import (
	"math/bits"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/metric"
)

// matcher finds the pairs that share a key, among a few thousand keys at a time, which stay in
// the processor's cache. It sorts the stored keys into buckets by their hashes.
type matcher struct {
	skipped    uint // the first bits of the hashes, which are all the same
	shift      uint
	starts     []uint32 // of each bucket, then the end of the last
	keys       []metric.Key
	signatures []signature // beside the keys

	open     []uint32 // the places of keys that may have partners
	asking   []signature
	admitted []uint32
	stop     func() bool // if not nil, it is asked now and then
}

func (m *matcher) bucket(key metric.Key) uint32 { return key.Hash << (m.skipped % 32) >> m.shift }

// load takes the stored keys. Their objects' signatures are given by position.
func (m *matcher) load(pieces [][]metric.Key, skipped uint, signatures []signature) {
	total := 0
	for _, piece := range pieces {
		total += len(piece)
	}
	size := min(uint(bits.Len(uint(total))), 32-skipped, 24)
	m.skipped, m.shift = skipped, 32-size
	m.starts = grow.Resize(m.starts, 1<<size+2)
	starts := m.starts
	clear(starts)
	for _, piece := range pieces {
		for _, key := range piece {
			starts[m.bucket(key)+2]++
		}
	}
	sum := uint32(0)
	for i, count := range starts {
		sum += count
		starts[i] = sum
	}
	m.keys, m.signatures = grow.Resize(m.keys, total), grow.Resize(m.signatures, total)
	keys := m.keys
	for _, piece := range pieces {
		for _, key := range piece {
			next := &starts[m.bucket(key)+1]
			keys[*next] = key
			*next++
		}
	}
	// Nothing else is in this loop, so its cache misses overlap.
	for i, key := range keys {
		m.signatures[i] = signatures[key.Position]
	}
}

// pairUp gives emit each stored object with the later ones of its key that its signature admits.
// It returns how many pairs it has looked at.
func (m *matcher) pairUp(emit func(position uint32, others []uint32)) (pairs int) {
	// There is no branch here, since whether a key has a successor is unpredictable.
	open, n := grow.Resize(m.open, len(m.keys)), 0
	for i := 1; i < len(m.keys); i++ {
		open[n] = uint32(i - 1)
		if m.bucket(m.keys[i-1]) == m.bucket(m.keys[i]) {
			n++
		}
	}
	m.open = open
	for _, i := range open[:n] {
		end := m.starts[m.bucket(m.keys[i])+1]
		if !m.match(m.keys[i], m.signatures[i], i+1, end, true, emit) {
			break
		}
		pairs += int(end - i - 1)
	}
	return pairs
}

// probe is pairUp for the keys of queries. If those are stored objects, none is given itself.
func (m *matcher) probe(keys []metric.Key, signatures []signature, stored bool, emit func(position uint32, others []uint32)) (pairs int) {
	open, n := grow.Resize(m.open, len(keys)), 0
	for i, key := range keys {
		open[n] = uint32(i)
		if bucket := m.bucket(key); m.starts[bucket] < m.starts[bucket+1] {
			n++
		}
	}
	m.open, m.asking = open, grow.Resize(m.asking, n)
	for at, i := range open[:n] {
		m.asking[at] = signatures[keys[i].Position]
	}
	for at, i := range open[:n] {
		bucket := m.bucket(keys[i])
		from, to := m.starts[bucket], m.starts[bucket+1]
		if !m.match(keys[i], m.asking[at], from, to, stored, emit) {
			break
		}
		pairs += int(to - from)
	}
	return pairs
}

// match compares one key with those at some places, and reports whether to go on.
func (m *matcher) match(key metric.Key, own signature, from, to uint32, stored bool, emit func(position uint32, others []uint32)) bool {
	const worthAsking = 256
	admitted := m.admitted[:0]
	for i, other := range m.signatures[from:to] {
		if !own.admits(other) {
			continue
		}
		if found := m.keys[int(from)+i]; found.Hash == key.Hash && !(stored && found.Position == key.Position) {
			admitted = append(admitted, found.Position)
		}
	}
	if len(admitted) > 0 {
		m.admitted = admitted
		emit(key.Position, admitted)
	}
	return to-from < worthAsking || m.stop == nil || !m.stop()
}
