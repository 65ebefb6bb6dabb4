package metric

import (
	"strings"
	"unsafe"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

// letterStore is a list of strings of one length. For their keys it also has them as rows of one
// byte a symbol. Symbols that share a byte only make more objects share a key.
type letterStore struct {
	*list[string]
	rows  []uint64
	words int
}

func (m stringHamming) NewStore() Store[string] { return &letterStore{list: newList[string](m)} }

func (s *letterStore) Append(object string) {
	s.rows = appendLetters(s.rows, object)
	if s.Len() == 0 {
		s.words = len(s.rows)
	}
	s.list.Append(strings.Clone(object)) // it might keep a far longer string in memory
}

func appendLetters(rows []uint64, text string) []uint64 {
	for letters := 0; text != ""; letters++ {
		if letters%8 == 0 {
			rows = grow.Append(rows, 0)
		}
		symbol, size := kernel.NextSymbol(text)
		rows[len(rows)-1] |= uint64(byte(symbol)) << (letters % 8 * 8)
		text = text[size:]
	}
	return rows
}

func (s *letterStore) Truncate(n int) {
	s.list.Truncate(n)
	s.rows = s.rows[:n*s.words]
}

func (s *letterStore) Select(positions []uint32) Store[string] {
	chosen := stringHamming{}.NewStore()
	for _, position := range positions {
		chosen.Append(s.objects[position])
	}
	return chosen
}

func (s *letterStore) Bytes() int { return s.list.Bytes() + 8*cap(s.rows) }

func (s *letterStore) View(position uint32) ([]byte, bool) {
	return unsafe.Slice(unsafe.StringData(s.objects[position]), len(s.objects[position])), true
}
