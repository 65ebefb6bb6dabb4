package array

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/mamushi/mamushi/internal/bulk"
	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

// RowBytes returns the size of the numbers of one row in the file.
func (a *Array) RowBytes() int { return a.Dimension * a.element.size }

// Plan returns how many rows to expect, or none if there is no telling.
func (a *Array) Plan() grow.Plan {
	rows := a.rows
	if rows < 0 {
		rows = max(0, a.in.Size) / int64(4+a.RowBytes())
	}
	return grow.Plan{Objects: int(min(rows, math.MaxInt32)), Sure: a.in.Size >= 0}
}

// readRows returns one row, or all that are in the stream's buffer if nothing lies between them.
func (a *Array) readRows(row int) ([]byte, error) {
	n := min(int64(a.in.Buffered()/a.RowBytes()), a.rows-int64(row))
	if n < 1 || a.worded {
		return a.readRow()
	}
	return a.takeBuffered(int(n))
}

// takeBuffered returns rows that are in the stream's buffer, until the next read.
func (a *Array) takeBuffered(rows int) ([]byte, error) {
	raw, _ := a.in.Peek(rows * a.RowBytes()) // which cannot fail
	_, err := a.in.Discard(len(raw))
	return raw, err
}

// NumberAppender returns a function that adds a block of rows to m, unless one has a number that is
// not finite. It returns nil if the rows have labels, or a type of number that a matrix lacks.
func (a *Array) NumberAppender(m *bulk.Matrix) func(block []byte) bool {
	switch e := a.element; {
	case a.worded || e.bigEndian && e.size > 1:
		return nil
	case e.kind == 'u' && e.size == 1:
		return numberAppender[uint8](a, m)
	case e.kind == 'f' && e.size == 4:
		return numberAppender[float32](a, m)
	case e.kind == 'f' && e.size == 8:
		return numberAppender[float64](a, m)
	}
	return nil
}

func numberAppender[E kernel.Coordinate](a *Array, m *bulk.Matrix) func(block []byte) bool {
	var numbers []E
	plan := a.Plan()
	return func(block []byte) bool {
		numbers = grow.Resize(numbers, len(block)/a.element.size)
		bulk.FromLittleEndian(numbers, block)
		if !kernel.AllWithin(numbers, math.MaxFloat64) {
			return false
		}
		m.Width = a.Dimension
		bulk.AppendNumbers(m, numbers, plan)
		return true
	}
}

// PackBits sets words to the bits of a block of rows of integers, each from its highest bit.
// A row is padded with zeros to whole words.
func (a *Array) PackBits(words []uint64, block []byte) {
	e, run := a.element, a.RowBytes()
	if run%8 == 0 {
		run = len(block) // there is no padding, so rows need not be told apart
	}
	size := e.size
	if e.bigEndian {
		size = 1 // its bytes are in the order of their bits already
	}
	for ; len(block) > 0; block = block[run:] {
		for i := range run / 8 {
			words[i] = bits.Reverse64(firstOnTop(block[8*i:], size))
		}
		if run%8 != 0 {
			var last [8]byte
			copy(last[:], block[run&^7:run])
			words[run/8] = bits.Reverse64(firstOnTop(last[:], size))
		}
		words = words[(run+7)/8:]
	}
}

// firstOnTop returns eight bytes of little-endian integers of a size as one word, with the first integer highest.
func firstOnTop(data []byte, size int) uint64 {
	const evens = 0x0000FFFF0000FFFF
	word := binary.LittleEndian.Uint64(data)
	switch size {
	case 1:
		return bits.ReverseBytes64(word)
	case 2:
		return bits.RotateLeft64(word&evens<<16|word>>16&evens, 32)
	case 4:
		return bits.RotateLeft64(word, 32)
	}
	return word
}
