package vptree

import (
	"errors"
	"fmt"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// Encode writes the nodes in preorder. A leaf is 0, its slots and its paths. Any
// other node is 1, its vantage point, and for each shell its ring and its node.
func (t *tree) Encode(e *mam.Encoder) { t.root.encode(e) }

func (n *node) encode(e *mam.Encoder) {
	if n.shells == nil {
		e.Int(0)
		e.Slots(n.slots)
		e.Floats(n.paths)
		return
	}
	e.Int(1)
	e.Slot(n.vantage)
	for i := range n.shells {
		e.Float(n.shells[i].ring.Lo)
		e.Float(n.shells[i].ring.Hi)
		n.shells[i].encode(e)
	}
}

func (m method) Decode(d *mam.Decoder) (mam.Structure, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	t := &tree{Options: m.Options}
	seen := treekit.NewCensus(d.Len())
	if _, err := t.decode(d, &t.root, 0, seen); err != nil {
		return nil, err
	}
	return t, seen.Complete()
}

// decode fills in n, and returns the number of objects under it.
func (t *tree) decode(d *mam.Decoder, n *node, depth int, seen treekit.Census) (size int, err error) {
	if d.Int(1) == 0 {
		return t.decodeLeaf(d, n, seen)
	}
	if depth == deepest {
		return 0, errors.New("the tree is too deep")
	}
	n.vantage, n.shells = d.Slot(), new([2]shell)
	if err := seen.Add(n.vantage); err != nil {
		return 0, err
	}
	for i := range n.shells {
		s := &n.shells[i]
		s.ring.Lo, s.ring.Hi = d.Float(), d.Float()
		s.size, err = t.decode(d, &s.node, depth+1, seen)
		if err != nil {
			return 0, err
		}
	}
	return 1 + n.shells[0].size + n.shells[1].size, nil
}

func (t *tree) decodeLeaf(d *mam.Decoder, leaf *node, seen treekit.Census) (int, error) {
	leaf.slots, leaf.paths = d.Slots(), d.Floats()
	if !t.fits(leaf) || int64(len(leaf.paths)) != int64(len(leaf.slots))*int64(t.Ancestors) {
		return 0, fmt.Errorf("a leaf has %d objects and %d distances", len(leaf.slots), len(leaf.paths))
	}
	for _, slot := range leaf.slots {
		if err := seen.Add(slot); err != nil {
			return 0, err
		}
	}
	return len(leaf.slots), d.Err()
}
