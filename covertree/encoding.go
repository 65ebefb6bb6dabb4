package covertree

import (
	"cmp"
	"errors"
	"math"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// Encode writes the nodes in preorder. A node is its centre, its distance to its parent,
// its radius, its scale, its bucket and the number of its children.
func (t *tree) Encode(e *mam.Encoder) {
	if t.root != nil {
		t.root.encode(e)
	}
}

func (n *node) encode(e *mam.Encoder) {
	e.Slot(n.centre)
	e.Float(n.toParent)
	e.Float(n.radius)
	e.Float(n.scale)
	n.bucket.Encode(e)
	e.Int(len(n.children))
	for i := range n.children {
		n.children[i].encode(e)
	}
}

func (m method) Decode(d *mam.Decoder) (mam.Structure, error) {
	t := &tree{Options: m.Options}
	seen := treekit.NewCensus(d.Len())
	if err := m.validate(); err != nil || d.Len() == 0 {
		return t, err
	}
	root, err := m.decode(d, 0, seen)
	t.root = &root
	return t, cmp.Or(err, seen.Complete())
}

func (m method) decode(d *mam.Decoder, depth int, seen treekit.Census) (n node, err error) {
	n = node{centre: d.Slot(), toParent: d.Float(), radius: d.Float(), scale: d.Float()}
	n.bucket, err = treekit.DecodeBucket(d, seen)
	if err != nil {
		return n, err
	}
	children := d.Int(m.Children)
	switch {
	case depth == maxDepth:
		return n, errors.New("the tree is too deep")
	case n.radius < n.bucket.Radius() || n.radius > math.MaxFloat64:
		return n, errors.New("a node has an impossible radius")
	case children == 0:
		return n, cmp.Or(d.Err(), seen.Add(n.centre))
	}
	for range children {
		child, err := m.decode(d, depth+1, seen)
		if err != nil {
			return n, err
		}
		n.children = append(n.children, child)
	}
	if n.children[0].centre != n.centre {
		return n, errors.New("nesting: a node is not its own first child")
	}
	return n, nil
}
