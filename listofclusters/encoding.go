package listofclusters

import (
	"cmp"
	"fmt"
	"unsafe"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// Encode writes the number of clusters, and then each one's centre and bucket.
func (l *list) Encode(e *mam.Encoder) {
	e.Int(len(l.clusters))
	for _, c := range l.clusters {
		e.Slot(c.centre)
		c.bucket.Encode(e)
	}
}

func (m method) Decode(d *mam.Decoder) (_ mam.Structure, err error) {
	l := &list{m.Options, make([]cluster, d.Int(d.Len()))}
	seen := treekit.NewCensus(d.Len())
	for i := range l.clusters {
		c := &l.clusters[i]
		c.centre = d.Slot()
		c.bucket, err = treekit.DecodeBucket(d, seen)
		if err := cmp.Or(err, seen.Add(c.centre)); err != nil {
			return nil, err
		}
	}
	return l, cmp.Or(m.validate(), d.Err(), seen.Complete())
}

func (l *list) Check(b *mam.Builder) error {
	seen := treekit.NewCensus(b.Len())
	for i, c := range l.clusters {
		if err := cmp.Or(seen.Add(c.centre), c.bucket.Check(b, c.centre, seen)); err != nil {
			return err
		}
		for _, earlier := range l.clusters[:i] {
			for _, m := range append(treekit.Bucket{{Slot: c.centre}}, c.bucket...) {
				if b.Between(earlier.centre, m.Slot) < earlier.bucket.Radius() {
					return fmt.Errorf("slot %d is inside the earlier ball of slot %d", m.Slot, earlier.centre)
				}
			}
		}
	}
	return seen.Complete()
}

func (l *list) Bytes() int {
	bytes := cap(l.clusters) * int(unsafe.Sizeof(cluster{}))
	for _, c := range l.clusters {
		bytes += c.bucket.Bytes()
	}
	return bytes
}
