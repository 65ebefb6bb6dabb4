package table

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/mamushi/mamushi/dataset/internal/input"
)

func (t *Table) openDelimited() {
	if t.config.Named {
		t.openNamed()
		return
	}
	t.ignoreHeaderOptionForQueries()
	t.awaitData()
	t.delimiter = t.findDelimiter(t.lines.Sample())
	t.read = t.delimitedReader()
	rows := t.sampleRows()
	t.comments = t.findCommentRule(rows)
	var above Row // the last comment before any other row
	for _, row := range rows {
		if !t.isComment(row) {
			t.Sample = append(t.Sample, row)
		} else if t.skipComment(row); t.Sample == nil {
			above = row
		}
	}
	if len(t.Sample) > 0 {
		t.findHeader(above)
		t.findPhrase()
	}
}

func (t *Table) openNamed() {
	t.delimiter, t.comments.never, t.read = '\t', true, t.delimitedReader()
	t.Sample = t.sampleRows()
	if len(t.Sample) > 0 {
		for _, name := range t.Sample[0].Cells {
			t.Names = append(t.Names, string(name))
		}
		t.Sample, t.bodyFrom = t.Sample[1:], 1
	}
}

// ignoreHeaderOptionForQueries keeps the first row of the queries if a Header of "yes" was meant only for the data.
func (t *Table) ignoreHeaderOptionForQueries() {
	if t.config.Header != "yes" || t.config.Expected == nil {
		return
	}
	sample := t.lines.Sample()
	lines := Content(sample)
	delimiter := t.findDelimiter(sample)
	if !slices.ContainsFunc(lines[:min(len(lines), maxPreamble)], func(line []byte) bool { return t.hasExpected(Split(nil, line, delimiter)) }) {
		t.config.Header = ""
	}
}

// awaitData waits, on a live stream, while all that has arrived could be comments and a header.
func (t *Table) awaitData() {
	for t.lines.Live {
		sample := t.lines.Sample()
		if lines := Content(sample); len(lines) > 0 {
			cells := Split(nil, lines[0], t.findDelimiter(sample))
			if len(lines) > 1 || len(cells) < t.config.Dimension && t.config.Header != "yes" {
				return
			}
			names := !t.config.Text && count(cells, t.config.IsValue) == 0 && !slices.ContainsFunc(cells[1:], isMissing)
			if t.config.Header == "no" || t.config.Header == "" && !names && !t.hasGivenName(cells) && !t.numberedNames(cells) {
				return
			}
		}
		if len(sample) > maxPreamble || !t.lines.More() {
			return
		}
	}
}

func (t *Table) findDelimiter(sample []input.Line) byte {
	if len(sample) > 0 {
		if d, ok := bytes.CutPrefix(sample[0].Text, []byte("sep=")); ok && len(d) == 1 && d[0] != '"' {
			return d[0]
		}
	}
	lines := Content(sample)
	switch {
	case t.config.Format == "tsv":
		return '\t'
	case t.config.Format == "spaces":
		return Spaces
	case t.config.Format == "csv":
		delimiter, _ := FindDelimiter(lines, ";,", t.config.IsValue)
		return cmp.Or(delimiter, ',')
	case t.config.Decimal == "comma":
		delimiter, _ := FindDelimiter(lines, "\t;|", t.config.IsValue)
		if delimiter != 0 || !bytes.Contains(bytes.Join(lines, nil), []byte(`"`)) {
			return cmp.Or(delimiter, Spaces)
		}
	case t.config.Text:
		delimiter, _ := FindDelimiter(lines, Delimiters, t.config.IsValue)
		if delimiter == 0 && t.config.Spaced && len(lines) > 0 && !t.hasGivenName(lines[:1]) && spacedColumns(sample) {
			return Spaces
		}
		return cmp.Or(delimiter, '\t')
	}
	return numericDelimiter(lines, t.config.IsValue)
}

