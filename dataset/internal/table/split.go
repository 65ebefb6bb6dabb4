package table

import (
	"bytes"

	"github.com/mamushi/mamushi/dataset/internal/input"
)

// Spaces is the delimiter that stands for any run of spaces and tabs.
const Spaces = ' '

// Split appends the trimmed and unquoted cells of one line to cells. A quote that is never closed is ordinary text.
// It stops soon after the limit on a row's length.
func Split(cells [][]byte, line []byte, delimiter byte) [][]byte {
	cells, _ = split(cells, line, delimiter)
	return cells
}

// split also reports whether a quoted cell may go on in the next line.
func split(cells [][]byte, line []byte, delimiter byte) (_ [][]byte, open bool) {
	for i := 0; len(cells) <= input.MaxDimension; i++ {
		i = skipBlanks(line, i, delimiter)
		if i == len(line) && delimiter == Spaces {
			break
		}
		cell, end := []byte(nil), -1
		if i < len(line) && line[i] == '"' {
			var closed bool
			cell, end, closed = unquote(line, i, delimiter)
			// Tab-separated files often hold bare quotes, so one that a tab follows does not open a cell.
			open = open || !closed && delimiter != Spaces && (delimiter != '\t' || bytes.IndexByte(line[i:], '\t') < 0)
		}
		if end < 0 {
			end = cellEnd(line, i, delimiter)
			last := end
			for last > i && blank(line[last-1]) {
				last--
			}
			cell = line[i:last]
		}
		cells, i = append(cells, cell), end
		if i == len(line) {
			break
		}
	}
	return cells, open
}

func blank(c byte) bool { return c == ' ' || c == '\t' }

func skipBlanks(line []byte, i int, delimiter byte) int {
	for i < len(line) && (line[i] == ' ' || line[i] == '\t' && delimiter != '\t') {
		i++
	}
	return i
}

func cellEnd(line []byte, i int, delimiter byte) int {
	if delimiter != Spaces {
		if n := bytes.IndexByte(line[i:], delimiter); n >= 0 {
			return i + n
		}
		return len(line)
	}
	for i < len(line) && !blank(line[i]) {
		i++
	}
	return i
}

// unquote reads the quoted cell at line[start]. The end is -1 unless a closing quote ends the cell.
func unquote(line []byte, start int, delimiter byte) (cell []byte, end int, closed bool) {
	i := closingQuote(line, start+1)
	if i < 0 {
		return nil, -1, false
	}
	end = i + 1
	if delimiter != Spaces {
		end = skipBlanks(line, end, delimiter)
	}
	if end < len(line) && line[end] != delimiter && line[end] != '\t' {
		return nil, -1, true
	}
	cell = bytes.Trim(line[start+1:i], " \t")
	if bytes.IndexByte(cell, '"') >= 0 {
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	return cell, end, true
}

// closingQuote finds the first quote from i on that is not doubled, or returns -1.
func closingQuote(line []byte, i int) int {
	for ; i < len(line); i++ {
		if line[i] == '"' {
			if i+1 == len(line) || line[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}
