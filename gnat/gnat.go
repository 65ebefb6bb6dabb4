// Package gnat is the Geometric Near-neighbor Access Tree of Brin, "Near Neighbor Search
// in Large Metric Spaces" (1995).
//
// A node has several split points, and each other object goes to the domain of the nearest.
// The node keeps the range of the distances from every split point to every domain, so one
// distance can rule out several domains with their split points. With degree k, a build
// costs about k·logₖ(n) distances an object, and so does an insert.
//
// Beyond the paper, a small domain is a bucket whose objects keep their distances to its
// split point, and the tree takes inserts and kNN queries.
package gnat

import (
	"cmp"
	"fmt"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// Options shape a tree. The zero value is a good default.
type Options struct {
	// Degree is the number of split points at the root, and their mean number in the
	// nodes below, from 2 to 200. Zero means 8.
	Degree int
	// Leaf is the most objects that a domain holds without a node of its own. At 1
	// the tree is the paper's. Zero means 16.
	Leaf int
}

// The paper's limits on a node's degree.
const (
	leastDegree = 2
	mostDegree  = 200
	mostOfMean  = 5
)

// New returns a GNAT. Bad options are an error when it builds.
func New(options Options) mam.Method {
	options.Degree = cmp.Or(options.Degree, 8)
	options.Leaf = cmp.Or(options.Leaf, 16)
	return method{options}
}

type method struct{ Options }

func (m method) String() string { return fmt.Sprintf("gnat:degree=%d,leaf=%d", m.Degree, m.Leaf) }

func (o Options) validate() error {
	switch {
	case o.Degree < leastDegree || o.Degree > mostDegree:
		return treekit.BadOption("gnat.Options.Degree", o.Degree, fmt.Sprintf("from %d to %d", leastDegree, mostDegree))
	case o.Leaf < 1:
		return treekit.BadOption("gnat.Options.Leaf", o.Leaf, "at least 1")
	}
	return nil
}

func (o Options) widest() int { return min(mostOfMean*o.Degree, mostDegree) }
