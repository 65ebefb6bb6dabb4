// Package covertree is the cover tree of Beygelzimer, Kakade and Langford, "Cover Trees for
// Nearest Neighbor" (2006), in its explicit form: levels at which nothing branches are left out.
//
// A node has a scale, which is a power of the base. Its first child has its own centre
// (nesting), each child's objects are within the scale of that child (covering), and the
// children are more than the scale apart (separation). As in Izbicki and Shelton, "Faster Cover
// Trees" (2015), only siblings are kept apart, an object goes to the nearest child that
// covers it, and a search prunes by the distance to a node's farthest object.
//
// Beyond the papers, a small subtree is a bucket, and a node has a limit on its children.
package covertree

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// Options shape a tree. The zero value is a good default.
type Options struct {
	// Base is the ratio between one scale and the next, from 1.1 to 16. Zero means 1.3.
	Base float64
	// Leaf is the most objects that a node holds beside its centre, without children.
	// Zero means 16.
	Leaf int
	// Children is the most children of a node, at least 2. An object that none of them
	// covers then stays in the node. Without a limit, a build in high dimensions is
	// quadratic. Zero means 64.
	Children int
}

const (
	minBase, mostBase = 1.1, 16
	// maxDepth is more than the number of powers of minBase that a float64 can hold.
	// Scales fall on the way down, so it bounds every recursion here.
	maxDepth = 1 << 14
)

// New returns a cover tree. Bad options are an error when it builds.
func New(options Options) mam.Method {
	return method{Options{cmp.Or(options.Base, 1.3), cmp.Or(options.Leaf, 16), cmp.Or(options.Children, 64)}}
}

type method struct{ Options }

func (m method) String() string {
	return fmt.Sprintf("covertree:base=%v,leaf=%d,children=%d", m.Base, m.Leaf, m.Children)
}

func (o Options) validate() error {
	switch {
	case !(o.Base >= minBase && o.Base <= mostBase):
		return treekit.BadOption("covertree.Options.Base", o.Base, fmt.Sprintf("from %v to %v", minBase, mostBase))
	case o.Leaf < 1:
		return treekit.BadOption("covertree.Options.Leaf", o.Leaf, "at least 1")
	case o.Children < 2:
		return treekit.BadOption("covertree.Options.Children", o.Children, "at least 2")
	}
	return nil
}

// scaleBelow returns the greatest power of the base that is less than a distance above 0.
func (o Options) scaleBelow(distance float64) float64 {
	for level := math.Ceil(math.Log2(distance) / math.Log2(o.Base)); ; level-- {
		if scale := math.Pow(o.Base, level); scale < distance {
			return scale
		}
	}
}
