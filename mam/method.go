package mam

import "github.com/mamushi/mamushi/filters"

// Slot is how methods and caches name an object. Stored objects have slots from 0
// without gaps, in the order of their ids. Deleted objects keep theirs until the
// Space rebuilds its indexes. Reference points, which are never hits, have slots
// from 2³¹.
type Slot = uint32

// firstReference is the slot of the first reference point.
const firstReference Slot = 1 << 31

// Candidate is an object that may be a hit, with what is known of its distance to
// the query. Where nothing is, Bounds must be [filters.Unknown]: the zero Interval
// claims a distance of exactly 0.
type Candidate struct {
	Slot   Slot
	Bounds filters.Interval
}

// Method is a metric access method with its options. It keeps no state, so it can
// build any number of structures. It may also be a [Decodable] or a [Successor].
type Method interface {
	// Build indexes the slots from 0 to b.Len()-1, of which there may be none.
	Build(b *Builder) (Structure, error)
	// String returns the method's spec, such as "mtree:capacity=25". A saved index
	// opens only under the same spec, so leave a newer option out while it is zero.
	String() string
}

// Structure is a built Method. It may also be any of [Inserter], [BatchSearcher],
// [Joiner], [Encodable], [Checker] and [Sizer], and a [fmt.Stringer] if it can give a fuller
// spec than its Method.
type Structure interface {
	// Search passes every slot that it cannot prove to be farther than p.Radius()
	// to one of p's Distance or Visit methods. It runs on many goroutines at once,
	// so it keeps its working memory in [Scratch].
	Search(p *Probe)
}

// Inserter is a Structure that can take new objects. Without it, searches scan
// new objects until there are enough of them to pay for a rebuild.
type Inserter interface {
	// Insert adds the next slot, with no search under way. It may decline by
	// returning false, as a tree that has grown too deep would. Until the next
	// rebuild, new objects then get small structures of their own, as they do in a
	// Space that is searched and updated at once.
	Insert(b *Builder, slot Slot) bool
}

// BatchSearcher is a Structure that gains from having many queries at once.
type BatchSearcher interface {
	// SearchBatch does for each probe what Search does.
	SearchBatch(b *Batch)
}

// Joiner is a Structure that runs its own joins and batches, because it gains from the order
// of the queries, or from what they have in common.
type Joiner interface {
	// Join answers any of j's queries, in any order. The rest then get ordinary searches.
	// Other searches may be under way, but no insert.
	Join(j *Join)
}

// Encodable is a Structure that can be saved, if its Method is a [Decodable]. Any
// other is built again on loading.
type Encodable interface {
	// Encode writes what Decode needs to give the same Structure.
	Encode(e *Encoder)
}

// Decodable is a Method that can read what its Structure encoded.
type Decodable interface {
	// Decode must refuse anything on which Search or Insert could panic or hang.
	Decode(d *Decoder) (Structure, error)
}

// Successor is a Method whose defaults have changed. [Load] opens an index that was saved
// under the former ones too, so that a program which names no options keeps its files.
type Successor interface {
	// Former returns the methods that the same options used to give.
	Former() []Method
}

// Checker is a Structure that can test its own invariants.
type Checker interface {
	// Check returns the first broken invariant. b.Len() slots have been indexed.
	Check(b *Builder) error
}

// Sizer is a Structure that knows its memory.
type Sizer interface {
	// Bytes returns the memory held, the objects left out.
	Bytes() int
}
