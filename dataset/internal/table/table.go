// Package table reads delimited text, ARFF and JSON Lines as rows of cells, and works out what the columns hold.
//
// The layout is decided once, from a sample of the first lines. Every later row is held to it.
package table

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mamushi/mamushi/dataset/internal/input"
	"github.com/mamushi/mamushi/internal/option"
)

// Config says what is known of a table before reading it.
type Config struct {
	Format    string   // "csv", "tsv", "spaces", "arff", "jsonl", or anything else to work out the delimiter
	Header    string   // "yes", "no" or ""
	Decimal   string   // "point", "comma" or ""
	Names     []string // a row with one of these is the header
	Expected  []string // and so is a row with all of these
	Text      bool     // the objects are text, so spaces do not separate cells
	Ragged    bool     // rows may differ in length
	Booleans  bool     // true and false are numbers
	Dimension int      // the number of values expected in a row, if known
	Named     bool     // the first row is the names, and every other is data
	Padded    bool     // the empty cells at the end of a row may be left out
	Spaced    bool     // columns were asked for, so spaces separate even text if nothing else does
	SkipBad   bool     // a row that is empty or cannot be cut into cells goes to Tolerate
	// Tolerate, if set, gets the error of each row, and returns nil to go on without that row.
	Tolerate func(error) error
	// IsValue, if set, tells data from names and labels in place of the test for a number.
	IsValue func(cell []byte) bool
}

// Row is a row of trimmed cells.
type Row struct {
	Cells [][]byte
	Line  int

	text []byte
	err  error // why it has no cells
}

// Table is a table whose layout is known and whose rows are still to be read.
type Table struct {
	Names   []string // of the columns; nil without a header
	Types   []Type   // of the columns
	Sample  []Row    // the first rows of data
	Numbers Parser

	Empty     Tally // the rows among the data that were left out for having no content
	Commented Tally // the comments among the data that have the shape of a row
	Mixed     []int // the columns of text that have many numbers in them
	Printed   []int // the columns that are text though they hold vectors, since numbers stand beside them

	config    Config
	lines     *input.Lines
	read      func() (Row, bool) // the next row that is not blank; false at the end, or after setting err
	err       error
	delimiter byte // 0 for ARFF and JSON
	comments  commentRule
	claim     Claim
	notes     []option.Text
	skipped   int
	blanks    int
	gaps      []gap // not yet accounted for
	bodyFrom  int   // the line of the header, or the first below a title
	keyed     bool  // the first column is word2vec's keys, whatever they look like
	phrase    phrase
}

// Open reads the start of a table.
func Open(lines *input.Lines, config Config) (*Table, error) {
	t := &Table{config: config, lines: lines}
	t.Numbers.Booleans = config.Booleans
	if config.IsValue == nil {
		t.config.IsValue = func(cell []byte) bool { return meantAsNumber(cell) || config.Booleans && IsBit(cell) }
	}
	if config.Tolerate == nil {
		t.config.Tolerate = func(err error) error { return err }
	}
	switch config.Format {
	case "arff":
		t.openARFF()
	case "jsonl":
		t.openJSON()
	default:
		t.openDelimited()
	}
	if err := cmp.Or(t.err, lines.Err()); err != nil {
		return nil, err
	}
	if t.Types == nil {
		t.classify()
	}
	t.findDecimalMark()
	return t, nil
}

// Each calls emit with each row, which has a cell for every column unless the table is ragged. The cells are reused.
func (t *Table) Each(emit func(Row) error) error {
	rows := 0
	for ; ; rows++ {
		row, ok := t.next(rows)
		if !ok {
			break
		}
		if err := t.closeGaps(row); err != nil {
			return err
		}
		if _, isClear := commentMark(row.text); isClear && !t.comments.never && t.delimiter != Spaces {
			t.note("rows that start as comments do are read as data")
		}
		row, err := t.fit(row)
		if err == nil {
			err = emit(row)
		}
		if err != nil {
			if err = t.config.Tolerate(err); err != nil {
				return err
			}
		}
	}
	return cmp.Or(t.err, t.lines.Err(), t.claim.Check(rows))
}

// fit checks a row against the table's width.
func (t *Table) fit(row Row) (Row, error) {
	n, width := len(row.Cells), len(t.Types)
	switch {
	case row.err != nil || n == width || t.config.Ragged:
		return row, row.err
	case n < width && t.config.Padded:
		row.Cells = append(row.Cells, make([][]byte, width-n)...)
		return row, nil
	case n > width && len(Used(row.Cells)) <= width:
		return row, nil
	case n > width:
		n = len(Used(row.Cells))
	}
	return row, &input.Error{Place: t.Place(row, min(n, width)), Err: t.raggedError(n)}
}

// badRow is what a reader returns for a line that it cannot cut into cells.
func (t *Table) badRow(line int, err error) (Row, bool) {
	err = input.Errorf(line, "%w", err)
	if t.config.SkipBad {
		return Row{Line: line, err: err}, true
	}
	t.err = t.config.Tolerate(err)
	return Row{}, false
}

// Spaced reports whether spaces separate the cells.
func (t *Table) Spaced() bool { return t.delimiter == Spaces }

// Column returns the cells of a column in the sample.
func (t *Table) Column(i int) (cells [][]byte) {
	for _, row := range t.Sample {
		if i < len(row.Cells) {
			cells = append(cells, row.Cells[i])
		}
	}
	return cells
}

func (t *Table) raggedError(cells int) error {
	way := option.Sprintf("add or remove cells")
	if !t.config.Text && t.Names == nil && 2*count(t.Sample, func(row Row) bool { return len(row.Cells) == len(t.Types) }) < len(t.Sample) {
		way = option.Sprintf("for rows of any length, use %s jaccard (sets), msm (series) or hausdorff:dim=N (points)", option.Metric)
	} else if cells > len(t.Types) {
		way = option.Sprintf("remove the extra cells, or quote text that holds the separator")
	}
	return option.Errorf("the row has %s, but the table has %s; %s", input.Counted(cells, "cell"), input.Counted(len(t.Types), "column"), way)
}

func (t *Table) next(index int) (Row, bool) {
	if index < len(t.Sample) {
		return t.Sample[index], true
	}
	for {
		row, ok := t.read()
		if !ok || !t.isComment(row) {
			return t.joinPhrase(row), ok
		}
		t.skipComment(row)
	}
}

// sampleRows reads the rows that start in the sampled lines.
func (t *Table) sampleRows() (rows []Row) {
	for t.lines.Sample(); t.lines.Pending(); {
		row, ok := t.read()
		if !ok {
			break
		}
		row.text = bytes.Clone(row.text)
		row.Cells = slices.Clone(row.Cells)
		for i, cell := range row.Cells {
			row.Cells[i] = bytes.Clone(cell)
		}
		rows = append(rows, row)
	}
	return rows
}

// Place names a cell for an error message.
func (t *Table) Place(row Row, column int) string {
	switch {
	case t.config.Format == "jsonl" && t.Names == nil:
		return fmt.Sprintf("line %d", row.Line)
	case column < len(t.Names) && t.Names[column] != "":
		return fmt.Sprintf("line %d, column %d (%s)", row.Line, column+1, input.Quote(t.Names[column]))
	}
	return fmt.Sprintf("line %d, column %d", row.Line, column+1)
}

// Find returns the columns that have a name, compared exactly or else regardless of case.
func Find(names []string, name string) (found []int) {
	for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for i, candidate := range names {
			if equal(candidate, name) {
				found = append(found, i)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}
