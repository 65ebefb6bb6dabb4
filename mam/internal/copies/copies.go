// Package copies finds the objects that are identical, byte for byte.
package copies

import (
	"bytes"
	"context"
	"iter"
	"math/bits"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/zeebo/xxh3"
)

// Viewer returns bytes that only an identical object has. It may put them in the memory of spare,
// which is nil or an earlier result. Objects are numbered from 0.
type Viewer func(spare []byte, object int) ([]byte, error)

// Classes are the sets of identical objects. A nil *Classes has one object in each.
type Classes struct {
	several []uint64 // a bit for each object that is not alone
	ranks   []uint32 // how many bits come before each word
	members []member // of those objects, in order
}

type member struct {
	first, next uint32 // next is 0 after the last
	last        uint32 // only in the first
}

// Find returns the classes of n objects, or nil if no two are identical.
func Find(ctx context.Context, n int, view Viewer) (*Classes, error) {
	hashes := grow.Large[uint64](n, n)
	var data, other []byte
	var err error
	for object := range hashes {
		if object%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		data, err = view(data, object)
		if err != nil {
			return nil, err
		}
		hashes[object] = xxh3.Hash(data)
	}

	// A hash table of the first object with each hash, as its number plus one.
	suspects := mayRepeat(hashes)
	cells := make([]uint32, 1<<bits.Len(uint(2*len(suspects))))
	var pairs [][2]uint32
	for _, object := range suspects {
		at := hashes[object] & uint64(len(cells)-1)
		for cells[at] != 0 && hashes[cells[at]-1] != hashes[object] {
			at = (at + 1) & uint64(len(cells)-1)
		}
		if cells[at] == 0 {
			cells[at] = object + 1
			continue
		}
		// These were viewed above. If two objects only share a hash, the second stays alone.
		data, _ = view(data, int(cells[at]-1))
		other, _ = view(other, int(object))
		if bytes.Equal(data, other) {
			pairs = append(pairs, [2]uint32{cells[at] - 1, object})
		}
	}
	if pairs == nil {
		return nil, ctx.Err()
	}
	return newClasses(n, pairs), ctx.Err()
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

// newClasses takes each later copy with its first, in order of the copies.
func newClasses(n int, pairs [][2]uint32) *Classes {
	c := &Classes{several: make([]uint64, n/64+1), ranks: make([]uint32, n/64+1)}
	for _, pair := range pairs {
		for _, object := range pair {
			c.several[object/64] |= 1 << (object % 64)
		}
	}
	count := 0
	for i, word := range c.several {
		c.ranks[i] = uint32(count)
		count += bits.OnesCount64(word)
	}
	c.members = make([]member, count)
	for _, pair := range pairs {
		first, object := pair[0], pair[1]
		head := c.member(int(first))
		c.member(int(max(first, head.last))).next = object
		head.first, head.last = first, object
		c.member(int(object)).first = first
	}
	return c
}

func (c *Classes) member(object int) *member {
	before := c.several[object/64] & (1<<(object%64) - 1)
	return &c.members[int(c.ranks[object/64])+bits.OnesCount64(before)]
}

// HasCopies reports whether another object is identical to one.
func (c *Classes) HasCopies(object int) bool {
	return c != nil && c.several[uint(object)/64]>>(uint(object)%64)&1 != 0
}

// First returns the first object of an object's class.
func (c *Classes) First(object int) int {
	if !c.HasCopies(object) {
		return object
	}
	return int(c.member(object).first)
}

// Last returns the last object of an object's class.
func (c *Classes) Last(object int) int {
	if !c.HasCopies(object) {
		return object
	}
	return int(c.member(c.First(object)).last)
}

// Members yields the objects of an object's class, in order.
func (c *Classes) Members(object int) iter.Seq[int] {
	return func(yield func(int) bool) {
		at := c.First(object)
		for yield(at) && c.HasCopies(at) && c.member(at).next != 0 {
			at = int(c.member(at).next)
		}
	}
}
