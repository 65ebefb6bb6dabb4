// Package vptree is the vantage-point tree of Yianilos, "Data Structures and
// Algorithms for Nearest Neighbor Search in General Metric Spaces" (1993), with
// bucket leaves whose objects keep their distances to the vantage points above them.
//
// Each inner node sorts its objects by their distance to one of them, the vantage
// point, and parts them into a near shell and a far one. A build costs about
// n·log₂(n) distances, and an insert about log₂(n).
//
// The package uses only the exported API of [mam], so it can serve as a model for a
// method of your own.
package vptree

import (
	"cmp"
	"fmt"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// Vantage is a way to choose vantage points.
type Vantage int

// The ways to choose vantage points.
const (
	// Spread takes, of a few random objects, the one whose distances to a sample
	// vary most.
	Spread Vantage = iota
	// Farthest takes the object farthest from the parent's vantage point, which
	// costs no distances.
	Farthest
	// Random takes any object.
	Random
)

// String returns the name that a spec uses.
func (v Vantage) String() string {
	if v < Spread || v > Random {
		return fmt.Sprintf("Vantage(%d)", int(v))
	}
	return [...]string{"spread", "farthest", "random"}[v]
}

// Options shape a tree. The zero value is a good default.
type Options struct {
	// Leaf is the most objects in a leaf, at least 2. Zero means 32.
	Leaf int
	// Ancestors is how many of the nearest vantage points above it an object keeps
	// its distance to, at 8 bytes each and up to 64. Zero means 8.
	Ancestors int
	// Vantage is how vantage points are chosen.
	Vantage Vantage
}

const mostAncestors = 64

// New returns a vantage-point tree. Bad options are an error when it builds.
func New(options Options) mam.Method {
	options.Leaf = cmp.Or(options.Leaf, 32)
	options.Ancestors = cmp.Or(options.Ancestors, 8)
	return method{options}
}

type method struct{ Options }

func (m method) String() string {
	return fmt.Sprintf("vptree:leaf=%d,ancestors=%d,vantage=%v", m.Leaf, m.Ancestors, m.Vantage)
}

func (o Options) validate() error {
	switch {
	case o.Leaf < 2:
		return treekit.BadOption("vptree.Options.Leaf", o.Leaf, "at least 2")
	case o.Ancestors < 1 || o.Ancestors > mostAncestors:
		return treekit.BadOption("vptree.Options.Ancestors", o.Ancestors, fmt.Sprint("from 1 to ", mostAncestors))
	case o.Vantage < Spread || o.Vantage > Random:
		return treekit.BadOption("vptree.Options.Vantage", int(o.Vantage), "Spread, Farthest or Random")
	}
	return nil
}
