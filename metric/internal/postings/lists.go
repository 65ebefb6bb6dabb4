// Package postings finds the sets that share enough members with a query, by keeping for
// each member the positions of the sets that have it. It only rules sets out: the caller
// measures the rest.
package postings

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

const group = kernel.TallyGroup

// Lists holds sets of small numbers at positions counted from 0. The zero value is empty.
type Lists struct {
	lists []list  // by member
	sizes []uint8 // by position, up to kernel.TallyTop, in whole groups
	n     int
}

// list is the sets that have one member: their rising positions, or if that would be
// larger, a bitmap that ends with the last of them.
type list struct {
	items  []uint32
	count  uint32
	bitmap bool
}

// Len returns the number of sets.
func (l *Lists) Len() int { return l.n }

// Bytes returns the memory held.
func (l *Lists) Bytes() int {
	total := cap(l.sizes) + cap(l.lists)*int(unsafe.Sizeof(list{}))
	for i := range l.lists {
		total += 4 * cap(l.lists[i].items)
	}
	return total
}

// Append adds a set, whose members are distinct.
func (l *Lists) Append(members []uint32) {
	if l.n == len(l.sizes) {
		l.sizes = append(l.sizes, make([]uint8, group)...)
	}
	l.sizes[l.n] = uint8(min(len(members), kernel.TallyTop))
	for _, member := range members {
		if missing := int(member) + 1 - len(l.lists); missing > 0 {
			l.lists = append(l.lists, make([]list, missing)...)
		}
		l.lists[member].add(uint32(l.n))
	}
	l.n++
}

// DropLast takes away the last set, which has these members.
func (l *Lists) DropLast(members []uint32) {
	l.n--
	for _, member := range members {
		l.lists[member].dropLast(uint32(l.n))
	}
}

func (l *list) add(position uint32) {
	// The two thresholds are far apart, so that additions pay for each change of form.
	const fewest = 64
	l.count++
	switch words := position/group + 1; {
	case !l.bitmap && l.count >= max(words, fewest):
		positions := l.items
		l.items, l.bitmap = make([]uint32, words), true
		for _, earlier := range positions {
			l.items[earlier/group] |= 1 << (earlier % group)
		}
	case l.bitmap && l.count < words/2:
		l.items, l.bitmap = l.appendPositions(make([]uint32, 0, l.count), 0, position), false
	}
	if !l.bitmap {
		l.items = grow.Append(l.items, position)
		return
	}
	for int(position/group) >= len(l.items) {
		l.items = grow.Append(l.items, 0)
	}
	l.items[position/group] |= 1 << (position % group)
}

func (l *list) dropLast(position uint32) {
	l.count--
	if l.bitmap {
		l.items = l.items[:position/group+1]
		l.items[position/group] &^= 1 << (position % group)
	} else {
		l.items = l.items[:l.count]
	}
}

// appendPositions appends those in [from, to).
func (l *list) appendPositions(positions []uint32, from, to uint32) []uint32 {
	if !l.bitmap {
		first, _ := slices.BinarySearch(l.items, from)
		end, _ := slices.BinarySearch(l.items, to)
		return append(positions, l.items[first:end]...)
	}
	for at := from / group; at*group < to && int(at) < len(l.items); at++ {
		for word := l.items[at]; word != 0; word &= word - 1 {
			if position := at*group + uint32(bits.TrailingZeros32(word)); position-from < to-from {
				positions = append(positions, position)
			}
		}
	}
	return positions
}
