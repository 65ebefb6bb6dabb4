package mtree

import (
	"fmt"
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// Check takes a distance for each object, and each level and pivot.
func (t *tree) Check(b *mam.Builder) error {
	if err := t.checkShape(b.Len()); err != nil {
		return err
	}
	for n := range nodeID(len(t.nodes)) {
		if n == t.root {
			continue
		}
		if err := t.checkRegion(b, n); err != nil {
			return fmt.Errorf("mtree: node %d: %w", n, err)
		}
	}
	distances := make([]float64, len(t.pivots))
	for slot := range mam.Slot(b.Len()) {
		b.Distances(slot, t.pivots, distances)
		if !slices.Equal(distances, t.pivotRow(slot)) {
			return fmt.Errorf("mtree: slot %d is %v from the pivots, not %v", slot, distances, t.pivotRow(slot))
		}
	}
	return nil
}

// checkShape tests what needs no distance, for a tree of so many objects.
func (t *tree) checkShape(objects int) error {
	for id, node := range t.nodes {
		n, least := nodeID(id), t.minFill()
		if n == t.root {
			least = 2 * min(1, int(node.level))
		}
		if int(node.count) < least || t.overfull(n) {
			return fmt.Errorf("mtree: node %d has %d entries", n, node.count)
		}
		for _, e := range t.entriesOf(n) {
			if node.level > 0 && (t.nodes[e.child].level != node.level-1 || t.nodes[e.child].parent != n) {
				return fmt.Errorf("mtree: node %d is not one level under node %d", e.child, n)
			}
		}
	}
	slots := t.objectsUnder(t.root)
	if len(slots) != objects {
		return fmt.Errorf("mtree: the leaves hold %d objects, not %d", len(slots), objects)
	}
	if !distinctBelow(slots, objects) || !distinctBelow(t.pivots, objects) {
		return fmt.Errorf("mtree: a slot is held twice, or is not one of the %d", objects)
	}
	return nil
}

func distinctBelow(slots []mam.Slot, n int) bool {
	seen := make([]bool, n)
	for _, slot := range slots {
		if slot >= mam.Slot(n) || seen[slot] {
			return false
		}
		seen[slot] = true
	}
	return true
}

// checkRegion tests the routing entry of n against everything under it.
func (t *tree) checkRegion(b *mam.Builder, n nodeID) error {
	ball := t.routing(n)
	for _, e := range t.entriesOf(n) {
		if distance := b.Between(ball.slot, e.slot); distance != e.toParent {
			return fmt.Errorf("slot %d is %v from its parent, not %v", e.slot, distance, e.toParent)
		}
	}
	for _, slot := range t.objectsUnder(n) {
		if distance := b.Between(ball.slot, slot); distance > ball.radius {
			return fmt.Errorf("slot %d is %v away, outside the radius of %v", slot, distance, ball.radius)
		}
		for i, ring := range t.ringsOf(n) {
			if !ring.Contains(t.pivotRow(slot)[i]) {
				return fmt.Errorf("slot %d is outside ring %d", slot, i)
			}
		}
	}
	return nil
}
