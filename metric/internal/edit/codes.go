package edit

import "slices"

// This file shows the codes of strings to those who make keys of them. Each slice of codes has
// at least 8 bytes of capacity after its end, and must not be changed.

// IsDamerau reports whether a swap of neighbours counts as one edit.
func (s *Store) IsDamerau() bool { return s.damerau }

// Lengths returns bounds on the number of codes in a stored string.
func (s *Store) Lengths() (shortest, longest int) { return s.shortest, s.longest }

// Codes returns those of a stored string.
func (s *Store) Codes(position uint32) []byte { return s.texts.At(position) }

// Queries are strings from outside, in the codes of a Store.
type Queries struct {
	codes  []byte
	starts []int
}

// Set encodes the queries.
func (q *Queries) Set(store *Store, queries []string) {
	q.codes, q.starts = q.codes[:0], append(q.starts[:0], 0)
	for _, query := range queries {
		q.codes = store.alphabet.appendCodes(q.codes, query)
		q.starts = append(q.starts, len(q.codes))
	}
	q.codes = slices.Grow(q.codes, 8)
}

// Codes returns those of a query.
func (q *Queries) Codes(position uint32) []byte {
	return q.codes[q.starts[position]:q.starts[position+1]]
}
