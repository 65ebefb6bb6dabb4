package dsat

import (
	"fmt"
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// step is one move down the tree: to the ith of a node's children. The root is the
// only child of nothing.
type step struct {
	siblings []node
	i        int
}

func (s step) node() *node { return &s.siblings[s.i] }

// each calls visit with the path to every node, parents first, until one fails.
func (t *tree) each(visit func(path []step) error) error {
	path := []step{{siblings: t.nodes[:min(1, len(t.nodes))]}}
	for len(path) > 0 {
		last := path[len(path)-1]
		if last.i == len(last.siblings) {
			path = path[:len(path)-1]
			if len(path) > 0 {
				path[len(path)-1].i++
			}
			continue
		}
		if err := visit(path); err != nil {
			return fmt.Errorf("dsat: node of slot %d: %w", last.node().slot, err)
		}
		path = append(path, step{siblings: t.children(last.node())})
	}
	return nil
}

// Check computes again the distances that each object's insertion did.
func (t *tree) Check(b *mam.Builder) error {
	if err := t.checkShape(b.Len()); err != nil {
		return err
	}
	return t.each(func(path []step) error {
		a := path[len(path)-1].node()
		for _, g := range t.overflowOf(a) {
			if distance := b.Between(g.slot, a.slot); distance != g.distance {
				return fmt.Errorf("guest %d is %v away, not %v", g.slot, distance, g.distance)
			}
			if err := checkWalk(b, path, g.slot); err != nil {
				return err
			}
		}
		if err := checkWalk(b, path, a.slot); err != nil {
			return err
		}
		return t.checkPivots(b, path)
	})
}

// checkShape tests what needs no distance, for a tree of n objects.
func (t *tree) checkShape(n int) error {
	seen := make([]bool, n)
	meet := func(slot mam.Slot) error {
		if uint64(slot) >= uint64(n) || seen[slot] {
			return fmt.Errorf("slot %d is held twice or does not exist", slot)
		}
		seen[slot] = true
		return nil
	}
	err := t.each(func(path []step) error {
		a := path[len(path)-1].node()
		time, size := a.time, 1+len(t.overflowOf(a))
		for _, child := range t.children(a) {
			if child.time <= time {
				return fmt.Errorf("timestamp %d follows %d", child.time, time)
			}
			time, size = child.time, size+int(child.size)
		}
		switch {
		case int(a.children) > t.Arity || len(path)-1 > maxDepth(n):
			return fmt.Errorf("it has %d children at depth %d", a.children, len(path)-1)
		case size != int(a.size):
			return fmt.Errorf("its subtree has %d objects, not %d", size, a.size)
		case uint64(a.time) >= uint64(n):
			return fmt.Errorf("timestamp %d is in the future", a.time)
		}
		for _, g := range t.overflowOf(a) {
			if err := meet(g.slot); err != nil {
				return err
			}
		}
		return meet(a.slot)
	})
	if missing := slices.Index(seen, false); err == nil && missing >= 0 {
		return fmt.Errorf("dsat: slot %d is missing", missing)
	}
	return err
}

// checkWalk tests that each node on the path covers x, and is no farther from x than
// any sibling that x must have seen.
func checkWalk(b *mam.Builder, path []step, x mam.Slot) error {
	time := path[len(path)-1].node().time
	for _, s := range path {
		distance := b.Between(x, s.node().slot)
		if distance > s.node().radius {
			return fmt.Errorf("slot %d is %v from slot %d, whose radius is %v", x, distance, s.node().slot, s.node().radius)
		}
		for _, sibling := range s.siblings {
			if sibling.time < time && b.Between(x, sibling.slot) < distance {
				return fmt.Errorf("slot %d is under slot %d, but nearer to slot %d", x, s.node().slot, sibling.slot)
			}
		}
	}
	return nil
}

func (t *tree) checkPivots(b *mam.Builder, path []step) error {
	var listed []mam.Slot
	for _, s := range path {
		for _, sibling := range s.siblings[:t.siblingPivots(s.i)] {
			listed = append(listed, sibling.slot)
		}
		listed = append(listed, s.node().slot)
	}
	listed = listed[:len(listed)-1]
	listed = listed[len(listed)-t.kept(len(listed)):]

	a := path[len(path)-1].node()
	distances := make([]float64, len(listed))
	b.Distances(a.slot, listed, distances)
	if !slices.Equal(distances, t.pivotsOf(a)) {
		return fmt.Errorf("its pivots are %v away, not %v", distances, t.pivotsOf(a))
	}
	return nil
}
