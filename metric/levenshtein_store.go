package metric

import (
	"encoding/binary"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

const (
	// editSieveFrom is the number of strings from which a sieve is worth its memory. That
	// is a filter on the letters of strings, which rules most out without aligning them.
	editSieveFrom = 256
	// editWideCodes is the number of codes that all symbols beyond ASCII share.
	editWideCodes = kernel.EditLastCode + 1 - utf8.RuneSelf
	// editShared owns a code that stands for more than one symbol.
	editShared = -1
)

// editStore keeps strings as one byte a symbol, for the kernels. ASCII is its own code.
// Other symbols are folded onto the rest, which keeps the letters of one script apart.
// Where two do share a code, distances between codes are lower bounds.
type editStore struct {
	swaps  bool // whether the metric is Damerau
	texts  kernel.EditTexts
	sieve  kernel.EditSieve
	sieved int              // how many strings the sieve holds
	bags   []kernel.EditBag // of every string, or of none

	owners        [editWideCodes]rune // the symbol that each code stands for, if any
	originals     []string            // by position, up to the last string that is not ASCII
	originalBytes int
	scratch       []byte
}

func (levenshtein) NewStore() Store[string] { return new(editStore) }

func (levenshtein) LendObject(_ string, data []byte) (string, error) {
	return unsafe.String(unsafe.SliceData(data), len(data)), nil
}

func (s *editStore) Len() int { return s.texts.Len() }

func (s *editStore) Expect(plan grow.Plan) { s.texts.Plan, s.sieve.Plan = plan, plan }

// asciiWords returns the length of a start of text that is all ASCII, in steps of 8 bytes.
func asciiWords(text []byte) (n int) {
	for len(text)-n >= 8 && binary.LittleEndian.Uint64(text[n:])&0x8080808080808080 == 0 {
		n += 8
	}
	return n
}

func (s *editStore) Append(object string) {
	s.scratch = append(s.scratch[:0], object...)
	s.scratch = s.scratch[:asciiWords(s.scratch)]
	ascii := true
	for rest := object[len(s.scratch):]; rest != ""; {
		code, size := rest[0], 1
		if code >= utf8.RuneSelf {
			var symbol rune
			symbol, size = kernel.NextSymbol(rest)
			code, ascii = s.claim(symbol), false
		}
		s.scratch, rest = append(s.scratch, code), rest[size:]
	}
	if !ascii {
		s.originals = append(s.originals, make([]string, s.Len()-len(s.originals))...)
		s.originals = append(s.originals, strings.Clone(object))
		s.originalBytes += len(object)
	}
	s.texts.Append(s.scratch)
	for ; s.sieved < s.Len() && s.Len() >= editSieveFrom; s.sieved++ {
		s.sieve.Toggle(s.sieved, s.texts.At(uint32(s.sieved)))
	}
	s.extendBags()
}

func (s *editStore) claim(symbol rune) byte {
	index := symbol % editWideCodes
	if owner := &s.owners[index]; *owner == 0 {
		*owner = symbol
	} else if *owner != symbol {
		*owner = editShared
	}
	return byte(utf8.RuneSelf + index)
}

// encode appends the codes of a query, and says whether distances from them are exact.
func (s *editStore) encode(codes []byte, query string) (_ []byte, exact bool) {
	exact = true
	for query != "" {
		code, size := query[0], 1
		if code >= utf8.RuneSelf {
			var symbol rune
			symbol, size = kernel.NextSymbol(query)
			index := symbol % editWideCodes
			code = byte(utf8.RuneSelf + index)
			if owner := s.owners[index]; owner == editShared {
				exact = false
			} else if owner != symbol {
				code = kernel.EditNoMatch
			}
		}
		codes, query = append(codes, code), query[size:]
	}
	return codes, exact
}

func (s *editStore) Truncate(n int) {
	for ; s.sieved > n; s.sieved-- {
		s.sieve.Toggle(s.sieved-1, s.texts.At(uint32(s.sieved-1)))
	}
	for last := len(s.originals) - 1; last >= n; last-- {
		s.originalBytes -= len(s.originals[last])
		s.originals[last], s.originals = "", s.originals[:last]
	}
	s.bags = s.bags[:min(n, len(s.bags))]
	s.texts.Truncate(n)
}

// view returns a stored string, which is good until the store changes.
func (s *editStore) view(position uint32) string {
	if int(position) < len(s.originals) && s.originals[position] != "" {
		return s.originals[position]
	}
	codes := s.texts.At(position)
	return unsafe.String(unsafe.SliceData(codes), len(codes))
}

func (s *editStore) At(_ string, position uint32) string { return strings.Clone(s.view(position)) }

func (s *editStore) Select(positions []uint32) Store[string] {
	chosen := &editStore{swaps: s.swaps}
	chosen.Expect(grow.Plan{Objects: len(positions), Sure: true})
	for _, position := range positions {
		chosen.Append(s.view(position))
	}
	return chosen
}

func (s *editStore) Bytes() int {
	return s.texts.Bytes() + s.sieve.Bytes() + cap(s.bags)*len(kernel.EditBag{}) + cap(s.originals)*int(unsafe.Sizeof("")) + s.originalBytes
}

func (s *editStore) NewScanner() Scanner[string] { return &editScanner{store: s} }

// editLongTexts is the mean length above which a distance takes several machine words, and a limit saves some.
const editLongTexts = 64

func (s *editStore) Cost() Cost {
	length := s.texts.MeanLength()
	cost := Cost{Full: 2 + length, Cut: 2 + length, Scanned: length * length / 150}
	if length > editLongTexts {
		cost.Full = length * (2 + length/320)
		cost.Cut = cost.Full / min(6, length/editLongTexts)
		cost.Scanned = cost.Cut
	}
	if len(s.bags) > 0 && length > longestWord && length <= kernel.EditAbreastQuery {
		cost.Scanned = length / 4 * max(1, length/kernel.EditShortQuery)
	}
	if s.swaps {
		cost = Cost{Full: 2 * length * length, Cut: 2 * cost.Cut, Scanned: 8 * cost.Scanned}
	}
	return cost
}
