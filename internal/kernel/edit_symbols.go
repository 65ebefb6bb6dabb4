package kernel

import (
	"math/bits"
	"unicode/utf8"
)

// strayByte is added to a byte that is no part of valid UTF-8. The sum is a
// surrogate, which valid text never holds, so different strings stay different.
const strayByte = 0xDC00

// NextSymbol returns the first symbol of a text that is not empty, and its size in
// bytes. A symbol is a code point, or a byte that is no part of one.
func NextSymbol(text string) (symbol rune, size int) {
	symbol, size = utf8.DecodeRuneInString(text)
	if symbol == utf8.RuneError && size == 1 {
		symbol = strayByte + rune(text[0])
	}
	return symbol, size
}

// AppendSymbols appends the symbols of text.
func AppendSymbols(symbols []rune, text string) []rune {
	for i := 0; i < len(text); {
		symbol, size := rune(text[i]), 1
		if symbol >= utf8.RuneSelf {
			symbol, size = NextSymbol(text[i:])
		}
		symbols = append(symbols, symbol)
		i += size
	}
	return symbols
}

// editAbsent is the class of every symbol that is neither ASCII nor in the pattern.
const editAbsent = utf8.RuneSelf

// editAlphabet numbers the symbols of a pattern densely. ASCII is its own class.
type editAlphabet struct {
	slots   []editSlot // open addressing, at most a quarter full
	classes int
}

type editSlot struct {
	symbol rune
	class  int32
}

// editWiden copies the bytes of text to classes, and says whether those are its classes.
func editWiden(classes []int32, text string) (ascii bool) {
	classes = classes[:len(text)]
	var all byte
	for i := range len(text) {
		classes[i], all = int32(text[i]), all|text[i]
	}
	return all < utf8.RuneSelf
}

// build starts afresh, and returns the classes of a pattern in the memory of spare.
func (a *editAlphabet) build(spare []int32, pattern string) []int32 {
	a.slots, a.classes = a.slots[:0], editAbsent+1
	symbols := editResize(spare, len(pattern))
	if editWiden(symbols, pattern) {
		return symbols
	}
	symbols = AppendSymbols(symbols[:0], pattern)
	for i, symbol := range symbols {
		if symbol < utf8.RuneSelf {
			continue
		}
		if len(a.slots) == 0 {
			a.slots = editResize(a.slots, 4<<bits.Len(uint(min(len(symbols)-i, utf8.MaxRune))))
			clear(a.slots)
		}
		slot := a.find(symbol)
		if slot.symbol == 0 {
			*slot = editSlot{symbol, int32(a.classes)}
			a.classes++
		}
		symbols[i] = slot.class
	}
	return symbols
}

func (a *editAlphabet) find(symbol rune) *editSlot {
	size := uint64(len(a.slots))
	for i := uint64(uint32(symbol)*0x9E3779B1) * size >> 32; ; i = (i + 1) & (size - 1) {
		if slot := &a.slots[i]; slot.symbol == symbol || slot.symbol == 0 {
			return slot
		}
	}
}

// next is NextSymbol with the class for the symbol, for text that starts above ASCII.
func (a *editAlphabet) next(text string) (class int32, size int) {
	symbol, size := NextSymbol(text)
	if len(a.slots) == 0 {
		return editAbsent, size
	}
	return max(a.find(symbol).class, editAbsent), size
}

// editResize returns n elements of any value, in the memory of s if that is enough.
func editResize[E any](s []E, n int) []E {
	if n > cap(s) {
		return make([]E, n, n+n/4)
	}
	return s[:n]
}
