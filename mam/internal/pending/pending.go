// Package pending holds the hits of a block of queries, which arrive in any order, until the
// queries can be answered in order. If they outgrow their memory, it shortens the block.
package pending

import (
	"sync"
	"sync/atomic"
)

// MostID is the highest id that a Block can hold.
const MostID int64 = 1<<idBits - 1

const (
	idBits = 48
	// usualBins keeps the ends of all bins in the processor's cache.
	usualBins = 1024
)

// Entry is one hit of one query.
type Entry struct {
	Query, ID int
	Distance  float64
}

// Status says how a query's search has ended.
type Status uint8

// The statuses. Any but Open lets a query be taken.
const (
	Open Status = iota
	Exact
	Unproven
	// Skipped is a query that needs no search, or whose object is gone.
	Skipped
)

// Outcome is the end of one query's search.
type Outcome struct {
	Query  int
	Status Status
}

// Block is the queries from some number up to [Block.End]. It is safe for any number of goroutines.
type Block struct {
	from int
	end  atomic.Int64

	mutex    sync.Mutex
	statuses []Status
	ready    int  // no query before it is open
	next     int  // the first query that has not been taken
	shift    uint // a bin has the hits of 1<<shift queries
	bins     []bin
	memory   *Memory
	repeats  bool
	seen     keySet
}

// NewBlock returns a Block of open queries. It uses memory until the next one does.
func NewBlock(from, end int, memory *Memory) *Block {
	b := &Block{from: from, ready: from, next: from, statuses: make([]Status, end-from), memory: memory}
	b.end.Store(int64(end))
	for (end-from)>>b.shift > usualBins && b.shift < 64-idBits {
		b.shift++
	}
	b.bins = make([]bin, (end-from)>>b.shift+1)
	return b
}

// End returns the first query beyond the block. It never rises.
func (b *Block) End() int { return int(b.end.Load()) }

// SameBin reports whether two queries will be taken together.
func (b *Block) SameBin(x, y int) bool { return (x-b.from)>>b.shift == (y-b.from)>>b.shift }

// ExpectRepeats says that a hit may be added more than once.
func (b *Block) ExpectRepeats() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.repeats = true
}

// Add takes hits, and then the outcomes of searches whose hits it now has. It ignores
// queries that have been taken, or are beyond the end.
func (b *Block) Add(entries []Entry, outcomes []Outcome) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	end := b.End()
	for len(entries) > 0 {
		query := entries[0].Query
		if query < b.next || query >= end {
			entries = entries[1:]
			continue
		}
		offset := query - b.from
		entries = b.bins[offset>>b.shift].addRun(entries, uint64(offset&(1<<b.shift-1)), b.memory)
	}
	for _, outcome := range outcomes {
		b.statuses[outcome.Query-b.from] = outcome.Status
	}
	if b.memory.exceeds(1) {
		b.makeRoom()
	}
}

// CloseAll gives every open query the status Exact.
func (b *Block) CloseAll() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for i, status := range b.statuses {
		if status == Open {
			b.statuses[i] = Exact
		}
	}
}

// IsOpen reports whether a query of the block still needs a search. It takes no lock, so only
// the goroutine that would close the query may ask.
func (b *Block) IsOpen(query int) bool { return b.statuses[query-b.from] == Open }

// KeepOpen removes from a list the queries that are closed or beyond the end.
func (b *Block) KeepOpen(queries []uint32) []uint32 {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	open := queries[:0]
	for _, query := range queries {
		if int(query) < b.End() && b.statuses[int(query)-b.from] == Open {
			open = append(open, query)
		}
	}
	return open
}

// Abandon ends the block before the first query that has not been taken, and drops all hits.
func (b *Block) Abandon() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.shorten(b.next)
}

// makeRoom frees a good share of the memory, so that it is not needed again at once.
func (b *Block) makeRoom() {
	if b.repeats {
		for i := range b.bins {
			b.bins[i].dropRepeats(&b.seen, b.memory)
		}
	}
	for b.memory.exceeds(0.8) && b.End() > b.next+1 {
		left := b.End() - b.next
		b.shorten(b.next + left*3/4)
	}
}

func (b *Block) shorten(end int) {
	b.end.Store(int64(end))
	last := (end - b.from) >> b.shift
	firstDropped := uint64((end-b.from)&(1<<b.shift-1)) << idBits
	b.bins[last].retain(func(key uint64) bool { return key < firstDropped }, b.memory)
	for i := last + 1; i < len(b.bins); i++ {
		b.bins[i].release(b.memory)
	}
}

// Answers are those of some consecutive queries.
type Answers[H Hit] struct {
	// First is the number of the first query.
	First    int
	Statuses []Status
	// Hits are in new memory, each query's in order of distance and then of id.
	Hits [][]H
}

// Take fills answers with those of the next queries, and reports false if some of them are
// still open or none is left. One goroutine at a time may call it.
func Take[H Hit](b *Block, answers *Answers[H]) bool {
	if !takeUnsorted(b, answers) {
		return false
	}
	for _, hits := range answers.Hits {
		if len(hits) > 1 {
			Sort(hits)
		}
	}
	return true
}

func takeUnsorted[H Hit](b *Block, answers *Answers[H]) bool {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	to := min(b.next+1<<b.shift, b.End())
	for b.ready < to && b.statuses[b.ready-b.from] != Open {
		b.ready++
	}
	if b.ready < to || b.next == to {
		return false
	}
	taken := &b.bins[(b.next-b.from)>>b.shift]
	if b.repeats {
		taken.dropRepeats(&b.seen, b.memory)
	}
	answers.First = b.next
	answers.Statuses = b.statuses[b.next-b.from : to-b.from]
	answers.Hits = byQuery(taken, answers.Hits, to-b.next, b.memory)
	taken.release(b.memory)
	b.next = to
	return true
}
