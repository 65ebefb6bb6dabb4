// Package pigeonhole finds all objects within a small radius, by keys that two such objects must
// share. It compares only objects with a key in common, so a join of millions takes seconds.
//
// The keys come from the metric: see [metric.Keyer]. Hamming, edit and Jaccard distance have
// them, and the idea goes back to the partitions of Norouzi, Punjani and Fleet, "Fast search in
// Hamming space with multi-index hashing" (2012). A metric offers several ways to give keys, and
// a sample of the objects shows which takes the least time, whatever their skew.
//
// A single search looks its keys up in tables that were built for [Options.Radius]. A join, or a
// large batch, with a radius and no k makes its own tables, one at a time, for any radius. Every
// other search is a scan. A build computes no distances, so a saved index is built again on loading.
package pigeonhole

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/mam/treekit"
)

// Options say which tables to build for single searches.
type Options struct {
	// Radius is the largest radius that the tables serve.
	Radius float64
	// Keys is the most keys that an object may have on average, at about 7 bytes each. Zero
	// means 16. If the radius needs more, there are no tables.
	Keys int
	// Lazy builds no tables, for an index that will only run joins and large batches.
	Lazy bool
}

const defaultKeys, mostKeys = 16, 4096

// New returns the method. Building with bad options is a [mam.OptionError].
func New(options Options) mam.Method {
	options.Keys = cmp.Or(options.Keys, defaultKeys)
	return method{options}
}

type method struct{ Options }

func (m method) String() string {
	return fmt.Sprintf("pigeonhole:radius=%v,keys=%d,lazy=%t", m.Radius, m.Keys, m.Lazy)
}

func (m method) Build(b *mam.Builder) (mam.Structure, error) {
	if !(m.Radius >= 0 && m.Radius <= math.MaxFloat64) {
		return nil, &mam.OptionError{Field: "pigeonhole.Options.Radius", Reason: fmt.Sprintf("is %v, and must be finite and not negative", m.Radius)}
	}
	if m.Keys < 1 || m.Keys > mostKeys {
		return nil, treekit.BadOption("pigeonhole.Options.Keys", m.Keys, fmt.Sprint("from 1 to ", mostKeys))
	}
	ix := &index{Options: m.Options, slots: b.Len(), built: b.Len()}
	if m.Lazy {
		return ix, nil
	}
	if plan, ok := planSearches(b, m.Options); ok {
		ix.tables = buildTables(b, plan)
	}
	return ix, nil
}

type index struct {
	Options
	slots  int
	built  int     // the slots at the build
	tables *tables // or nil
}

// Search takes the objects that share a key with the query. Those are all that are within the
// tables' radius, so it scans only if the query still reaches beyond that.
func (ix *index) Search(p *mam.Probe) {
	end := mam.Slot(ix.slots)
	if ix.tables != nil && (p.K() > 0 || p.Radius() <= ix.Radius) {
		if scanned := ix.tables.visitSharing(p, end); scanned || p.Radius() <= ix.Radius {
			return
		}
	}
	p.VisitRange(0, end)
}

// SearchBatch scans for all the queries at once if there are no tables.
func (ix *index) SearchBatch(b *mam.Batch) {
	if first := b.Probes()[0]; ix.tables == nil || first.K() == 0 && first.Radius() > ix.Radius {
		b.VisitRange(0, mam.Slot(ix.slots))
		return
	}
	for _, p := range b.Probes() {
		ix.Search(p)
	}
}

// Insert asks for a new build once the objects have grown by a quarter, to fit the keys again.
func (ix *index) Insert(b *mam.Builder, slot mam.Slot) bool {
	if ix.tables != nil {
		ix.tables.insert(slot)
	}
	ix.slots++
	if !ix.Lazy && ix.slots-ix.built > ix.built/4 {
		b.RequestRebuild()
	}
	return true
}

func (ix *index) Bytes() int {
	if ix.tables == nil {
		return 0
	}
	return ix.tables.bytes()
}

// Check finds every object under each of its keys.
func (ix *index) Check(b *mam.Builder) error {
	if ix.slots != b.Len() {
		return fmt.Errorf("pigeonhole: it has %d of %d objects", ix.slots, b.Len())
	}
	if ix.tables == nil {
		return nil
	}
	return ix.tables.check(b)
}
