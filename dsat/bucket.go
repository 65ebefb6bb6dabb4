package dsat

import (
	"math"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
)

// Buckets are not in the paper. Low in the tree, going from node to node costs more time
// than the distances that it saves. So each largest subtree of at most Options.Bucket
// objects is also kept flat, as a small pivot table on distances that its nodes hold anyway.
// Its objects then matter only as answers: they fill the metric's SIMD lanes and stop at the radius.

// bucketPivots is how many pivots a bucket keeps: its root, and the last of the root's own.
const bucketPivots = 7

// row is an object under a bucket's root. Column 0 is for that root, and a distance that
// the tree does not keep is NaN.
type row struct {
	slot      mam.Slot
	distances [bucketPivots]float32
}

// narrow rounds to float32. That keeps the order of distances, so one within an interval stays within it.
func narrow(distance float64) float32 { return float32(min(distance, math.MaxFloat32)) }

// fillBuckets makes the buckets at and under a node whose list of pivots has the given length.
func (t *tree) fillBuckets(at, listed int) {
	type place struct{ at, listed int }
	for todo := []place{{at, listed}}; len(todo) > 0; todo = todo[1:] {
		a := &t.nodes[todo[0].at]
		if int(a.size) <= t.Bucket {
			t.fillBucket(a, todo[0].listed)
			continue
		}
		if a.bucket != 0 {
			t.buckets[a.bucket-1], a.bucket = nil, 0
		}
		for i := range t.children(a) {
			todo = append(todo, place{a.firstChild + i, todo[0].listed + 1 + t.siblingPivots(i)})
		}
	}
}

func (t *tree) fillBucket(root *node, position int) {
	if root.children == 0 {
		return
	}
	if root.bucket == 0 {
		t.buckets = append(t.buckets, nil)
		root.bucket = uint32(len(t.buckets))
	}
	if size := int(root.size); cap(t.buckets[root.bucket-1]) < size-1 {
		t.buckets[root.bucket-1] = make([]row, 0, size+size/16)
	}
	rows, unknown := t.buckets[root.bucket-1][:0], row{}
	for column := range unknown.distances {
		unknown.distances[column] = float32(math.NaN())
	}
	type parent struct {
		*node
		listed int
	}
	for todo := []parent{{root, position}}; len(todo) > 0; todo = todo[1:] {
		children := t.children(todo[0].node)
		for i := range children {
			b := &children[i]
			listed := todo[0].listed + 1 + t.siblingPivots(i)
			r, kept := row{b.slot, unknown.distances}, t.pivotsOf(b)
			for column, at := 0, position-(listed-len(kept)); column < bucketPivots && at >= 0; column, at = column+1, at-1 {
				r.distances[column] = narrow(kept[at])
			}
			rows = append(rows, r)
			for _, g := range t.overflowOf(b) {
				rows = append(rows, row{g.slot, unknown.distances})
			}
			if b.children > 0 {
				todo = append(todo, parent{b, listed})
			}
		}
	}
	t.buckets[root.bucket-1] = rows
}

// searchBucket visits the rows that every measured pivot puts within reach.
func (s *search) searchBucket(c call, rows []row) {
	var low, high [bucketPivots]float32
	for column := range high {
		high[column] = math.MaxFloat32
	}
	bound := func(column int, distance filters.Interval) {
		reach := s.slack.Reach(distance, s.p.Radius())
		low[column], high[column] = narrow(reach.Lo), narrow(reach.Hi)
	}
	bound(0, c.distance)
	for top := c.measured; top != 0 && c.listed-int(s.cells[top].position) < bucketPivots; top = int(s.cells[top].below) {
		bound(c.listed-int(s.cells[top].position), filters.Exactly(s.cells[top].distance))
	}
	s.visitors = s.visitors[:0]
rows:
	for i := range rows {
		for column, distance := range &rows[i].distances {
			if distance < low[column] || distance > high[column] {
				continue rows
			}
		}
		s.visitors = append(s.visitors, mam.Candidate{Slot: rows[i].slot, Bounds: filters.Unknown()})
	}
	s.p.VisitSoon(s.visitors)
}
