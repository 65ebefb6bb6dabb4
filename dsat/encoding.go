package dsat

import (
	"errors"
	"math"

	"github.com/mamushi/mamushi/mam"
)

// Encode writes the nodes level by level. Each says how many children it has, so the
// bytes hold no links and can describe nothing but a tree.
func (t *tree) Encode(e *mam.Encoder) {
	if len(t.nodes) == 0 {
		return
	}
	for level := [][]node{t.nodes[:1]}; len(level) > 0; level = level[1:] {
		for i := range level[0] {
			a := &level[0][i]
			e.Slot(a.slot)
			e.Int(int(a.time))
			e.Float(a.radius)
			e.Int(int(a.children))
			for _, distance := range t.pivotsOf(a) {
				e.Float(distance)
			}
			e.Int(len(t.overflowOf(a)))
			for _, g := range t.overflowOf(a) {
				e.Slot(g.slot)
				e.Float(g.distance)
			}
			if a.children > 0 {
				level = append(level, t.children(a))
			}
		}
	}
}

func (m method) Decode(d *mam.Decoder) (mam.Structure, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	t := &tree{Options: m.Options}
	var listed []int // for each node read or announced, the length of its list of pivots
	if d.Len() > 0 {
		listed = append(listed, 0)
	}
	for at := 0; at < len(listed); at++ {
		a := t.decodeNode(d, listed[at])
		if d.Err() != nil {
			return nil, d.Err()
		}
		a.firstChild = len(listed)
		if a.firstChild+int(a.children) > d.Len() {
			return nil, errors.New("dsat: there are more nodes than objects")
		}
		for i := range int(a.children) {
			listed = append(listed, listed[at]+1+t.siblingPivots(i))
		}
		t.nodes = append(t.nodes, a)
	}
	for at := len(t.nodes) - 1; at >= 0; at-- {
		a := &t.nodes[at]
		a.size = uint32(1 + len(t.overflowOf(a)))
		for _, child := range t.children(a) {
			a.size += child.size
		}
	}
	if err := t.checkShape(d.Len()); err != nil {
		return nil, err
	}
	t.pack()
	return t, nil
}

func (t *tree) decodeNode(d *mam.Decoder, listed int) node {
	a := node{slot: d.Slot(), time: uint32(d.Int(math.MaxInt32)), radius: d.Float(), children: uint16(d.Int(t.Arity))}
	a.firstPivot, a.pivots = len(t.pivots), uint32(t.kept(listed))
	for range a.pivots {
		t.pivots = append(t.pivots, d.Float())
	}
	for range d.Count(12) {
		t.addOverflow(&a, overflowEntry{d.Slot(), d.Float()})
	}
	return a
}
