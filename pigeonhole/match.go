package pigeonhole

import (
	"math/bits"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric"
)

// matcher finds the pairs that share a key, among a few thousand keys at a time, which stay in
// the processor's cache. It sorts the stored keys into buckets by their hashes, and has a kernel
// compare the signatures in a bucket. Its loops have no branch that depends on the keys.
type matcher struct {
	bucket digit
	starts []uint32 // of each bucket, then the end of the last
	order  []uint32
	keys   []metric.Key
	// Beside the keys:
	signatures kernel.Signatures
	tolerances []uint8

	// These are for the keys that may have partners, a batch at a time.
	asking  [askingKeys]metric.Key
	queries [askingKeys]kernel.SignatureQuery
	matches []kernel.SignatureMatch
	stop    func() bool // if not nil, it is asked after each batch
}

const askingKeys = 256

// emitter takes two objects that share a key, and whose signatures are near.
type emitter func(position, stored uint32)

// load takes the stored keys, each with its object's signature. Their hashes all start with the
// same so many bits.
func (m *matcher) load(keys []metric.Key, signatures []signature, sameBits int) {
	total := len(keys)
	size := min(bits.Len(uint(total)), 32-sameBits, 24)
	m.bucket, m.starts = newDigit(sameBits, size), grow.Resize(m.starts, 1<<size+2)
	m.keys, m.tolerances = grow.Resize(m.keys, total), grow.Resize(m.tolerances, total)
	m.signatures.Lows = grow.Resize(m.signatures.Lows, total+kernel.SignaturePadding)
	m.signatures.Highs = grow.Resize(m.signatures.Highs, total+kernel.SignaturePadding)
	m.matches = grow.Resize(m.matches, total+askingKeys)
	m.order = m.bucket.sort(m.order, m.starts, keys)
	sorted := m.keys[:len(m.order)]
	lows, highs, tolerances := m.signatures.Lows[:len(sorted)], m.signatures.Highs[:len(sorted)], m.tolerances[:len(sorted)]
	for at, from := range m.order {
		s := signatures[from]
		sorted[at], lows[at], highs[at], tolerances[at] = keys[from], s.low, s.highBits(), s.tolerance()
	}
}

// pairUp emits each stored object with the later ones of its key.
func (m *matcher) pairUp(emit emitter) {
	bucket, keys, ends := m.bucket, m.keys, m.starts[1:]
	lows, highs, tolerances := m.signatures.Lows[:len(keys)], m.signatures.Highs[:len(keys)], m.tolerances[:len(keys)]
	for first := 0; first < len(keys) && !m.stopped(); first += askingKeys {
		n := uint(0)
		for i := first; i < min(first+askingKeys, len(keys)); i++ {
			from, to := uint32(i+1), ends[bucket.of(keys[i])]
			m.asking[n%askingKeys] = keys[i]
			q := &m.queries[n%askingKeys]
			q.Low, q.High, q.Tolerance, q.From, q.To = lows[i], highs[i], uint64(tolerances[i]), from, to
			n += isAbove(to, from)
		}
		m.answer(n, true, emit)
	}
}

// isAbove is 1 or 0, with no branch to mispredict.
func isAbove(a, b uint32) uint { return uint((uint64(b) - uint64(a)) >> 63) }

// probe is pairUp for the keys of queries. If those are stored objects, none is given itself.
func (m *matcher) probe(keys []metric.Key, signatures []signature, stored bool, emit emitter) {
	bucket, starts := m.bucket, m.starts
	for first := 0; first < len(keys) && !m.stopped(); first += askingKeys {
		n := uint(0)
		for _, key := range keys[first:min(first+askingKeys, len(keys))] {
			from, to := starts[bucket.of(key)], starts[bucket.of(key)+1]
			m.asking[n%askingKeys] = key
			q := &m.queries[n%askingKeys]
			q.From, q.To = from, to
			n += isAbove(to, from)
		}
		for i, key := range m.asking[:n] {
			s, q := signatures[key.Position], &m.queries[i]
			q.Low, q.High, q.Tolerance = s.low, s.highBits(), uint64(s.tolerance())
		}
		m.answer(n, stored, emit)
	}
}

// answer emits the matches of the first n queries.
func (m *matcher) answer(n uint, stored bool, emit emitter) {
	for asking, queries := m.asking[:n], m.queries[:n]; len(queries) > 0; {
		matches, answered := m.signatures.Match(queries, m.matches)
		for _, match := range matches {
			key, found := asking[match.Query], m.keys[match.Signature]
			if found.Hash == key.Hash && (!stored || found.Position != key.Position) {
				emit(key.Position, found.Position)
			}
		}
		asking, queries = asking[answered:], queries[answered:]
	}
}

func (m *matcher) stopped() bool { return m.stop != nil && m.stop() }
