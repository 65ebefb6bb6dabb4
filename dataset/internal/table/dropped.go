package table

import (
	"cmp"
	"slices"

	"github.com/mamushi/mamushi/dataset/internal/input"
	"github.com/mamushi/mamushi/internal/option"
)

// Tally counts lines of one sort, and remembers the first.
type Tally struct{ First, Count int }

// Add counts n more lines, which start at the given one.
func (t *Tally) Add(line, n int) {
	if t.Count == 0 {
		t.First = line
	}
	t.Count += n
}

// String returns "1 row" or "3 rows".
func (t Tally) String() string { return input.Counted(t.Count, "row") }

// gap is the lines without content between two that have some.
type gap struct {
	empty Tally // rows of bare separators
	blank Tally
}

func (g gap) line() int { return cmp.Or(g.empty.First, g.blank.First) }

// closeGaps accounts for the gaps above a row of data. Those in the titles and at the end of a table move no id.
func (t *Table) closeGaps(row Row) error {
	for ; len(t.gaps) > 0 && t.gaps[0].line() < row.Line; t.gaps = t.gaps[1:] {
		g := t.gaps[0]
		if g.line() < t.bodyFrom {
			continue
		}
		if len(t.Types) > 1 || t.bodyFrom == 0 && row.Line == t.firstLine() {
			t.blanks += g.blank.Count
		} else if g.blank.Count > 0 { // in a table of one column, that is how a missing cell looks
			g.empty.Add(g.blank.First, g.blank.Count)
		}
		if !t.config.SkipBad {
			t.Empty.Add(g.empty.First, g.empty.Count)
			continue
		}
		for range g.empty.Count {
			if err := t.config.Tolerate(input.Errorf(g.empty.First, "the row is empty")); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *Table) firstLine() int {
	if len(t.Sample) == 0 {
		return 0
	}
	return t.Sample[0].Line
}

// skipComment counts a comment, and records for a warning one that looks like a row of data.
func (t *Table) skipComment(row Row) {
	t.skipped++
	if rule := t.comments; rule.width > 1 && row.Line > rule.firstLine && len(row.Cells) == rule.width && t.delimiter != Spaces &&
		t.values(row) >= rule.values-1 && (rule.values != 1 || slices.ContainsFunc(row.Cells, t.config.IsValue)) {
		t.Commented.Add(row.Line, 1)
	}
}

// Notes lists what was assumed and skipped so far.
func (t *Table) Notes() []option.Text {
	notes := slices.Clone(t.notes)
	if t.Numbers.Mark == ',' {
		notes = append(notes, option.Sprintf("decimal commas"))
	}
	if t.skipped > 0 {
		notes = append(notes, option.Sprintf("skipped %s", input.Counted(t.skipped, "comment line")))
	}
	if t.blanks > 0 {
		notes = append(notes, option.Sprintf("skipped %s", input.Counted(t.blanks, "blank line")))
	}
	return notes
}

func (t *Table) note(format string, args ...any) {
	note := option.Sprintf(format, args...)
	if !slices.ContainsFunc(t.notes, func(old option.Text) bool { return slices.Equal(old, note) }) {
		t.notes = append(t.notes, note)
	}
}
