// Package xlsx has package dataset read the sheets of Excel and LibreOffice workbooks. Import it for that effect:
//
//	import _ "github.com/mamushi/mamushi/dataset/xlsx"
//
// A number is read as it is stored, not as it is shown. A formula has the value that was saved with it.
package xlsx

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/mamushi/mamushi/dataset/internal/registry"
	"github.com/xuri/excelize/v2"
)

func init() {
	registry.Register(registry.Format{Name: "xlsx", Member: "xl/workbook.xml", Open: open})
}

// sheet goes over the rows twice at once, since only a cell's format tells a date or a truth value from a number.
type sheet struct {
	book          *excelize.File
	stored, shown *excelize.Rows
	from1904      bool
	margin        int // the empty columns to the left of the table
	cells         [][]byte
}

func open(ctx context.Context, file *io.SectionReader, choose registry.Chooser) (_ registry.Rows, err error) {
	if err := checkArchive(ctx, file); err != nil {
		return nil, err
	}
	s := new(sheet)
	s.book, err = excelize.OpenReader(io.NewSectionReader(file, 0, file.Size()), excelize.Options{UnzipSizeLimit: maxUnzipped})
	if err != nil {
		return nil, damaged(err)
	}
	opened := false
	defer func() {
		if !opened {
			s.Close()
		}
	}()
	var names []string
	var outlines []outline
	for _, name := range s.book.GetSheetList() {
		if o := s.outlineOf(name); o.rows > 0 {
			names, outlines = append(names, name), append(outlines, o)
		}
	}
	// A few lines of notes may come before the table.
	likeliest := slices.IndexFunc(outlines, func(o outline) bool { return o.wideRows > 1 && o.rows >= outlines[0].rows })
	i, err := choose(names, max(likeliest, 0))
	if err != nil {
		return nil, err
	}
	s.margin = outlines[i].margin
	properties, _ := s.book.GetWorkbookProps() // it was read to list the sheets
	s.from1904 = properties.Date1904 != nil && *properties.Date1904
	simplifyFormats(s.book)
	for _, rows := range []**excelize.Rows{&s.stored, &s.shown} {
		*rows, err = s.book.Rows(names[i])
		if err != nil {
			return nil, damaged(err)
		}
	}
	opened = true
	return s, nil
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged or cut short (%.200q); fetch or save it again", err.Error())
}

// outline describes a sheet's first rows with content.
type outline struct {
	rows, wideRows int // a wide one has several cells
	margin         int // the columns to the left that are empty in all
}

func (s *sheet) outlineOf(name string) (o outline) {
	const most = 1000
	rows, err := s.book.Rows(name)
	if err != nil {
		return outline{rows: 1} // reading it gives the error
	}
	defer rows.Close()
	for o.rows < most && rows.Next() {
		cells, _ := rows.Columns(excelize.Options{RawCellValue: true})
		first := slices.IndexFunc(cells, filled)
		if first < 0 {
			continue
		}
		o.rows++
		if o.rows == 1 || first < o.margin {
			o.margin = first
		}
		if len(cells) > first+1 {
			o.wideRows++
		}
	}
	return o
}

func filled(cell string) bool { return cell != "" }

func (s *sheet) Next() ([][]byte, error) {
	if !s.stored.Next() || !s.shown.Next() {
		if err := s.stored.Error(); err != nil {
			return nil, damaged(err)
		}
		return nil, io.EOF
	}
	stored, err := s.stored.Columns(excelize.Options{RawCellValue: true})
	if err != nil {
		return nil, damaged(err)
	}
	shown, _ := s.shown.Columns() // it would be the same error
	margin := min(s.margin, len(stored))
	if slices.ContainsFunc(stored[:margin], filled) {
		margin = 0 // so that the row is found not to fit
	}
	s.cells = s.cells[:0]
	for i := margin; i < len(stored); i++ {
		cell := stored[i]
		if i < len(shown) && shown[i] != cell {
			cell = s.meaning(cell, shown[i])
		}
		s.cells = append(s.cells, []byte(cell))
	}
	if len(s.cells) == 0 {
		s.cells = append(s.cells, nil) // a sheet has no blank lines, only empty rows
	}
	return s.cells, nil
}

func (s *sheet) Close() error {
	for _, rows := range []*excelize.Rows{s.stored, s.shown} {
		if rows != nil {
			_ = rows.Close() // it was only read
		}
	}
	return s.book.Close()
}
