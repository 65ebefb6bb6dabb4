package kernel

import (
	"math"
	"math/bits"

	"github.com/mamushi/mamushi/internal/grow"
)

const (
	// NearestQueries is the most queries that a [Nearest] takes.
	NearestQueries = 64
	nearestLanes   = 4
)

// Nearest finds the nearest few points to each of some queries that lie close together. It deals
// in the entries of a [Gauge], to the bit. The queries stand in blocks, one in each SIMD lane, and a
// set of blocks is a word with a bit for each.
//
// A query keeps its entries in order, and a new one passes through them all with no branch. So the
// time grows with the square of their number.
type Nearest struct {
	gauge           Gauge
	dimension, keep int
	count           int
	queries         []float64 // by block, then axis, then lane
	entries         []uint64  // by block, then rank, then lane
	found           []uint64
}

// Reset starts again with no queries. Each will keep so many entries.
func (n *Nearest) Reset(fold Fold, dimension, keep int) {
	n.gauge.Fold, n.dimension, n.keep, n.count = fold, dimension, keep, 0
	n.queries = grow.Resize(n.queries, NearestQueries*dimension)
	n.entries = grow.Resize(n.entries, NearestQueries*keep)
}

// AddQuery adds a query whose coordinates are stride apart, and returns the set of all blocks.
// Its entries start as blanks with the key above, and it wants only points with lower keys.
func (n *Nearest) AddQuery(point []float64, stride int, above uint32) (blocks uint32) {
	queries, entries := n.lane(n.count)
	if n.count%nearestLanes == 0 {
		clear(entries[:n.keep*nearestLanes]) // an idle lane wants nothing
	}
	for axis := range n.dimension {
		queries[axis*nearestLanes] = point[axis*stride]
	}
	blank := uint64(min(above, GapKey(math.Inf(1)))) << 32
	for rank := range n.keep {
		entries[rank*nearestLanes] = blank
	}
	n.count++
	return 1<<((n.count+nearestLanes-1)/nearestLanes) - 1
}

// lane returns the coordinates and the entries of a query, each nearestLanes apart.
func (n *Nearest) lane(query int) ([]float64, []uint64) {
	lane := query % nearestLanes
	return n.queries[(query-lane)*n.dimension+lane:], n.entries[(query-lane)*n.keep+lane:]
}

// AppendEntries appends the entries of a query, in rising order. Every point that was offered
// and has a key below that of the last is among them. Which of those with that very key are kept depends on the kernel.
func (n *Nearest) AppendEntries(to []uint64, query int) []uint64 {
	_, entries := n.lane(query)
	for rank := range n.keep {
		to = append(to, entries[rank*nearestLanes])
	}
	return to
}

// Wanting returns those of some blocks in which a query may want a point from a box.
// The box spans from lows[a*stride] to highs[a*stride] along axis a.
func (n *Nearest) Wanting(blocks uint32, lows, highs []float64, stride int) uint32 {
	last := (n.dimension - 1) * stride
	_, _ = lows[last], highs[last]
	if blocks == 0 {
		return 0
	}
	return n.wanting(blocks, lows, highs, stride)
}

// Offer gives some blocks count points, which are laid out and numbered as for [Gauge.AppendNear].
func (n *Nearest) Offer(blocks uint32, points []float64, stride, count int, first uint32) {
	_ = points[(n.dimension-1)*stride+count-1+GapPadding]
	if blocks != 0 && count > 0 {
		n.offer(blocks, points, stride, count, first)
	}
}

// aim points the gauge at a query, and returns its entries and the key that it wants points below.
func (n *Nearest) aim(query int) (entries []uint64, above uint32) {
	queries, entries := n.lane(query)
	n.gauge.Point = grow.Resize(n.gauge.Point, n.dimension)
	for axis := range n.gauge.Point {
		n.gauge.Point[axis] = queries[axis*nearestLanes]
	}
	return entries, uint32(entries[(n.keep-1)*nearestLanes] >> 32)
}

// queriesOf returns the range of the queries in the first of some blocks.
func (n *Nearest) queriesOf(blocks uint32) (from, to int) {
	from = bits.TrailingZeros32(blocks) * nearestLanes
	return from, min(from+nearestLanes, n.count)
}

func (n *Nearest) wantingGo(blocks uint32, lows, highs []float64, stride int) (wanting uint32) {
	var entry [1]uint64
	for ; blocks != 0; blocks &= blocks - 1 {
		for query, to := n.queriesOf(blocks); query < to; query++ {
			_, above := n.aim(query)
			if n.gauge.nearGo(lows, highs, stride, 1, 0, uint64(above)<<32, entry[:]) > 0 {
				wanting |= blocks & -blocks
				break
			}
		}
	}
	return wanting
}

func (n *Nearest) offerGo(blocks uint32, points []float64, stride, count int, first uint32) {
	for ; blocks != 0; blocks &= blocks - 1 {
		for query, to := n.queriesOf(blocks); query < to; query++ {
			entries, above := n.aim(query)
			if above == 0 {
				continue
			}
			n.found = n.gauge.AppendNear(n.found[:0], points, nil, stride, count, first, above-1)
			for _, entry := range n.found {
				for at := 0; at < n.keep*nearestLanes; at += nearestLanes {
					entries[at], entry = min(entries[at], entry), max(entries[at], entry)
				}
			}
		}
	}
}
