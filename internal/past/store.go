// Package past keeps finished queries with what they found out, for later queries to use.
// It knows objects by id. An id is never given to a second object, so nothing here goes out of date.
package past

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
)

// Store holds rows within a limit in bytes, and forgets those that have gone longest
// without helping. It is safe for any number of goroutines, and readers take no lock.
type Store[T any] struct {
	mostBytes, mostRows int64

	rows  atomic.Pointer[[]*Row[T]] // oldest first; only ever appended to, or replaced
	keyed sync.Map                  // the newest row of each Key
	bytes atomic.Int64
	clock atomic.Int64 // counts rows added and uses
	write sync.Mutex
}

// NewStore returns an empty Store with limits on its bytes and on its rows.
func NewStore[T any](mostBytes, mostRows int64) *Store[T] {
	s := &Store[T]{mostBytes: mostBytes, mostRows: mostRows}
	s.rows.Store(new([]*Row[T]))
	return s
}

// Rows returns the rows of this moment, oldest first. The caller must not change them.
func (s *Store[T]) Rows() []*Row[T] { return slices.Clip(*s.rows.Load()) }

// Bytes returns the memory that the rows take.
func (s *Store[T]) Bytes() int64 { return s.bytes.Load() }

// Find returns the newest row with a key, or nil.
func (s *Store[T]) Find(key string) *Row[T] {
	found, _ := s.keyed.Load(key)
	row, _ := found.(*Row[T])
	return row
}

// Helped notes that a row was of use just now.
func (s *Store[T]) Helped(row *Row[T]) { row.helped.Store(s.clock.Add(1)) }

// Add takes over a row, unless it would fill more than half of the store. It returns
// whether it did, and how many rows it forgot to make room.
func (s *Store[T]) Add(row *Row[T]) (added bool, forgotten int) {
	row.bytes = row.size()
	if row.bytes > s.mostBytes/2 {
		return false, 0
	}
	s.Helped(row)
	s.write.Lock()
	defer s.write.Unlock()
	rows := *s.rows.Load()
	if before := len(rows); s.Bytes()+row.bytes > s.mostBytes || int64(before) >= s.mostRows {
		rows = s.forget(rows, row.bytes)
		forgotten = before - len(rows)
	}
	s.bytes.Add(row.bytes)
	s.rows.Store(new(append(rows, row)))
	if row.Key != "" {
		s.keyed.Store(row.Key, row)
	}
	return true, forgotten
}

// forget returns a new list with room for so many bytes, and an eighth more so that it is seldom needed.
func (s *Store[T]) forget(rows []*Row[T], room int64) []*Row[T] {
	type use struct {
		position int
		helped   int64
	}
	uses := make([]use, len(rows))
	for i, row := range rows {
		uses[i] = use{i, row.helped.Load()}
	}
	slices.SortFunc(uses, func(a, b use) int { return cmp.Compare(a.helped, b.helped) })
	kept := slices.Clone(rows)
	for gone, u := range uses {
		if s.Bytes()+room <= s.mostBytes-s.mostBytes/8 && int64(len(rows)-gone) < s.mostRows-s.mostRows/8 {
			break
		}
		row := kept[u.position]
		s.bytes.Add(-row.bytes)
		s.keyed.CompareAndDelete(row.Key, row)
		kept[u.position] = nil
	}
	return slices.DeleteFunc(kept, func(row *Row[T]) bool { return row == nil })
}
