package parquet

import (
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// column is a leaf of the schema, and a cursor over its values.
type column struct {
	name  string
	leaf  *parquet.Column
	lists []int // for each list round a value, outermost first, the definition level at which it has an item
	write writer

	pages  parquet.Pages
	rest   func() parquet.Pages // opens the pages after those, if there are any
	page   parquet.Page
	reader parquet.ValueReader
	buffer [256]parquet.Value
	values []parquet.Value // read and not yet taken
}

// leaves names each leaf by its path with dots between, less the levels that only spell a list.
func leaves(node *parquet.Column, name string, lists []int) (columns []*column) {
	if node.Repeated() && node.Depth() > 0 {
		lists = append(slices.Clip(lists), node.MaxDefinitionLevel())
	}
	if node.Leaf() {
		return []*column{{name: name, leaf: node, lists: lists}}
	}
	for _, child := range node.Columns() {
		path := name
		if wrapper := len(node.Columns()) == 1 && name != "" && (child.Repeated() || node.Repeated()); !wrapper {
			if path != "" {
				path += "."
			}
			path += child.Name()
		}
		columns = append(columns, leaves(child, path, lists)...)
	}
	return columns
}

// open starts on a row group. Writers give up on a dictionary once it is a megabyte, but the library would keep
// it to the end. So the pages from there on are described to it as a chunk of their own.
func (c *column) open(chunk parquet.ColumnChunk, described *format.ColumnMetaData, plainFrom int64) {
	if plainFrom > 0 {
		start := startOf(described)
		size := described.TotalCompressedSize
		described.TotalCompressedSize = plainFrom
		c.rest = func() parquet.Pages {
			described.DictionaryPageOffset = 0
			described.DataPageOffset = start + plainFrom
			described.TotalCompressedSize = size - plainFrom
			return chunk.Pages()
		}
	}
	c.pages = chunk.Pages()
}

// peek returns the next value, which lasts until the call after it has been taken.
func (c *column) peek() (*parquet.Value, error) {
	for len(c.values) == 0 {
		if c.reader == nil {
			c.releasePage()
			page, err := c.pages.ReadPage()
			if rest := c.rest; errors.Is(err, io.EOF) && rest != nil {
				c.close()
				c.pages = rest()
				continue
			}
			if err != nil {
				return nil, err
			}
			c.page, c.reader = page, page.Values()
		}
		n, err := c.reader.ReadValues(c.buffer[:])
		c.values = c.buffer[:n]
		if errors.Is(err, io.EOF) || err == nil && n == 0 {
			c.reader = nil
		} else if err != nil {
			return nil, err
		}
		if c.write == nil && slices.ContainsFunc(c.values, func(v parquet.Value) bool { return !v.IsNull() }) {
			c.write = writerOf(c.leaf.Type(), c.values, c.lists != nil)
		}
	}
	return &c.values[0], nil
}

// appendCell writes the values of one row, nested as their levels say.
func (c *column) appendCell(cell []byte) ([]byte, error) {
	open := 0
	for first := true; ; first = false {
		v, err := c.peek()
		if !first && (errors.Is(err, io.EOF) || err == nil && v.RepetitionLevel() == 0) {
			break
		}
		if err != nil {
			return nil, err
		}
		c.values = c.values[1:]
		if c.lists == nil {
			if v.IsNull() {
				return cell, nil
			}
			return c.write(cell, *v), nil
		}
		if first && v.RepetitionLevel() > 0 {
			return nil, errors.New("a list has no start")
		}
		for ; open > v.RepetitionLevel(); open-- {
			cell = append(cell, ']')
		}
		if !first {
			cell = append(cell, ',')
		}
		for ; open < len(c.lists) && v.DefinitionLevel() >= c.lists[open]; open++ {
			cell = append(cell, '[')
		}
		switch {
		case !v.IsNull():
			cell = c.write(cell, *v)
		case open < len(c.lists) && v.DefinitionLevel() == c.lists[open]-1:
			cell = append(cell, "[]"...)
		case open > 0:
			cell = append(cell, "null"...)
		}
		if len(cell) > maxCell {
			return nil, limitError{"a cell", "64 MiB"}
		}
	}
	for ; open > 0; open-- {
		cell = append(cell, ']')
	}
	return cell, nil
}

func (c *column) releasePage() {
	if c.page != nil {
		parquet.Release(c.page)
		c.page = nil
	}
}

func (c *column) close() {
	c.releasePage()
	if c.pages != nil {
		_ = c.pages.Close() // it was only read
	}
	c.pages = nil
	c.rest = nil
	c.reader = nil
	c.values = nil
}