func (t *Table) delimitedReader() func() (Row, bool) {
	var cells [][]byte
	return func() (Row, bool) {
		for above := (gap{}); ; {
			line, ok := t.lines.Next()
			if !ok {
				return Row{}, false
			}
			var open bool
			text := line.Text
			cells, open = split(cells[:0], text, t.delimiter)
			if open {
				if mark, _ := commentMark(text); mark == 0 || opensVector(text) {
					text, cells, t.err = t.joinQuoted(line)
					if t.err != nil {
						return Row{}, false
					}
				}
			}
			if len(cells) > input.MaxDimension {
				t.err = input.Errorf(line.Number, "%w", errTooWide)
				return Row{}, false
			}
			switch blank := len(bytes.TrimSpace(text)) == 0; {
			case blank && len(cells) < 2:
				above.blank.Add(line.Number, 1)
			case blank || !slices.ContainsFunc(cells, filled):
				above.empty.Add(line.Number, 1)
			default:
				if above != (gap{}) {
					t.gaps = append(t.gaps, above)
				}
				return Row{Cells: cells, Line: line.Number, text: text}, true
			}
		}
	}
}

// joinQuoted reads on to the end of a row whose quoted cells hold line breaks.
func (t *Table) joinQuoted(first input.Line) (text []byte, cells [][]byte, err error) {
	const mostCells = 1000 // that span lines; each has the row split again
	text = bytes.Clone(first.Text)
	for spans := 0; len(text) <= input.MaxLine && spans < mostCells; {
		line, ok := t.lines.Next()
		if !ok {
			break
		}
		text = append(append(text, '\n'), line.Text...)
		if closingQuote(line.Text, 0) < 0 {
			continue
		}
		if _, end, _ := unquote(line.Text, -1, t.delimiter); end < 0 {
			break
		}
		var open bool
		cells, open = split(cells[:0], text, t.delimiter)
		if !open {
			return text, cells, nil
		}
		spans++
	}
	return nil, nil, cmp.Or(t.lines.Err(), input.Errorf(first.Number, "a quote opens a cell and is not closed; close it, and double any quote inside a cell"))
}

// commentRule holds what tells a comment from a row whose label starts like one, as "#ff0000" and GloVe's "%" do.
type commentRule struct {
	never, always bool
	values, width int  // in a usual row
	firstLine     int  // of those that are no comment
	headed        bool // that line has no values
}

func (t *Table) findCommentRule(rows []Row) (rule commentRule) {
	var plain, unmarked []Row
	for _, row := range rows {
		if mark, _ := commentMark(row.text); mark == 0 && t.values(row) > 0 {
			plain = append(plain, row)
		}
		if mark, _ := commentMark(row.text); mark == 0 {
			unmarked = append(unmarked, row)
		}
	}
	if len(unmarked) > 0 {
		rule.firstLine, rule.headed = unmarked[0].Line, t.values(unmarked[0]) == 0
		rule.width = Commonest(unmarked, func(row Row) int { return len(row.Cells) })
	}
	rule.values = Commonest(plain, t.values)
	rule.always = 2*count(plain, func(row Row) bool { return t.config.IsValue(row.Cells[0]) }) > len(plain)
	rule.never = t.config.Text && !slices.ContainsFunc(rows, func(row Row) bool { return len(row.Cells) > 1 })
	return rule
}

func (t *Table) isComment(row Row) bool {
	mark, isClear := commentMark(row.text)
	switch {
	case mark == 0 || t.comments.never:
		return false
	case t.comments.always || mark == len(row.text):
		return true
	case isClear && t.delimiter != Spaces:
		rule := t.comments
		return rule.values == 0 || t.values(row) != rule.values || len(row.Cells) != rule.width || rule.headed && row.Line < rule.firstLine
	case isClear:
		return t.comments.values == 0 || 2*t.values(row) <= t.comments.values
	}
	return t.values(row) == 0 && (t.comments.values > 0 || !t.config.Text)
}

func (t *Table) values(row Row) int { return count(row.Cells, t.config.IsValue) }
