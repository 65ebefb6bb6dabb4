package edit

import (
	"encoding/binary"
	"math"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

const (
	// minFilteredStrings is the number of strings from which a filter on their letters is
	// worth its memory.
	minFilteredStrings = 256
	// wideCodes is the number of codes that all symbols beyond ASCII share.
	wideCodes = kernel.EditLastCode + 1 - utf8.RuneSelf
	// sharedCode marks, in Store.owners, a code that stands for more than one symbol.
	sharedCode = -1
)

// Store keeps strings as one byte a symbol, for the kernels. An ASCII symbol is its own code.
// Any other is taken modulo the number of remaining codes, so the letters of one script seldom
// collide. Where two symbols do share a code, distances between codes are only lower bounds.
type Store struct {
	damerau bool // whether a swap of neighbours counts as one edit
	texts   kernel.EditTexts
	sieve   kernel.EditSieve // a bit-sliced index of the letters in each string
	inSieve int              // how many strings the sieve holds
	bags    []kernel.EditBag // letter counts, of every string or of none

	shortest, longest int // bounds on the number of codes in a string

	owners        [wideCodes]rune // the symbol that each code stands for, if any
	originals     []string        // by position, up to the last string that is not ASCII
	originalBytes int
	scratch       []byte
}

// NewStore returns an empty Store, under Damerau's distance or else Levenshtein's.
func NewStore(damerau bool) *Store { return &Store{damerau: damerau, shortest: math.MaxInt} }

// Len returns the number of strings.
func (s *Store) Len() int { return s.texts.Len() }

// Expect says how many strings are to come.
func (s *Store) Expect(plan grow.Plan) { s.texts.Plan, s.sieve.Plan = plan, plan }

// asciiPrefix returns the length of an ASCII prefix of text, in whole steps of 8 bytes.
func asciiPrefix(text []byte) (n int) {
	for len(text)-n >= 8 && binary.LittleEndian.Uint64(text[n:])&0x8080808080808080 == 0 {
		n += 8
	}
	return n
}

// Append adds a copy of object.
func (s *Store) Append(object string) {
	s.scratch = append(s.scratch[:0], object...)
	s.scratch = s.scratch[:asciiPrefix(s.scratch)]
	ascii := true
	for rest := object[len(s.scratch):]; rest != ""; {
		code, size := rest[0], 1
		if code >= utf8.RuneSelf {
			var symbol rune
			symbol, size = kernel.NextSymbol(rest)
			code, ascii = s.assignCode(symbol), false
		}
		s.scratch, rest = append(s.scratch, code), rest[size:]
	}
	if !ascii {
		s.originals = append(s.originals, make([]string, s.Len()-len(s.originals))...)
		s.originals = append(s.originals, strings.Clone(object))
		s.originalBytes += len(object)
	}
	s.texts.Append(s.scratch)
	s.shortest = min(s.shortest, len(s.scratch))
	s.longest = max(s.longest, len(s.scratch))
	for ; s.inSieve < s.Len() && s.Len() >= minFilteredStrings; s.inSieve++ {
		s.sieve.Toggle(s.inSieve, s.texts.At(uint32(s.inSieve)))
	}
	s.extendBags()
}

// assignCode returns the code of a symbol beyond ASCII, and records who uses it.
func (s *Store) assignCode(symbol rune) byte {
	index := symbol % wideCodes
	if owner := &s.owners[index]; *owner == 0 {
		*owner = symbol
	} else if *owner != symbol {
		*owner = sharedCode
	}
	return byte(utf8.RuneSelf + index)
}

// encode appends the codes of a query, and says whether distances from them are exact.
func (s *Store) encode(codes []byte, query string) (_ []byte, exact bool) {
	exact = true
	for query != "" {
		code, size := query[0], 1
		if code >= utf8.RuneSelf {
			var symbol rune
			symbol, size = kernel.NextSymbol(query)
			index := symbol % wideCodes
			code = byte(utf8.RuneSelf + index)
			if owner := s.owners[index]; owner == sharedCode {
				exact = false
			} else if owner != symbol {
				code = kernel.EditNoMatch
			}
		}
		codes, query = append(codes, code), query[size:]
	}
	return codes, exact
}

// Truncate drops all but the first n strings.
func (s *Store) Truncate(n int) {
	for ; s.inSieve > n; s.inSieve-- {
		s.sieve.Toggle(s.inSieve-1, s.texts.At(uint32(s.inSieve-1)))
	}
	for last := len(s.originals) - 1; last >= n; last-- {
		s.originalBytes -= len(s.originals[last])
		s.originals[last], s.originals = "", s.originals[:last]
	}
	s.bags = s.bags[:min(n, len(s.bags))]
	s.texts.Truncate(n)
}

// view returns a stored string, which is valid until the store changes.
func (s *Store) view(position uint32) string {
	if int(position) < len(s.originals) && s.originals[position] != "" {
		return s.originals[position]
	}
	codes := s.texts.At(position)
	return unsafe.String(unsafe.SliceData(codes), len(codes))
}

// At returns a copy of a string.
func (s *Store) At(_ string, position uint32) string { return strings.Clone(s.view(position)) }

// Select returns a new Store of the strings at the given positions.
func (s *Store) Select(positions []uint32) *Store {
	chosen := NewStore(s.damerau)
	chosen.Expect(grow.Plan{Objects: len(positions), Sure: true})
	for _, position := range positions {
		chosen.Append(s.view(position))
	}
	return chosen
}

// Bytes returns the memory held.
func (s *Store) Bytes() int {
	return s.texts.Bytes() + s.sieve.Bytes() + cap(s.bags)*len(kernel.EditBag{}) + cap(s.originals)*int(unsafe.Sizeof("")) + s.originalBytes
}

// NewScanner returns scratch space for one goroutine.
func (s *Store) NewScanner() *Scanner { return &Scanner{store: s} }

// Cost returns the nanoseconds of a distance, as the fields of metric.Cost mean them.
func (s *Store) Cost() (full, cut, scanned float64) {
	// Above this length a distance takes several machine words, and a limit saves some.
	const longText = 64
	length := s.texts.MeanLength()
	full, cut, scanned = 2+length, 2+length, length*length/150
	if length > longText {
		full = length * (2 + length/320)
		cut = full / min(6, length/longText)
		scanned = cut
	}
	if len(s.bags) > 0 && length > maxWordLength && length <= kernel.EditByLengthQuery {
		scanned = length / 4 * max(1, length/kernel.EditShortQuery)
	}
	if s.damerau {
		return 2 * length * length, 2 * cut, 8 * scanned
	}
	return full, cut, scanned
}
