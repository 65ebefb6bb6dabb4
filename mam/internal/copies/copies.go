// Package copies finds the objects that are identical, byte for byte.
package copies

import (
	"bytes"
	"context"
	"iter"
	"math/bits"

	"github.com/zeebo/xxh3"
)

// Encoder appends bytes that only an identical object has. Objects are numbered from 0.
type Encoder func(data []byte, object int) ([]byte, error)

// Classes are the sets of identical objects.
type Classes struct {
	first []uint32
	next  []uint32 // the next object of the same class, or 0
	last  []uint32 // by a class's first object
}

// Find returns the classes of n objects, or nil if no two are identical.
func Find(ctx context.Context, n int, encode Encoder) (*Classes, error) {
	hashes := make([]uint64, n)
	var data, other []byte
	var err error
	for object := range hashes {
		if object%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		data, err = encode(data[:0], object)
		if err != nil {
			return nil, err
		}
		hashes[object] = xxh3.Hash(data)
	}

	var classes *Classes
	firstWith := map[uint64]int{}
	for _, object := range mayRepeat(hashes) {
		first, found := firstWith[hashes[object]]
		if !found {
			firstWith[hashes[object]] = int(object)
			continue
		}
		// These were encoded above. If two objects only share a hash, the second stays alone.
		data, _ = encode(data[:0], first)
		other, _ = encode(other[:0], int(object))
		if !bytes.Equal(data, other) {
			continue
		}
		if classes == nil {
			classes = singletons(n)
		}
		classes.add(uint32(first), object)
	}
	return classes, ctx.Err()
}

// mayRepeat lists the objects that share the top bits of their hashes with another. Two small
// sets of bits tell that, so a map is needed only for the few that are left.
func mayRepeat(hashes []uint64) (objects []uint32) {
	size := bits.Len(uint(len(hashes))) + 4
	shift := 64 - size
	once, twice := make([]uint64, 1<<size/64+1), make([]uint64, 1<<size/64+1)
	for _, hash := range hashes {
		word, bit := hash>>shift/64, uint64(1)<<(hash>>shift%64)
		twice[word] |= once[word] & bit
		once[word] |= bit
	}
	for object, hash := range hashes {
		if twice[hash>>shift/64]>>(hash>>shift%64)&1 != 0 {
			objects = append(objects, uint32(object))
		}
	}
	return objects
}

func singletons(n int) *Classes {
	c := &Classes{make([]uint32, n), make([]uint32, n), make([]uint32, n)}
	for object := range uint32(n) {
		c.first[object], c.last[object] = object, object
	}
	return c
}

func (c *Classes) add(first, object uint32) {
	c.first[object] = first
	c.next[c.last[first]] = object
	c.last[first] = object
}

// First returns the first object of an object's class. Nil Classes have one object each.
func (c *Classes) First(object int) int {
	if c == nil {
		return object
	}
	return int(c.first[object])
}

// Last returns the last object of an object's class.
func (c *Classes) Last(object int) int {
	if c == nil {
		return object
	}
	return int(c.last[c.first[object]])
}

// Members yields the objects of an object's class, in order.
func (c *Classes) Members(object int) iter.Seq[int] {
	return func(yield func(int) bool) {
		member := c.First(object)
		for yield(member) && c != nil && c.next[member] != 0 {
			member = int(c.next[member])
		}
	}
}

// Representatives returns, for each object, the one that stands for its class: the first from
// some object on, or the first of all if the class ends before that.
func (c *Classes) Representatives(from int) []uint32 {
	chosen := make([]uint32, len(c.first))
	for object, first := range c.first {
		if int(first) == object || object >= from && int(chosen[first]) < from {
			chosen[first] = uint32(object)
		}
	}
	for object, first := range c.first {
		chosen[object] = chosen[first]
	}
	return chosen
}
