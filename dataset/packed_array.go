package dataset

import (
	"bytes"
	"errors"
	"slices"
	"strconv"

	"github.com/mamushi/mamushi/dataset/internal/array"
	"github.com/mamushi/mamushi/internal/option"
)

// scanBitArray reads an array whose numbers are bits if all are 0 or 1, and else, if they are integers, packed bits.
func scanBitArray(r *reading, b *bitReader, emit emitter[[]uint64]) error {
	a, err := r.openArray()
	if err != nil {
		return err
	}
	size, signed := a.IntegerBits()
	if size == 0 || size > 8 && r.setsOfNumbers {
		return rowFormat{booleans: true}.scanArray(r, a, b.ofNumbers(r, emit))
	}
	a.AsRow(r.like.Bits)
	if r.like.Bits > size {
		a.AsRow(r.like.Bits / size)
	}
	p := &packedArray{reading: r, bits: b, emit: emit, size: size, signed: signed}
	if a.Dimension*size != r.like.Bits {
		p.selection, err = r.selectInArray(a)
		if err != nil {
			return err
		}
	}
	return p.scan(a)
}

// packedArray buffers rows, at one bit a number, while every number so far could be a plain bit.
type packedArray struct {
	*reading
	selection
	bits     *bitReader
	emit     emitter[[]uint64]
	size     int
	signed   bool
	waiting  []waitingRow
	isPacked bool
	largest  uint64 // magnitude
}

type waitingRow struct {
	ones  []uint64
	label string
	at    int
}

func (p *packedArray) scan(a *array.Array) error {
	var picked []uint64
	dimension := a.Dimension
	if p.columns != nil {
		dimension = len(p.columns)
	}
	p.isPacked = p.like.Bits > 0 && dimension != p.like.Bits && dimension*p.size == p.like.Bits
	p.packInBlocks(a)
	err := a.EachWhole(func(row []uint64, at int) error {
		label := p.labelOf(row)
		if p.columns != nil {
			picked = picked[:0]
			for _, i := range p.columns {
				picked = append(picked, row[i])
			}
			row = picked
		}
		return p.take(row, label, at)
	})
	if err != nil {
		return err
	}
	if !p.isPacked {
		return p.release(dimension)
	}
	p.note("each number is %d packed bits", p.size)
	switch {
	case p.query:
	case p.largest <= 1:
		return errors.New("the numbers are -1, 0 and 1, so neither bits nor packed bits; if they are signs, save a > 0")
	case p.largest < surelyPacked && dimension > 1:
		p.warn("no number is above %d, yet each is read as %d packed bits; if one column is a class, name it with %s", p.largest, p.size, option.Label)
	}
	return nil
}

// surelyPacked is a number too large for a class.
const surelyPacked = 16

// packInBlocks takes the rows a block at a time, once the first ones have shown that they are packed.
func (p *packedArray) packInBlocks(a *array.Array) {
	m := p.useMatrix(a)
	if m == nil || m.countRows == nil || p.columns != nil {
		return
	}
	a.TakeBlock = func(block []byte, at int) bool {
		if p.largest < surelyPacked {
			return false
		}
		rows := len(block) / a.RowBytes()
		a.PackBits(wordMatrix{m}.extend(rows, m.Width), block)
		m.countRows(rows, at)
		return true
	}
}

func (p *packedArray) labelOf(row []uint64) string {
	var label []byte
	for _, i := range p.labels {
		label = append(label, ' ')
		if p.signed {
			label = strconv.AppendInt(label, int64(row[i]), 10)
		} else {
			label = strconv.AppendUint(label, row[i], 10)
		}
	}
	return string(bytes.TrimSpace(label))
}

func (p *packedArray) take(row []uint64, label string, at int) error {
	if !p.isPacked && slices.Max(row) <= 1 {
		ones := make([]uint64, (len(row)+63)/64)
		for i, u := range row {
			ones[i/64] |= u << (i % 64)
		}
		p.waiting = append(p.waiting, waitingRow{ones, label, at})
		if p.query {
			return p.release(len(row))
		}
		return nil
	}
	if !p.isPacked && p.like.Bits == len(row) {
		return p.errorAt(at, errors.New("a number is neither 0 nor 1; give bits, as the data has"))
	}
	p.isPacked = true
	if err := p.release(len(row)); err != nil {
		return err
	}
	for _, u := range row {
		if p.signed {
			u = min(u, -u)
		}
		p.largest = max(p.largest, u)
	}
	words, err := p.bits.packed(row, p.size)
	if err != nil {
		return fatalError{p.errorAt(at, err)}
	}
	return p.emit(words, label, at)
}

// release emits the buffered rows.
func (p *packedArray) release(dimension int) (err error) {
	for _, row := range p.waiting {
		words := row.ones
		if p.isPacked {
			numbers := make([]uint64, dimension)
			for i := range numbers {
				numbers[i] = row.ones[i/64] >> (i % 64) & 1
			}
			words, err = p.bits.packed(numbers, p.size)
		} else {
			err = p.bits.start(dimension)
		}
		if err != nil {
			return fatalError{p.errorAt(row.at, err)}
		}
		if err := p.handleRowError(p.emit(words, row.label, row.at)); err != nil {
			return err
		}
	}
	p.waiting = nil
	return nil
}
