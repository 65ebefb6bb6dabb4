package boxtree

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/mam"
)

// This file does the first round of a search for all the queries of a leaf at once. They go down
// the tree together, each in a SIMD lane, and each ends with a list of its nearest points.

// mostListed is the largest k to do that for, since its time grows with the square of k. See BenchmarkJoin.
const mostListed = 128

// shortlists has a list of up to k slots for each query in a range of slots. A list has a floor:
// it holds just those other objects whose keys are below that.
type shortlists struct {
	from, to mam.Slot
	k        int
	// A query has its floor, or 0 if it has no list, and then k slots, the farthest first.
	// A short list starts with noSlot.
	words []uint32
}

const noSlot = ^mam.Slot(0)

func newShortlists(from, to mam.Slot, k int) *shortlists {
	size := int(to-from) * (k + 1)
	return &shortlists{from: from, to: to, k: k, words: grow.Large[uint32](size, size)}
}

func (s *shortlists) wordsOf(query mam.Slot) []uint32 {
	return s.words[int(query-s.from)*(s.k+1):][:s.k+1]
}

func (s *shortlists) has(query mam.Slot) bool { return s.wordsOf(query)[0] > 0 }

func (s *shortlists) get(query mam.Slot) (slots []mam.Slot, floor uint32) {
	words := s.wordsOf(query)
	slots = words[1:]
	for len(slots) > 0 && slots[0] == noSlot {
		slots = slots[1:]
	}
	return slots, words[0]
}

// shareOf divides a total among the queries, as evenly as whole numbers allow.
func (s *shortlists) shareOf(total int64, query mam.Slot) int64 {
	queries := int64(s.to - s.from)
	return (total + int64(query-s.from)) / queries
}

// lister is one worker's memory for making lists.
type lister struct {
	*tree
	lists *shortlists
	above uint32 // the least key that is beyond the join's radius

	opened int64 // nodes, for the statistics

	nearest kernel.Nearest
	centre  kernel.Gauge // among the queries
	ranker  kernel.Ranker
	rows    []uint64 // of the queries in a leaf, each under its key for sorting
	open    []uint64 // the children of each node on the way down
	entries []uint64
}

// listLeaf makes the lists of a leaf's queries, and searches for those that can have none.
func (l *lister) listLeaf(w *mam.JoinWorker, leaf node) {
	l.arrange(leaf)
	for rows := range slices.Chunk(l.rows, kernel.NearestQueries) {
		// Beside the k nearest, a query finds itself, and one more whose key is the floor.
		l.nearest.Reset(l.fold(), l.chart.Dimension, l.lists.k+2)
		var blocks uint32
		for _, row := range rows {
			blocks = l.nearest.AddQuery(l.pointsOf(leaf)[uint32(row):], int(leaf.room), l.above)
		}
		l.descend(0, blocks)
		for query, row := range rows {
			l.entries = l.nearest.AppendEntries(l.entries[:0], query)
			slot := l.slots[leaf.first+uint32(row)]
			if !l.list(slot, l.entries) {
				w.Search(slot, l.Search) // now, while its nodes are at hand
			}
		}
	}
}

// arrange finds the centre of a leaf, and sorts its queries by their sides of that. The queries
// of one block then want much the same leaves.
func (l *lister) arrange(leaf node) {
	l.rows = l.rows[:0]
	for row, slot := range l.slots[leaf.first:][:leaf.count] {
		if slot >= l.lists.from && slot < l.lists.to {
			l.rows = append(l.rows, uint64(row))
		}
	}
	l.centre.Fold, l.centre.Point = l.fold(), l.centre.Point[:0]
	for axis := range l.chart.Dimension {
		column, mean := l.pointsOf(leaf)[axis*int(leaf.room):][:leaf.count], 0.0
		for _, x := range column {
			mean += x
		}
		mean /= float64(len(column))
		l.centre.Point = append(l.centre.Point, mean)
		for i, row := range l.rows {
			side := math.Float64bits(column[uint32(row)]-mean) >> 63
			l.rows[i] |= side << (62 - min(axis, 30))
		}
	}
	l.ranker.Sort(l.rows)
}

// descend offers the points under a node to those of some blocks that may want them. It goes
// first into the boxes that are nearest to the centre.
func (l *lister) descend(id uint32, blocks uint32) {
	lows, highs := l.box(id)
	blocks = l.nearest.Wanting(blocks, lows, highs, fanout)
	if blocks == 0 {
		return
	}
	l.opened++
	p := l.nodes[id]
	if p.isLeaf() {
		for run := range l.runsOf(p) {
			l.nearest.Offer(blocks, l.pointsOf(run), int(run.room), int(run.count), run.first)
		}
		return
	}
	from := len(l.open)
	lows, highs = l.box(p.first)
	l.open = l.centre.AppendNear(l.open, lows, highs, fanout, int(p.count), p.first, math.MaxUint32)
	l.ranker.Sort(l.open[from:])
	for i := range int(p.count) {
		l.descend(uint32(l.open[from+i]), blocks)
	}
	l.open = l.open[:from]
}

// list makes a query's list from its entries. It declines if the kth nearest may tie with the
// next, since the list would then not settle the search.
func (l *lister) list(query mam.Slot, entries []uint64) bool {
	last := len(entries) - 1
	floor := keyOf(entries[last])
	if floor < l.above && floor <= keyOf(entries[last-1])+keyMargin {
		return false
	}
	words := l.lists.wordsOf(query)
	words[0] = floor
	free := len(words) - 1
	for _, entry := range entries[:last] {
		if keyOf(entry) == floor {
			break
		}
		if slot := l.slots[uint32(entry)]; slot != query {
			words[free] = slot
			free--
		}
	}
	for ; free > 0; free-- {
		words[free] = noSlot
	}
	return true
}
