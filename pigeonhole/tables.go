package pigeonhole

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// tables serve single searches. The keys of all tables share one array of buckets, and are not
// kept themselves: the signatures drop the objects that only share a bucket.
type tables struct {
	plan
	shift      uint       // from a hash to its bucket
	starts     []uint32   // of each bucket in slots, then the end of the last
	slots      []mam.Slot // of the objects at the build
	inserted   map[uint32][]mam.Slot
	insertions int
	signatures []signature // by slot
}

func (t *tables) bucket(table int, hash uint32) uint32 {
	return (hash + uint32(table)*0x9E3779B9) >> t.shift
}

// buildTables is a counting sort of the slots by bucket.
func buildTables(b *mam.Builder, p plan) *tables {
	n := b.Len()
	size := min(bits.Len(uint(p.storedKeys*float64(n)/2)), 30)
	t := &tables{
		plan: p, shift: uint(32 - size), inserted: map[uint32][]mam.Slot{},
		starts: grow.Large[uint32](1<<size+2, 1<<size+2), signatures: grow.Large[signature](n, n),
	}
	all := upTo(n)
	setSignatures(t.signatures, t.keys, all)
	t.eachKey(b, all, func(bucket uint32, _ mam.Slot) { t.starts[bucket+2]++ })
	var total int64
	for i, count := range t.starts {
		total += int64(count)
		t.starts[i] = uint32(total)
	}
	if total > mostEntries {
		return nil
	}
	t.slots = grow.Large[mam.Slot](int(total), int(total))
	t.eachKey(b, all, func(bucket uint32, slot mam.Slot) {
		t.slots[t.starts[bucket+1]] = slot
		t.starts[bucket+1]++
	})
	return t
}

// mostEntries keeps places in the tables within 32 bits.
const mostEntries = 1<<31 - 1

// eachKey calls take for every stored key of some slots. b may be nil.
func (t *tables) eachKey(b *mam.Builder, slots []mam.Slot, take func(bucket uint32, slot mam.Slot)) {
	const slotsAtOnce = 4096
	var keys []metric.Key
	for from := 0; from < len(slots); from += slotsAtOnce {
		if b != nil {
			b.Progress(from, len(slots))
		}
		for table := range t.keys.Tables() {
			keys = t.keys.AppendKeys(keys[:0], table, metric.StoredKeys, slots[from:min(from+slotsAtOnce, len(slots))])
			for _, key := range keys {
				take(t.bucket(table, key.Hash), key.Position)
			}
		}
	}
}

func (t *tables) insert(slot mam.Slot) {
	one := []mam.Slot{slot}
	t.signatures = append(t.signatures, pack(t.keys.AppendSignatures(nil, one)[0]))
	t.eachKey(nil, one, func(bucket uint32, slot mam.Slot) {
		t.inserted[bucket] = append(t.inserted[bucket], slot)
		t.insertions++
	})
}

// search is the working memory of one query.
type search struct {
	source     metric.KeySource
	keys       []metric.Key
	signatures []metric.Signature
	buckets    []uint32
	lists      [][]mam.Slot
	candidates []mam.Slot
}

var theQuery = []uint32{0}

// visitSharing visits the objects that share a key with the query. If those are so many that
// the probe scans instead, it returns true.
func (t *tables) visitSharing(p *mam.Probe, end mam.Slot) (scanned bool) {
	// signatureShare is what a test of a signature costs, as a share of a visit.
	const signatureShare = 0.15
	s := mam.Scratch[search](p)
	s.source = p.QueryKeys(t.keys, s.source)
	s.buckets = s.buckets[:0]
	for table := range s.source.Tables() {
		s.keys = s.source.AppendKeys(s.keys[:0], table, metric.QueryKeys, theQuery)
		for _, key := range s.keys {
			s.buckets = append(s.buckets, t.bucket(table, key.Hash))
		}
	}
	// The buckets are looked up in a loop of their own, so that the cache misses overlap.
	s.lists = s.lists[:0]
	sharing := 0
	for _, bucket := range s.buckets {
		p.CountNode()
		s.lists = append(s.lists, t.slots[t.starts[bucket]:t.starts[bucket+1]])
		if t.insertions > 0 {
			s.lists = append(s.lists, t.inserted[bucket])
		}
	}
	for _, list := range s.lists {
		sharing += len(list)
	}
	if p.ScanIfCheaper(min(1, signatureShare*float64(sharing)/float64(end)), end) {
		return true
	}
	s.candidates = s.candidates[:0]
	for _, list := range s.lists {
		s.candidates = append(s.candidates, list...)
	}
	s.signatures = s.source.AppendSignatures(s.signatures[:0], theQuery)
	own := pack(s.signatures[0])
	s.candidates = slices.DeleteFunc(s.candidates, func(slot mam.Slot) bool { return !own.admits(t.signatures[slot]) })
	slices.Sort(s.candidates)
	p.VisitSlots(slices.Compact(s.candidates))
	return false
}

func (t *tables) bytes() int {
	const inAMap = 48
	return 4*(cap(t.starts)+cap(t.slots)+t.insertions) + 16*cap(t.signatures) + inAMap*len(t.inserted)
}

func (t *tables) check(b *mam.Builder) (err error) {
	t.eachKey(b, upTo(b.Len()), func(bucket uint32, slot mam.Slot) {
		if !slices.Contains(t.slots[t.starts[bucket]:t.starts[bucket+1]], slot) && !slices.Contains(t.inserted[bucket], slot) {
			err = fmt.Errorf("pigeonhole: slot %d is missing under one of its keys", slot)
		}
	})
	return err
}
