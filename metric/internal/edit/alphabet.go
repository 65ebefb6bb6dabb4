package edit

import (
	"unicode/utf8"

	"github.com/mamushi/mamushi/internal/kernel"
)

const (
	// wideCodes is the number of codes for the symbols beyond ASCII.
	wideCodes = kernel.EditLastCode + 1 - utf8.RuneSelf
	// probes is how many codes a symbol tries, before it shares one.
	probes = 4
)

// alphabet gives each symbol a code of one byte. An ASCII symbol is its own code. The others
// are in a hash table with linear probing, so a few scripts fit without sharing a code.
type alphabet struct {
	owners [wideCodes]rune // zero where the code is free
	shared [256]bool       // by code
	shares bool            // some code is shared
}

// find returns the code that a symbol owns, or else a free one, or else the one to share.
func (a *alphabet) find(symbol rune) (index int) {
	home := int(symbol % wideCodes)
	for probe := range probes {
		index = (home + probe) % wideCodes
		if a.owners[index] == symbol || a.owners[index] == 0 {
			return index
		}
	}
	return home
}

// assign returns the code of a stored symbol beyond ASCII.
func (a *alphabet) assign(symbol rune) byte {
	index := a.find(symbol)
	code := byte(utf8.RuneSelf + index)
	if a.owners[index] == 0 {
		a.owners[index] = symbol
	} else if a.owners[index] != symbol {
		a.shared[code], a.shares = true, true
	}
	return code
}

// appendCodes appends the codes of a query. A symbol that no stored string has matches nothing.
func (a *alphabet) appendCodes(codes []byte, query string) []byte {
	for query != "" {
		code, size := query[0], 1
		if code >= utf8.RuneSelf {
			var symbol rune
			symbol, size = kernel.NextSymbol(query)
			index := a.find(symbol)
			code = byte(utf8.RuneSelf + index)
			if a.owners[index] != symbol && !a.shared[code] {
				code = kernel.EditNoMatch
			}
		}
		codes, query = append(codes, code), query[size:]
	}
	return codes
}

// isExact reports whether distances from these codes are exact, and not only lower bounds.
func (a *alphabet) isExact(codes []byte) bool {
	for i := 0; a.shares && i < len(codes); i++ {
		if a.shared[codes[i]] {
			return false
		}
	}
	return true
}
