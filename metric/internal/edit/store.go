package edit

import (
	"encoding/binary"
	"math"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/internal/lazy"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

// minFilteredStrings is the number of strings from which a filter on their letters is worth its memory.
const minFilteredStrings = 256

// Store keeps strings as one byte a symbol, for the kernels. Where two symbols share a code,
// distances between codes are only lower bounds.
type Store struct {
	damerau  bool // whether a swap of neighbours counts as one edit
	texts    kernel.EditTexts
	alphabet alphabet

	shortest, longest int // bounds on the number of codes in a string

	// The strings that are not ASCII, end to end. There is an end for each position up to the last of them.
	originals    []byte
	originalEnds []int
	scratch      []byte

	// Only scans need these, so the first scan makes them.
	filters lazy.Guard
	sieve   kernel.EditSieve // a bit-sliced index of the letters in each string
	inSieve int              // how many strings the sieve holds
	bags    []kernel.EditBag // letter counts, if the strings are phrases
}

// NewStore returns an empty Store, under Damerau's distance or else Levenshtein's.
func NewStore(damerau bool) *Store { return &Store{damerau: damerau, shortest: math.MaxInt} }

// Len returns the number of strings.
func (s *Store) Len() int { return s.texts.Len() }

// Expect says how many strings are to come.
func (s *Store) Expect(plan grow.Plan) { s.texts.Plan = plan }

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
			code, ascii = s.alphabet.assign(symbol), false
		}
		s.scratch, rest = append(s.scratch, code), rest[size:]
	}
	if !ascii {
		s.originalEnds = grow.Room(s.originalEnds, s.Len()+1-len(s.originalEnds), s.Len(), s.texts.Plan)
		for len(s.originalEnds) < s.Len() {
			s.originalEnds = append(s.originalEnds, len(s.originals))
		}
		s.originals = append(grow.Room(s.originals, len(object), s.Len(), s.texts.Plan), object...)
		s.originalEnds = append(s.originalEnds, len(s.originals))
	}
	s.texts.Append(s.scratch)
	s.shortest = min(s.shortest, len(s.scratch))
	s.longest = max(s.longest, len(s.scratch))
	s.filters.Outdate()
}

// hasFilters builds the sieve and the bags if need be, and reports whether a scan may use them.
func (s *Store) hasFilters(sink scan.Sink) bool {
	// A scan without them takes a good share of building them, so the first one does not wait.
	return s.Len() >= minFilteredStrings &&
		s.filters.Ready(lazy.Scans*int64(s.Len()), s.Len(), func() bool { return sink.Limit() >= 0 }, s.extendFilters)
}

// extendFilters takes in some more strings, and reports whether the filters have them all.
func (s *Store) extendFilters() bool {
	const stepCodes = 1 << 16
	plan, phrases := grow.Plan{Objects: s.Len(), Sure: true}, s.holdsPhrases()
	s.sieve.Plan = plan
	for work := 0; work < stepCodes && s.inSieve < s.Len(); s.inSieve++ {
		text := s.texts.At(uint32(s.inSieve))
		s.sieve.Toggle(s.inSieve, text)
		work += 1 + len(text)
	}
	for work := 0; phrases && work < stepCodes && len(s.bags) < s.Len(); {
		text := s.texts.At(uint32(len(s.bags)))
		s.bags = append(grow.Room(s.bags, 1, len(s.bags), plan), kernel.NewEditBag(text))
		work += 1 + len(text)
	}
	return s.inSieve == s.Len() && (!phrases || len(s.bags) == s.Len())
}

// Truncate drops all but the first n strings.
func (s *Store) Truncate(n int) {
	for ; s.inSieve > n; s.inSieve-- {
		s.sieve.Toggle(s.inSieve-1, s.texts.At(uint32(s.inSieve-1)))
	}
	if n < len(s.originalEnds) {
		s.originals, s.originalEnds = s.originals[:s.originalStart(uint32(n))], s.originalEnds[:n]
	}
	s.bags = s.bags[:min(n, len(s.bags))]
	s.texts.Truncate(n)
	s.filters.Outdate()
}

func (s *Store) originalStart(position uint32) int {
	if position == 0 {
		return 0
	}
	return s.originalEnds[position-1]
}

// View returns the bytes of a stored string, which are valid until the store changes.
func (s *Store) View(position uint32) ([]byte, bool) {
	if int(position) < len(s.originalEnds) {
		if original := s.originals[s.originalStart(position):s.originalEnds[position]]; len(original) > 0 {
			return original, true
		}
	}
	return s.texts.At(position), true
}

func (s *Store) view(position uint32) string {
	text, _ := s.View(position)
	return unsafe.String(unsafe.SliceData(text), len(text))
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
func (s *Store) Bytes() (total int) {
	s.filters.Do(func() { total = s.sieve.Bytes() + cap(s.bags)*len(kernel.EditBag{}) })
	return total + s.texts.Bytes() + cap(s.originals) + 8*cap(s.originalEnds)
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
	if s.holdsPhrases() && length > maxWordLength && length <= kernel.EditByLengthQuery {
		scanned = length / 4 * max(1, length/kernel.EditShortQuery)
	}
	if s.damerau {
		return 2 * length * length, 2 * cut, 8 * scanned
	}
	return full, cut, scanned
}
