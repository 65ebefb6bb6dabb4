package metric

import (
	"iter"
	"math"
	"math/bits"
)

// Keyer is a Store that can give its objects keys, such that two objects within a radius
// must share one. A method then compares only the objects that share a key.
type Keyer[T any] interface {
	// Keys yields ways to do that for a radius, fitted to the objects now stored, of which there
	// is at least one. Each has more keys than the last, and each key is shared by fewer objects.
	// It yields none if the radius is too large.
	Keys(radius float64) iter.Seq[Keys[T]]
}

// Keys are one way to give keys to objects. They also hold for objects that are appended later.
type Keys[T any] interface {
	// KeySource gives those of the stored objects.
	KeySource
	// Queries returns the source for valid objects from outside, by their positions in the
	// slice. It may reuse spare, which is nil or an earlier result.
	Queries(spare KeySource, queries []T) KeySource
}

// KeySource gives keys and signatures to the objects at some positions. Any number of
// goroutines may use it at once.
//
// Keys come in tables. If a query and a stored object are within the radius, then in some table
// one of the query's [QueryKeys] is among the object's [StoredKeys].
type KeySource interface {
	// Tables returns the number of tables.
	Tables() int
	// AppendKeys appends the objects' keys in one table. An object may have any number.
	AppendKeys(keys []Key, table int, role KeyRole, positions []uint32) []Key
	// AppendSignatures appends one signature for each object.
	AppendSignatures(signatures []Signature, positions []uint32) []Signature
}

// Key is one key of an object. All 32 bits of the hash should be well mixed.
type Key struct{ Hash, Position uint32 }

// KeyRole says which keys of an object are wanted.
type KeyRole int

const (
	// StoredKeys are those under which an object is found.
	StoredKeys KeyRole = iota
	// QueryKeys are those that a query looks under.
	QueryKeys
	// JoinKeys are what a self-join needs beside the StoredKeys. If two stored objects are within
	// the radius, then in some table one's StoredKeys meet the other's StoredKeys or JoinKeys.
	JoinKeys
)

// Signature rules out most objects that share a key by chance. The Bits of a stored object
// within the radius differ from these in at most Tolerance places.
type Signature struct {
	Bits      [2]uint64
	Tolerance int
}

func (s *Signature) flip(bit uint) { s.Bits[bit/64%2] ^= 1 << (bit % 64) }

// KeysOf is [Keyer.Keys] for any Store. It yields none for a store that is empty or no Keyer.
func KeysOf[T any](store Store[T], radius float64) iter.Seq[Keys[T]] {
	if keyer, ok := store.(Keyer[T]); ok && store.Len() > 0 && radius >= 0 && radius < math.MaxInt32 {
		return keyer.Keys(radius)
	}
	return func(func(Keys[T]) bool) {}
}

// mix adds a word to a hash, whose high half is the better one.
func mix(hash, word uint64) uint64 {
	high, low := bits.Mul64(hash^word^0xA0761D6478BD642F, 0x9E3779B97F4A7C15)
	return high ^ low
}

func keyOf(hash uint64, position uint32) Key {
	return Key{uint32(hash * 0xE7037ED1A0B428DB >> 32), position}
}

// spareOr returns spare if it is an *S, and otherwise a new one.
func spareOr[S any, P interface {
	*S
	KeySource
}](spare KeySource) P {
	if own, ok := spare.(P); ok {
		return own
	}
	return new(S)
}
