// Package parquet has package dataset read Apache Parquet files, with flat columns, structs and lists.
// Import it for that effect:
//
//	import _ "github.com/mamushi/mamushi/dataset/parquet"
//
// A file is read a row group at a time, with one page of each column in memory.
package parquet

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/mamushi/mamushi/dataset/internal/registry"
)

func init() {
	registry.Register(registry.Format{Name: "parquet", Magic: "PAR1\x15", Named: true, Open: open})
}

// rows gives the columns' names, and then each row.
type rows struct {
	source  *io.SectionReader
	file    *parquet.File
	columns []*column
	cells   [][]byte // nil until the names have been given
	group   int      // the next row group
	end     int      // the row group at which to stop
	left    int64    // the rows of the open one
}

func open(ctx context.Context, source *io.SectionReader, _ registry.Chooser) (registry.Rows, error) {
	r, err := openRows(source)
	if err != nil {
		return nil, err
	}
	if span, ok := ctx.Value(spanKey{}).(*Span); ok {
		span.rows = r
	}
	return r, nil
}

func openRows(source *io.SectionReader) (*rows, error) {
	if err := checkFooter(source); err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(source, source.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(err)
	}
	r := &rows{source: source, file: file, columns: leaves(file.Root(), "", nil), end: len(file.RowGroups())}
	return r, checkCounts(file.Metadata(), len(r.columns))
}

// damaged does not wrap err, so that a file that is cut short is never taken to have ended.
func damaged(err error) error {
	if _, ok := errors.AsType[limitError](err); ok {
		return err
	}
	return fmt.Errorf("the Parquet file is damaged or cut short (%.200q); fetch or write it again", err.Error())
}

func (r *rows) Next() ([][]byte, error) {
	if r.cells == nil {
		r.cells = make([][]byte, len(r.columns))
		var names [][]byte
		for _, c := range r.columns {
			names = append(names, []byte(c.name))
		}
		return names, nil
	}
	for r.left == 0 {
		if err := r.closeGroup(); err != nil {
			return nil, damaged(err)
		}
		if r.group >= r.end {
			return nil, io.EOF
		}
		if err := r.openGroup(); err != nil {
			return nil, damaged(err)
		}
	}
	r.left--
	for i, c := range r.columns {
		var err error
		r.cells[i], err = c.appendCell(r.cells[i][:0])
		if err != nil {
			return nil, damaged(err)
		}
	}
	return r.cells, nil
}

func (r *rows) openGroup() error {
	group := r.file.RowGroups()[r.group]
	r.group, r.left = r.group+1, group.NumRows()
	if r.left == 0 {
		return nil
	}
	described := &r.file.Metadata().RowGroups[r.group-1]
	plainFrom, err := checkPages(r.source, described)
	if err != nil {
		return err
	}
	for i, chunk := range group.ColumnChunks() {
		r.columns[i].open(chunk, &described.Columns[i].MetaData, plainFrom[i])
	}
	return nil
}

func (r *rows) closeGroup() error {
	for _, c := range r.columns {
		if c.pages == nil {
			continue
		}
		if _, err := c.peek(); !errors.Is(err, io.EOF) {
			return fmt.Errorf("column %s does not end with its row group", c.name)
		}
		c.close()
	}
	return nil
}

func (r *rows) Close() error {
	for _, c := range r.columns {
		c.close()
	}
	return nil
}
