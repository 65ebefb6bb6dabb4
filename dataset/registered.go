package dataset

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/mamushi/mamushi/dataset/internal/input"
	"github.com/mamushi/mamushi/dataset/internal/registry"
	"github.com/mamushi/mamushi/internal/option"
)

// cellSource shows the rows of a registered format as lines of tab-separated cells.
type cellSource struct {
	registry.Format
	ctx  context.Context
	rows registry.Rows
	line []byte
}

func (s *Source) openCells(format registry.Format) error {
	if format.Named && s.options.SkipLines > 0 {
		return errNoLines
	}
	file, err := s.in.Whole()
	if err != nil {
		return err
	}
	c := &cellSource{Format: format, ctx: s.in.Context()}
	chosen := false
	err = c.guard(func() (err error) {
		c.rows, err = format.Open(c.ctx, file, func(parts []string, likeliest int) (int, error) {
			chosen = true
			if s.options.Part == "" && len(parts) > 1 {
				s.warn("only %s is read, of %s; pick with %s", input.Quote(parts[likeliest]), quoteSome(parts), option.FilePart)
				return likeliest, nil
			}
			return s.choosePart(parts)
		})
		return err
	})
	if err != nil {
		return err
	}
	first := 1
	if format.Named {
		first = 0
	}
	s.cells, s.lines, s.format, s.unit = c, input.FromFunc(first, c.next), "tsv", "row"
	if s.options.Part != "" && !chosen {
		return errNoParts
	}
	s.lines.Skip(s.options.SkipLines)
	s.lines.Sample()
	return s.lines.Err()
}

// guard keeps a library's panic on a damaged file from ending the program.
func (c *cellSource) guard(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the %s file is damaged (%q); fetch or write it again", c.Name, fmt.Sprint(cause))
		}
	}()
	err = call()
	if c.ctx.Err() != nil {
		return c.ctx.Err()
	}
	return err
}

func (c *cellSource) next() ([]byte, error) {
	var cells [][]byte
	if err := c.guard(func() (err error) {
		cells, err = c.rows.Next()
		return err
	}); err != nil {
		return nil, err
	}
	line := c.line[:0]
	for i, cell := range cells {
		if i > 0 {
			line = append(line, '\t')
		}
		if bytes.IndexByte(cell, '\t') >= 0 || bytes.IndexByte(cell, '"') >= 0 {
			line = append(append(append(line, '"'), bytes.ReplaceAll(cell, []byte(`"`), []byte(`""`))...), '"')
		} else {
			line = append(line, cell...)
		}
	}
	if len(cells) > 0 && len(bytes.TrimSpace(line)) == 0 {
		line = append(line[:0], `""`...) // an empty row, as against a blank line
	}
	c.line = line
	if len(line) > input.MaxLine {
		return nil, errors.New("a row is longer than the limit of 64 MiB; leave out the columns that are not needed")
	}
	return line, nil
}
