package metric

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/mamushi/mamushi/metric/internal/edit"
	"github.com/mamushi/mamushi/metric/internal/segments"
)

// This file has the keys of the edit distances. A table is one choice of package segments, and a
// string's key there is the hash of its length and of its intact runs. A query has a key for each
// length that a hit may have, and each place that its runs may have moved to.

const (
	// Beyond these, a query would have tens of thousands of keys.
	mostKeyedEdits, mostMoves = 32, 1 << 15
	// mostSpareSegments is how many more segments than edits a string may be cut into.
	mostSpareSegments = 8
)

// editKeys is the KeySource of a store, or of queries to it.
type editKeys struct {
	store     *edit.Store
	queries   *edit.Queries // nil for the stored strings
	tables    []editTable
	tolerance int
}

type editTable struct {
	runs  []segments.Run
	moves [3][]segments.Move // by role
}

func (s editStore) Keys(radius float64) iter.Seq[Keys[string]] {
	return func(yield func(Keys[string]) bool) {
		edits := int(min(radius, mostKeyedEdits+1))
		tolerance := 2 * edits // a substitution changes the counts of two letters
		if s.IsDamerau() {
			edits *= 2 // a swap is two substitutions
		}
		for spare := 1; spare <= mostSpareSegments && edits <= mostKeyedEdits; spare++ {
			keys := &editKeys{store: s.Store, tolerance: tolerance}
			for _, choice := range segments.Choices(edits, edits+spare, mostMoves) {
				keys.tables = append(keys.tables, newEditTable(choice))
			}
			if keys.tables == nil || !yield(keys) || edits == 0 {
				return
			}
		}
	}
}

func newEditTable(choice segments.Choice) editTable {
	table := editTable{runs: choice.Runs}
	table.moves[QueryKeys] = choice.Moves
	for _, move := range choice.Moves {
		switch {
		case move.Still():
			table.moves[StoredKeys] = append(table.moves[StoredKeys], move)
		case move.Growth >= 0: // in a join, the longer string looks for the shorter
			table.moves[JoinKeys] = append(table.moves[JoinKeys], move)
		}
	}
	return table
}

func (k *editKeys) Queries(spare KeySource, queries []string) KeySource {
	source := spareOr[editKeys](spare)
	encoded := source.queries
	if encoded == nil {
		encoded = new(edit.Queries)
	}
	encoded.Set(k.store, queries)
	*source = *k
	source.queries = encoded
	return source
}

func (k *editKeys) codes(position uint32) []byte {
	if k.queries != nil {
		return k.queries.Codes(position)
	}
	return k.store.Codes(position)
}

func (k *editKeys) Tables() int { return len(k.tables) }

func (k *editKeys) AppendKeys(keys []Key, table int, role KeyRole, positions []uint32) []Key {
	runs, moves := k.tables[table].runs, k.tables[table].moves[role]
	shortest, longest := k.store.Lengths()
	for _, position := range positions {
		codes := k.codes(position)
		for i := range moves {
			length := len(codes) - moves[i].Growth
			if length < shortest || length > longest {
				continue
			}
			if hash, ok := hashRuns(codes, length, runs, moves[i].Shifts); ok {
				keys = append(keys, keyOf(hash, position))
			}
		}
	}
	return keys
}

// hashRuns returns the key of a string of some length whose runs have moved to these places in codes.
func hashRuns(codes []byte, length int, runs []segments.Run, shifts []int) (uint64, bool) {
	hash := uint64(length) << 56
	for i, run := range runs {
		from, to := run.Bounds(length)
		from, to = from+shifts[i], to+shifts[i]
		if from < 0 || to > len(codes) {
			return 0, false
		}
		for ; to-from >= 8; from += 8 {
			hash = mix(hash, binary.LittleEndian.Uint64(codes[from:]))
		}
		// Codes have room for a word after their end.
		tail := binary.LittleEndian.Uint64(codes[from : from+8])
		hash = mix(hash, tail&(1<<(uint(to-from)*8%64)-1))
	}
	return hash, true
}

// AppendSignatures flips a bit for the first a of a string, another for its second a, and so on.
func (k *editKeys) AppendSignatures(signatures []Signature, positions []uint32) []Signature {
	const bitsApart = 5 // so 26 consecutive letters fill the bits
	var counts [256]uint8
	signatures = slices.Grow(signatures, len(positions))
	for _, position := range positions {
		s, codes := Signature{Tolerance: k.tolerance}, k.codes(position)
		for _, code := range codes {
			s.flip(bitsApart*uint(code) + uint(counts[code]))
			counts[code]++
		}
		for _, code := range codes {
			counts[code] = 0
		}
		signatures = append(signatures, s)
	}
	return signatures
}
