// Package boxtree is a tree of bounding boxes, for objects with a few coordinates: vectors
// under L1, L2 or L∞, places under haversine, and those of any other [metric.Charter].
//
// It is a k-d tree (Bentley, 1975) with three levels merged into each node, so that a build
// passes over the points a third as often, and a search tests eight boxes at once. The tree
// finds the nearest by their coordinates, and the metric measures little more than the hits.
//
// A build computes no distances and is as fast as a sort, so a saved index holds only the
// spec, and is built again on loading. Objects that have no coordinates, or more than 32,
// are scanned.
package boxtree

import (
	"cmp"
	"fmt"

	"github.com/mamushi/mamushi/mam"
)

// Options shape a tree. The zero value is a good default.
type Options struct {
	// Leaf is the most objects that a build puts in a leaf, from 2 to 1,024. Zero means 64.
	Leaf int
}

const (
	mostInLeaf = 1024
	// mostDimensions is far past where boxes stop pruning. It bounds the tree's memory.
	mostDimensions = 32
)

// New returns a tree of boxes. Bad options are an error when it builds.
func New(options Options) mam.Method {
	options.Leaf = cmp.Or(options.Leaf, 64)
	return method{options}
}

type method struct{ Options }

func (m method) String() string { return fmt.Sprintf("boxtree:leaf=%d", m.Leaf) }

func (m method) Build(b *mam.Builder) (mam.Structure, error) {
	if m.Leaf < 2 || m.Leaf > mostInLeaf {
		return nil, &mam.OptionError{Field: "boxtree.Options.Leaf", Reason: fmt.Sprintf("is %d, and must be from 2 to %d", m.Leaf, mostInLeaf)}
	}
	if b.Len() == 0 {
		return empty{}, nil
	}
	if chart := b.Chart(); chart.Dimension > 0 && chart.Dimension <= mostDimensions {
		return build(b, chart, m.Leaf), nil
	}
	return &scan{b.Len()}, nil
}

// empty holds nothing. It takes no inserts, so the first objects bring a new build.
type empty struct{}

func (empty) Search(*mam.Probe) {}

// scan stands in for a tree where there are no coordinates to put boxes round.
type scan struct{ slots int }

func (s *scan) Search(p *mam.Probe) { p.VisitRange(0, mam.Slot(s.slots)) }

func (s *scan) SearchBatch(b *mam.Batch) { b.VisitRange(0, mam.Slot(s.slots)) }

func (s *scan) Insert(*mam.Builder, mam.Slot) bool {
	s.slots++
	return true
}
