package pending

import (
	"math/bits"

	"github.com/mamushi/mamushi/internal/grow"
)

// record is a hit in 16 bytes. Its key is the query's place in its bin, and then the id.
type record struct {
	key      uint64
	distance float64
}

const (
	// HitBytes is the memory that one hit takes.
	HitBytes = 16

	pageRecords = 128
	// mostSlabPages are allocated at once.
	mostSlabPages = 512
)

// Memory lends out pages of records, which are used again and so leave no garbage.
type Memory struct {
	limit   int // in records
	records int // held
	pages   int // allocated
	free    [][]record
	counts  []int
}

// NewMemory returns a Memory for so many bytes of hits.
func NewMemory(bytes int) *Memory { return &Memory{limit: bytes / HitBytes} }

func (m *Memory) exceeds(share float64) bool { return float64(m.records) > share*float64(m.limit) }

func (m *Memory) page() []record {
	if len(m.free) == 0 {
		pages := min(max(1, m.pages), mostSlabPages)
		m.pages += pages
		slab := make([]record, pages*pageRecords)
		for ; len(slab) > 0; slab = slab[pageRecords:] {
			m.free = append(m.free, slab[:0:pageRecords])
		}
	}
	page := m.free[len(m.free)-1]
	m.free = m.free[:len(m.free)-1]
	return page[:0]
}

// bin is the hits of a few consecutive queries, in the order in which they came.
type bin struct {
	last []record // the page that is being filled
	full [][]record
}

func (b *bin) add(r record, memory *Memory) {
	b.makeRoom(memory)
	b.last = append(b.last, r)
	memory.records++
}

// makeRoom starts a new page if the last is full.
func (b *bin) makeRoom(memory *Memory) {
	if len(b.last) == cap(b.last) {
		if b.last != nil {
			b.full = append(b.full, b.last)
		}
		b.last = memory.page()
	}
}

// addRun adds the first entries for as long as they are of one query and fit a page, and returns the rest.
func (b *bin) addRun(entries []Entry, place uint64, memory *Memory) []Entry {
	b.makeRoom(memory)
	query, room, n := entries[0].Query, b.last[len(b.last):cap(b.last)], 0
	for ; n < len(room) && n < len(entries) && entries[n].Query == query; n++ {
		room[n] = record{place<<idBits | uint64(entries[n].ID), entries[n].Distance}
	}
	b.last = b.last[:len(b.last)+n]
	memory.records += n
	return entries[n:]
}

func (b *bin) len() int { return len(b.full)*pageRecords + len(b.last) }

func (b *bin) pages() [][]record {
	if b.last == nil {
		return nil
	}
	return append(b.full, b.last)
}

func (b *bin) release(memory *Memory) {
	memory.records -= b.len()
	memory.free = append(memory.free, b.pages()...)
	*b = bin{}
}

func (b *bin) retain(keep func(key uint64) bool, memory *Memory) {
	pages := b.pages()
	memory.records -= b.len()
	*b = bin{}
	for _, page := range pages {
		for _, r := range page {
			if keep(r.key) {
				b.add(r, memory)
			}
		}
		memory.free = append(memory.free, page)
	}
}

func (b *bin) dropRepeats(seen *keySet, memory *Memory) {
	if b.len() > 1 {
		seen.reset(b.len())
		b.retain(seen.add, memory)
	}
}

// byQuery is a counting sort of a bin's hits. It reuses the list given, and no hits.
func byQuery[H Hit](b *bin, lists [][]H, queries int, memory *Memory) [][]H {
	memory.counts = grow.Resize(memory.counts, queries)
	counts, pages := memory.counts, b.pages()
	clear(counts)
	for _, page := range pages {
		for _, r := range page {
			counts[r.key>>idBits]++
		}
	}
	hits := make([]H, b.len())
	lists = lists[:0]
	next, start := counts, 0
	for query, count := range counts {
		lists = append(lists, hits[start:start+count:start+count])
		next[query] = start
		start += count
	}
	for _, page := range pages {
		for _, r := range page {
			at := &next[r.key>>idBits]
			hits[*at] = H(hit{int(r.key & uint64(MostID)), r.distance})
			*at++
		}
	}
	return lists
}

// keySet is a hash set with open addressing. A cell holds a key plus one, or zero.
type keySet struct {
	cells []uint64
	shift uint
}

func (s *keySet) reset(keys int) {
	size := bits.Len(uint(keys + keys/2))
	s.cells = grow.Resize(s.cells, 1<<size)
	s.shift = uint(64 - size)
	clear(s.cells)
}

// add reports whether the key is new.
func (s *keySet) add(key uint64) bool {
	at := key * 0x9E3779B97F4A7C15 >> s.shift
	for s.cells[at] != 0 {
		if s.cells[at] == key+1 {
			return false
		}
		at = (at + 1) & uint64(len(s.cells)-1)
	}
	s.cells[at] = key + 1
	return true
}
