package dcache

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/zeebo/xxh3"
)

// Hash is a function from a pair of ids to a place in the table.
type Hash int

// The hash functions. The first two are those of the paper's section 3.2.1.
const (
	// Universal is (a·id₁·id₂ + b) mod p, for a large prime p.
	Universal Hash = iota
	// Simple is id₁·id₂. It spreads pairs evenly only if the table's size is prime.
	Simple
	// XXH3 is a general-purpose hash of the two ids.
	XXH3
)

// String returns the hash's name in a spec.
func (h Hash) String() string {
	switch h {
	case Universal:
		return "universal"
	case Simple:
		return "simple"
	case XXH3:
		return "xxh3"
	}
	return fmt.Sprintf("Hash(%d)", int(h))
}

func (h Hash) function() func(low, high uint32) uint64 {
	switch h {
	case Simple:
		return simple
	case XXH3:
		return general
	}
	return universal
}

func simple(low, high uint32) uint64 { return uint64(low) * uint64(high) }

func universal(low, high uint32) uint64 {
	// The paper draws a and b at random. Fixed ones make counts repeat.
	const (
		p = 1<<61 - 1
		a = 0x13C6EF372FE94F82
		b = 0x0A54FF53A5F1D36F
	)
	// Modulo this prime 2⁶¹ is 1, so a number is the sum of its 61-bit digits.
	product := simple(low, high)
	upper, lower := bits.Mul64(a, product&p+product>>61)
	sum := (upper<<3 | lower>>61) + lower&p + b
	sum = sum&p + sum>>61
	if sum >= p {
		sum -= p
	}
	return sum
}

func general(low, high uint32) uint64 {
	var key [8]byte
	binary.LittleEndian.PutUint64(key[:], uint64(high)<<32|uint64(low))
	return xxh3.Hash(key[:])
}
