package gnat

import (
	"cmp"
	"errors"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// Encode writes the nodes in preorder. A node is its degree, which is 0 for none; the ends
// of its ranges; and for each domain its split point, its bucket and its child.
func (t *tree) Encode(e *mam.Encoder) { t.root.encode(e) }

func (n *node) encode(e *mam.Encoder) {
	if n == nil {
		e.Int(0)
		return
	}
	e.Int(len(n.domains))
	for _, r := range n.ranges {
		e.Float(r.Lo)
		e.Float(r.Hi)
	}
	for _, d := range n.domains {
		e.Slot(d.point)
		d.bucket.Encode(e)
		d.child.encode(e)
	}
}

func (m method) Decode(d *mam.Decoder) (mam.Structure, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	seen := treekit.NewCensus(d.Len())
	root, err := m.decode(d, 0, seen)
	return &tree{m.Options, root}, cmp.Or(err, seen.Complete())
}

func (m method) decode(d *mam.Decoder, depth int, seen treekit.Census) (n *node, err error) {
	degree := d.Int(m.widest())
	if degree == 0 {
		return nil, d.Err()
	}
	if depth == maxDepth {
		return nil, errors.New("the tree is too deep")
	}
	n = &node{make([]domain, degree), make([]filters.Interval, degree*degree)}
	for i := range n.ranges {
		n.ranges[i] = filters.Interval{Lo: d.Float(), Hi: d.Float()}
	}
	for i := range n.domains {
		own := &n.domains[i]
		own.point = d.Slot()
		own.bucket, err = treekit.DecodeBucket(d, seen)
		if err := cmp.Or(err, seen.Add(own.point)); err != nil {
			return nil, err
		}
		own.child, err = m.decode(d, depth+1, seen)
		if err != nil {
			return nil, err
		}
		if own.child != nil && own.countNonCopies() > 0 {
			return nil, errors.New("a domain has objects beside its child")
		}
	}
	return n, nil
}
