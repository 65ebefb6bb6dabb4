package page

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/mamushi/mamushi/internal/escape"
)

const (
	lineWidth = 100
	gutter    = 2
)

// WriteText writes the page without its charts, for a terminal.
func (p Page) WriteText(w io.Writer) error {
	var t text
	t.paragraph("", p.Title)
	t.paragraph("", p.Subtitle)
	for _, section := range p.Sections {
		t.section(section)
	}
	_, err := io.WriteString(w, t.String())
	return err
}

type text struct{ strings.Builder }

func (t *text) line(line string) {
	t.WriteString(strings.TrimRight(escape.Terminal(line), " ") + "\n")
}

// paragraph wraps words after a lead-in, which later lines replace with spaces.
func (t *text) paragraph(lead, words string) {
	line, breakable := lead, false
	for word := range strings.SplitSeq(words, " ") {
		if breakable && width(line)+width(word) > lineWidth {
			t.line(line)
			line = strings.Repeat(" ", width(lead))
		}
		line = line + word + " "
		breakable = strings.TrimRight(word, "0123456789") == word // a unit stays with its number
	}
	if words != "" {
		t.line(line)
	}
}

func (t *text) section(s Section) {
	t.line("")
	t.paragraph("", s.Heading)
	names := 0
	for _, fact := range s.Facts {
		names = max(names, width(fact.Name))
	}
	for _, fact := range s.Facts {
		t.paragraph(fmt.Sprintf("  %-*s  ", names, fact.Name), fact.Value)
	}
	for i, table := range s.Tables {
		if i > 0 || len(s.Facts) > 0 {
			t.line("")
		}
		t.table(table)
	}
	for _, note := range s.Notes {
		t.paragraph("  ", note)
	}
	for _, advice := range s.Advice {
		t.paragraph("  ", advice.Text)
		if advice.Code != "" {
			t.line("      " + advice.Code)
		}
	}
}

func (t *text) table(table Table) {
	t.paragraph("  ", table.Caption)
	header := Row{}
	for _, column := range table.Columns {
		header.Cells = append(header.Cells, column.Name)
	}
	rows := append([]Row{header}, table.Rows...)
	widths := make([]int, len(table.Columns))
	for _, row := range rows {
		for i, cell := range row.Cells {
			widths[i] = max(widths[i], width(cell))
		}
	}
	t.groupHeadings(table.groups(), widths)
	for _, row := range rows {
		line := "  "
		for i, cell := range row.Cells {
			padding := strings.Repeat(" ", widths[i]-width(cell))
			if table.Columns[i].Left {
				cell, padding = padding, cell
			}
			line += padding + cell + strings.Repeat(" ", gutter)
		}
		t.line(line + row.Remark)
	}
}

// groupHeadings centres each heading in a rule over its columns, and widens them if it must.
func (t *text) groupHeadings(groups []group, widths []int) {
	line := "  "
	for _, g := range groups {
		spare := gutter*(g.Span-1) - width(g.Name)
		for _, w := range widths[:g.Span] {
			spare += w
		}
		if spare < 0 {
			widths[0], spare = widths[0]-spare, 0
		}
		left := strings.Repeat(" ", spare/2)
		right := strings.Repeat(" ", spare-spare/2)
		if g.Name != "" && spare >= 4 {
			left = strings.Repeat("-", spare/2-1) + " "
			right = " " + strings.Repeat("-", spare-spare/2-1)
		}
		line += left + g.Name + right + strings.Repeat(" ", gutter)
		widths = widths[g.Span:]
	}
	if groups != nil {
		t.line(line)
	}
}

func width(s string) int { return utf8.RuneCountInString(escape.Terminal(s)) }
