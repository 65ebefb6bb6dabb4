package table

import (
	"bytes"
	"errors"
	"regexp"
)

// How programs other than JSON writers print a vector.
var (
	// opening starts (1, 2), {1,2}, array([1, 2]), tensor([1, 2]), ARRAY[1,2], c(1, 2) and PostgreSQL's [0:1]={1,2}.
	opening = regexp.MustCompile(`^(?:[\[({]|c\(|ARRAY\[|[A-Za-z][\w.]*\([\[(])`)
	// dressing is what such a vector holds besides numbers and brackets.
	dressing = regexp.MustCompile(`^(?:\[-?\d+:-?\d+\])+=|^ARRAY|^c\b|,\s*(?:dtype|device|grad_fn|requires_grad|shape|size)=(?:\([^()]*\)|[^,()]*)|\b(?:(?:np|numpy|torch)\.)?(?:array|tensor|list|matrix|DenseVector)\b`)
	// scalar is one number as NumPy 2 and Python's decimal print it.
	scalar = regexp.MustCompile(`\b(?:(?:np|numpy)\.(?:(?:float|u?int)\d+|longdouble)|Decimal|tensor)\('?([^\[\]()',]*)'?\)|\bnp\.(True|False)_`)
	// accounting is a negative amount, and not a pair.
	accounting = regexp.MustCompile(`^\([1-9]\d{0,2}(,\d{3})+(\.\d+)?\)$`)

	errElided = errors.New(`the vector was printed with "..." in place of some numbers, which are lost; write the file again from the arrays, as with to_parquet, or with tolist() before to_csv`)
)

// plainList returns a vector with nothing in it but brackets, separators and items.
func plainList(cell []byte) []byte {
	if !bytes.ContainsAny(cell, "(=_A") {
		return cell
	}
	return dressing.ReplaceAll(scalar.ReplaceAll(cell, []byte("$1$2")), nil)
}

func isElision(item []byte) bool {
	return bytes.HasSuffix(item, []byte("...")) || bytes.HasSuffix(item, []byte("…"))
}

// isPrintedVector reports whether a cell is a vector in another spelling than square brackets.
// Since text has round brackets too, all of the first items must be numbers.
func isPrintedVector(cell []byte) bool {
	if len(cell) < 3 || IsList(cell) {
		return false
	}
	if last := cell[len(cell)-1]; last != ')' && last != '}' && last != ']' && !isElision(cell) || !opening.Match(cell) || accounting.Match(cell) {
		return false
	}
	plain := plainList(cell)
	numbers := 0
	items := 0
	for item := range bytes.FieldsFuncSeq(plain, endsItemRune) {
		item = unquoted(item)
		if IsNumber(item) || IsBit(item) {
			numbers++
		} else if !isMissing(item) && !isElision(item) {
			return false
		}
		items++
		if items == 32 {
			break
		}
	}
	// "(5)" is a negative amount or a footnote, and "{0}" a placeholder.
	return numbers > 0 && (items > 1 || bytes.ContainsAny(plain, ",[") || cell[0] == '{' && bytes.Contains(cell, []byte(".")))
}

// IsVector reports whether a cell is a list of numbers, in any spelling.
func IsVector(cell []byte) bool { return isNumberList(cell) || isPrintedVector(cell) }

func endsItemRune(r rune) bool { return r < 128 && endsItem[r] }

// opensVector reports whether a line ends inside a quoted vector, as it does where NumPy wraps a long one.
func opensVector(line []byte) bool {
	last := bytes.LastIndexByte(line, '"')
	if last < 0 || bytes.Count(line, []byte(`"`))%2 == 0 || !opening.Match(line[last+1:]) {
		return false
	}
	return IsVector(append(bytes.Clone(line[last+1:]), ']'))
}

var (
	quotedItem = regexp.MustCompile(`'[^'\\]*'|"[^"\\]*"`)
	quotedList = regexp.MustCompile(`^\[(?:\s*(?:` + quotedItem.String() + `)\s*,?)+\]$`)
)

// printedItems reads ['a', 'b'], NumPy's ['a' 'b'], and a vector in any spelling.
func printedItems(cell []byte) (items []string, ok bool) {
	if quotedList.Match(cell) {
		for _, item := range quotedItem.FindAll(cell, -1) {
			items = append(items, string(unquoted(item)))
		}
		return items, true
	}
	if !IsVector(cell) || bytes.Count(cell, []byte("[")) > 1 {
		return nil, false
	}
	for item := range bytes.FieldsFuncSeq(plainList(cell), endsItemRune) {
		items = append(items, string(item))
		if !IsNumber(item) {
			return nil, false
		}
	}
	return items, true
}
