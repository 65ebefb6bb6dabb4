package gnat

import (
	"cmp"
	"fmt"
	"unsafe"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

type tree struct {
	Options
	root *node // nil while there are no objects
}

type node struct {
	domains []domain
	ranges  []filters.Interval // see rangesFrom
}

// domain is a split point with the objects that are nearest to it. They are in the
// bucket or, but for copies of the split point, in the child.
type domain struct {
	point  mam.Slot
	bucket treekit.Bucket
	child  *node
}

// rangesFrom returns, for each domain with its split point, the range of its distances to split point i.
func (n *node) rangesFrom(i int) []filters.Interval {
	return n.ranges[i*len(n.domains) : (i+1)*len(n.domains)]
}

func (t *tree) Bytes() int { return t.root.bytes() }

func (n *node) bytes() int {
	if n == nil {
		return 0
	}
	bytes := int(unsafe.Sizeof(*n)) + cap(n.domains)*int(unsafe.Sizeof(domain{})) + cap(n.ranges)*int(unsafe.Sizeof(filters.Interval{}))
	for _, d := range n.domains {
		bytes += d.bucket.Bytes() + d.child.bytes()
	}
	return bytes
}

func (t *tree) Check(b *mam.Builder) error {
	seen := treekit.NewCensus(b.Len())
	if _, err := t.root.check(b, seen); err != nil {
		return err
	}
	return seen.Complete()
}

// check returns the objects under n.
func (n *node) check(b *mam.Builder, seen treekit.Census) (all []mam.Slot, err error) {
	if n == nil {
		return nil, nil
	}
	for j, d := range n.domains {
		slots, err := d.child.check(b, seen)
		if err := cmp.Or(err, seen.Add(d.point), d.bucket.Check(b, d.point, seen)); err != nil {
			return nil, err
		}
		slots = append(append(slots, d.point), slotsOf(d.bucket)...)
		for i, other := range n.domains {
			for _, slot := range slots {
				if distance := b.Between(other.point, slot); !n.rangesFrom(i)[j].Contains(distance) {
					return nil, fmt.Errorf("slot %d is %v from slot %d, outside its range %v", slot, distance, other.point, n.rangesFrom(i)[j])
				}
			}
		}
		all = append(all, slots...)
	}
	return all, nil
}

func slotsOf(bucket treekit.Bucket) []mam.Slot {
	slots := make([]mam.Slot, len(bucket))
	for i, m := range bucket {
		slots[i] = m.Slot
	}
	return slots
}
