package mam

import (
	"context"
	"fmt"
	"math"

	"github.com/mamushi/mamushi/internal/past"
	"github.com/mamushi/mamushi/mam/internal/idtable"
	"github.com/mamushi/mamushi/mam/internal/records"
	"github.com/mamushi/mamushi/metric"
)

// This file writes and reads the past queries of a shared cache; see docs/file-format.md.

// savedCache is the rows that go into a file.
type savedCache[T any] struct {
	rows       []*past.Row[T]
	ids        idtable.Table // of the file's slots, before any renumbering
	renumbered bool
}

func newSavedCache[T any](space *Space[T], version uint64, ids idtable.Table, options SaveOptions[T]) (*savedCache[T], error) {
	saved := &savedCache[T]{ids: ids, renumbered: options.Relabel != nil}
	if options.Cache == nil || options.OmitCache || ids.Live() == 0 {
		return saved, nil
	}
	if options.Cache.shared == nil {
		return nil, &OptionError{"SaveOptions.Cache", "is not a shared one, such as a D-cache in FastMode"}
	}
	store, err := storeOf(options.Cache, space)
	if err != nil {
		return nil, err
	}
	for _, row := range store.Rows() {
		// A later row knows ids that the loaded Space will give to other objects.
		if row.Version <= version {
			saved.rows = append(saved.rows, row)
		}
	}
	return saved, nil
}

// version is the lowest that can hold the file, so that earlier releases open it if they can.
func (c *savedCache[T]) version() uint64 {
	if len(c.rows) == 0 {
		return records.FirstVersion
	}
	return records.CacheVersion
}

// id returns the file's id for an object, if that is live.
func (c *savedCache[T]) id(id int) (int, bool) {
	slot, live := c.ids.Find(id)
	if c.renumbered {
		id = int(slot)
	}
	return id, live
}

// boundary returns the file's id below which lie the same objects as below id.
func (c *savedCache[T]) boundary(id int) int {
	if c.renumbered {
		return c.ids.SlotsBelow(id)
	}
	return id
}

func (c *savedCache[T]) write(ctx context.Context, out *records.Writer, codec metric.Codec[T]) error {
	if len(c.rows) == 0 {
		return nil
	}
	e := new(Encoder)
	e.Int(len(c.rows))
	e.flush(out)
	for _, row := range c.rows {
		query, err := codec.AppendObject(nil, row.Query)
		if err != nil {
			return fmt.Errorf("encoding a past query: %w", err)
		}
		e.Bytes(query)
		c.encodeRow(e, row)
		e.flush(out)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (c *savedCache[T]) encodeRow(e *Encoder, row *past.Row[T]) {
	whole := 0
	if row.Whole {
		whole = 1
	}
	e.Int(whole)
	e.Int(int(min(max(row.Cost, 0), math.MaxInt32)))
	e.Float(row.Ball.Radius)
	e.Int(c.boundary(row.Ball.FirstTie))
	e.Int(c.boundary(row.Ball.End))
	c.encodeHits(e, row.Hits)
	c.encodeHits(e, row.Landmarks)

	first := c.boundary(row.FirstID)
	var cells []uint32
	for _, cell := range row.Cells {
		if id, live := c.id(row.FirstID + int(cell.Offset)); live {
			cells = append(cells, uint32(id-first), math.Float32bits(cell.Least))
		}
	}
	e.Int(first)
	e.Uint32s(cells)
}

// encodeHits writes each id plus 1, and 0 for an object that is gone, since landmarks keep their places.
func (c *savedCache[T]) encodeHits(e *Encoder, hits []past.Hit) {
	e.Int(len(hits))
	for _, hit := range hits {
		id, live := c.id(hit.ID)
		if !live {
			id, hit.Distance = -1, 0
		}
		e.Int(id + 1)
		e.Float(hit.Distance)
	}
}

// readCache reads the rest of a file.
func (s *Space[T]) readCache(ctx context.Context, in *records.Reader, now *state[T], codec metric.Codec[T]) (rows []*past.Row[T], err error) {
	if in.Version() < records.CacheVersion {
		return nil, in.End()
	}
	d, err := nextDecoder(in)
	if err != nil {
		return nil, err
	}
	n := d.Int(math.MaxInt32)
	if now.prototype == nil {
		d.fail("there are past queries and no objects")
	}
	if err := d.record.End(); err != nil {
		return nil, err
	}
	for range n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		d, err := nextDecoder(in)
		if err != nil {
			return nil, err
		}
		query := d.Bytes()
		row := decodeRow[T](d, now.nextID())
		if err := d.record.End(); err != nil {
			return nil, err
		}
		row.Query, err = codec.DecodeObject(query)
		if err == nil {
			err = s.validate(row.Query, now.prototype)
		}
		if err != nil {
			return nil, records.Corrupt(fmt.Errorf("a past query: %w", err))
		}
		rows = append(rows, row)
	}
	return rows, in.End()
}

func decodeRow[T any](d *Decoder, nextID int) *past.Row[T] {
	decodeHit := func() past.Hit {
		hit := past.Hit{ID: d.Int(nextID) - 1, Distance: d.Float()}
		if !possible(hit.Distance) {
			d.fail("a past query has the distance %v", hit.Distance)
		}
		return hit
	}
	row := &past.Row[T]{Whole: d.Int(1) == 1, Cost: int64(d.Int(math.MaxInt32))}
	row.Ball = past.Ball{Radius: d.Float(), FirstTie: d.Int(nextID), End: d.Int(nextID)}
	row.Hits = decodeEach(d, 16, decodeHit)
	row.Landmarks = decodeEach(d, 16, decodeHit)
	row.FirstID = d.Int(nextID)
	cells := d.Uint32s()
	row.Cells = make([]past.Cell, len(cells)/2)
	for i := range row.Cells {
		cell := past.Cell{Offset: cells[2*i], Least: math.Float32frombits(cells[2*i+1])}
		if lo, _ := cell.Bounds(); !(lo <= math.MaxFloat32) || int64(cell.Offset) >= int64(nextID-row.FirstID) {
			d.fail("a past query has an impossible cell")
		}
		row.Cells[i] = cell
	}
	return row
}

// useRows fills a cache for a loaded index, whose versions start again from that of the rows.
func (ix *Index[T]) useRows(cache *Cache, rows []*past.Row[T]) error {
	if err := ix.UseCache(cache); err != nil {
		return err
	}
	store, err := storeOf(cache, ix.space)
	if err != nil {
		return err
	}
	for _, row := range rows {
		cache.shared.count(store.Add(row))
	}
	return nil
}
