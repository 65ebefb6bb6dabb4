package cluster

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sort"

	"github.com/mamushi/mamushi/filters"
)

// fragment is some objects of one block that fall in one cell, in order of id.
type fragment struct {
	Cell  int
	Items []item
}

// piece stands for the objects of a cell from FirstID up to the cell's next piece. It
// is small enough to be placed whole, so that no skew can overfill a shard.
type piece struct {
	Cell, FirstID int
	Bytes         int64
	Ring          filters.Interval // holds their distances to the cell's pivot
	Shard         int
}

func (p *piece) absorb(next piece) {
	p.Bytes += next.Bytes
	p.Ring = p.Ring.Union(next.Ring)
}

func byID(a, b item) int { return cmp.Compare(a.ID, b.ID) }

func byCellAndID(a, b piece) int {
	return cmp.Or(cmp.Compare(a.Cell, b.Cell), cmp.Compare(a.FirstID, b.FirstID))
}

// assignFn puts each object in the cell of its nearest pivot. It emits each fragment,
// and by cell a piece that describes it.
type assignFn struct {
	pivotMeasurer *pivotMeasurer
}

func (fn *assignFn) ProcessElement(ctx context.Context, b block, side []pivots, emit func(fragment), describe func(int, piece)) (err error) {
	defer markFault(&err)
	p, err := only(ctx, side)
	if err != nil {
		return err
	}
	if fn.pivotMeasurer == nil {
		fn.pivotMeasurer, err = newPivotMeasurer(p.Stats.Domain, p.Objects)
		if err != nil {
			return err
		}
	}
	items := make([][]item, len(p.Objects))
	pieces := make([]piece, len(p.Objects))
	flush := func(cell int) {
		if items[cell] != nil {
			emit(fragment{cell, items[cell]})
			describe(cell, pieces[cell])
			items[cell] = nil
		}
	}
	floor, most := p.Stats.Sizes.floor(), p.Stats.pieceBytes()
	for _, it := range p.Stats.numbered(b) {
		distances, err := fn.pivotMeasurer.measure(ctx, it.Object)
		if err != nil {
			return err
		}
		cell := nearest(distances)
		own := piece{Cell: cell, FirstID: it.ID, Bytes: it.bytes(floor), Ring: filters.Exactly(distances[cell])}
		if items[cell] == nil || pieces[cell].Bytes+own.Bytes > most {
			flush(cell)
			pieces[cell] = own
		} else {
			pieces[cell].absorb(own)
		}
		items[cell] = append(items[cell], it)
	}
	for cell := range items {
		flush(cell)
	}
	count(ctx, "partition_distances", len(b.Items)*len(p.Objects))
	return nil
}

// mergePieces joins a cell's small pieces, so that the pieces of all cells fit on one worker.
func mergePieces(_ int, small func(*piece) bool, c dataStats, emit func(piece)) {
	sorted := slices.SortedFunc(drain(small), byCellAndID)
	open := sorted[0]
	for _, next := range sorted[1:] {
		if open.Bytes+next.Bytes > c.pieceBytes() {
			emit(open)
			open = next
		} else {
			open.absorb(next)
		}
	}
	emit(open)
}

// layout says where every object is.
type layout struct {
	Pivots pivots
	Pieces []piece // by cell and id
}

// shardBytes returns the size of each shard. Some numbers may have none.
func (l layout) shardBytes() map[int]int64 {
	shards := map[int]int64{}
	for _, p := range l.Pieces {
		shards[p.Shard] += p.Bytes
	}
	return shards
}

func (l layout) shards() []int { return slices.Sorted(maps.Keys(l.shardBytes())) }

func (l layout) report(ctx context.Context) {
	sizes := slices.Collect(maps.Values(l.shardBytes()))
	count(ctx, "shards", len(sizes))
	count(ctx, "largest_shard_bytes", slices.Max(sizes))
}

// layOut lays the pieces end to end along the chain of pivots, and cuts that line into
// equal shares. A piece goes to the shard in which it starts.
func layOut(ctx context.Context, p pivots, pieces func(*piece) bool) (layout, error) {
	l := layout{Pivots: p, Pieces: slices.SortedFunc(drain(pieces), byCellAndID)}
	var start int64
	for i := range l.Pieces {
		piece := &l.Pieces[i]
		piece.Shard = int(start / p.Stats.share())
		start += piece.Bytes
	}
	if start != p.Stats.Sizes.total() {
		return layout{}, incomplete(ctx)
	}
	l.report(ctx)
	return l, nil
}

// placeFragment keys a fragment by its shard.
func placeFragment(ctx context.Context, f fragment, side []layout) (int, fragment, error) {
	l, err := only(ctx, side)
	if err != nil {
		return 0, f, err
	}
	wanted := piece{Cell: f.Cell, FirstID: f.Items[0].ID}
	after := sort.Search(len(l.Pieces), func(i int) bool { return byCellAndID(l.Pieces[i], wanted) > 0 })
	return l.Pieces[after-1].Shard, f, nil
}
