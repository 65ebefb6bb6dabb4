package mtree

import (
	"errors"
	"fmt"

	"github.com/mamushi/mamushi/mam"
)

// maxLevels is more than a tree can have whose nodes hold two entries each.
const maxLevels = 32

// Encode writes the nodes level by level. Each routing entry's child is the next node
// that has no parent yet, so the bytes hold no links and can describe only a balanced tree.
// The rings are not written, since they follow from the distances to the pivots.
func (t *tree) Encode(e *mam.Encoder) {
	e.Int(int(t.nodes[t.root].level))
	for todo := []nodeID{t.root}; len(todo) > 0; todo = todo[1:] {
		entries := t.entriesOf(todo[0])
		e.Int(len(entries))
		for _, entry := range entries {
			e.Slot(entry.slot)
			e.Float(entry.toParent)
			if !t.isLeaf(todo[0]) {
				e.Float(entry.radius)
				todo = append(todo, entry.child)
			}
		}
	}
	e.Slots(t.pivots)
	e.Floats(t.toPivots)
}

func (m method) Decode(d *mam.Decoder) (mam.Structure, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	t := &tree{Options: m.Options}
	t.root = t.newNode(uint8(d.Int(maxLevels)))
	for n := nodeID(0); int(n) < len(t.nodes) && d.Err() == nil; n++ {
		if err := t.decodeNode(d, n); err != nil {
			return nil, err
		}
	}
	t.pivots, t.toPivots = d.Slots(), d.Floats()
	if d.Err() != nil {
		return nil, d.Err()
	}
	if len(t.pivots) > t.Rings || int64(len(t.toPivots)) != int64(d.Len())*int64(len(t.pivots)) {
		return nil, fmt.Errorf("mtree: there are %d distances to %d pivots", len(t.toPivots), len(t.pivots))
	}
	if err := t.checkShape(d.Len()); err != nil {
		return nil, err
	}
	t.fitAllRings()
	t.trim()
	return t, nil
}

func (t *tree) decodeNode(d *mam.Decoder, n nodeID) error {
	for range d.Int(t.Capacity) {
		e := entry{slot: d.Slot(), toParent: d.Float()}
		if !t.isLeaf(n) {
			// A node takes far more memory than the bytes that announce it.
			if len(t.nodes) > 2*(d.Len()/t.minFill()) {
				return errors.New("mtree: there are more nodes than the objects can fill")
			}
			e.radius, e.child = d.Float(), t.newNode(t.nodes[n].level-1)
		}
		t.add(n, e)
	}
	return nil
}
