package mam

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/mamushi/mamushi/mam/internal/records"
	"github.com/mamushi/mamushi/metric"
)

// Encoder writes a structure's numbers, little-endian. A [Decoder] reads them back
// through the methods of the same names, in the same order.
type Encoder struct {
	data []byte
}

// Int writes a number that is not negative, in 8 bytes.
func (e *Encoder) Int(value int) { e.data = binary.LittleEndian.AppendUint64(e.data, uint64(value)) }

// Float writes 8 bytes.
func (e *Encoder) Float(value float64) {
	e.data = binary.LittleEndian.AppendUint64(e.data, math.Float64bits(value))
}

// Slot writes the slot of an object or a reference point, in 4 bytes.
func (e *Encoder) Slot(slot Slot) { e.data = binary.LittleEndian.AppendUint32(e.data, slot) }

// Slots writes a count and then each slot.
func (e *Encoder) Slots(slots []Slot) { e.Uint32s(slots) }

// Uint32s writes a count and then 4 bytes for each value.
func (e *Encoder) Uint32s(values []uint32) {
	e.Int(len(values))
	for _, value := range values {
		e.data = binary.LittleEndian.AppendUint32(e.data, value)
	}
}

// Floats writes a count and then each value.
func (e *Encoder) Floats(values []float64) {
	e.Int(len(values))
	for _, value := range values {
		e.Float(value)
	}
}

// Bytes writes a count and then the bytes.
func (e *Encoder) Bytes(values []byte) {
	e.Int(len(values))
	e.data = append(e.data, values...)
}

func (e *Encoder) text(value string) {
	e.Int(len(value))
	e.data = append(e.data, value...)
}

// flush writes what e holds as one record, and empties e.
func (e *Encoder) flush(out *records.Writer) {
	out.Record(e.data)
	e.data = e.data[:0]
}

// Decoder reads what an [Encoder] wrote. It allocates nothing that the file is too
// short to hold. After its first fault it returns zero values, so check Err before
// using any as an index.
type Decoder struct {
	record     records.Record
	slots      int
	references int
	traits     metric.Traits
}

// Len returns the number of slots that the structure must hold.
func (d *Decoder) Len() int { return d.slots }

// Traits returns the metric's traits.
func (d *Decoder) Traits() metric.Traits { return d.traits }

// Err returns the first fault met.
func (d *Decoder) Err() error { return d.record.Err() }

func nextDecoder(in *records.Reader) (*Decoder, error) {
	record, err := in.Next()
	return &Decoder{record: record}, err
}

func (d *Decoder) fail(format string, values ...any) { d.record.Fail(fmt.Errorf(format, values...)) }

// Int reads a number, and fails unless it is from 0 to most.
func (d *Decoder) Int(most int) int {
	value := d.record.Word(8)
	if most < 0 || value > uint64(most) {
		d.fail("found %d where at most %d is possible", value, most)
		return 0
	}
	return int(value)
}

// Count reads an Int that says how many items follow, and fails unless there is
// room for them at itemBytes or more each.
func (d *Decoder) Count(itemBytes int) int { return d.Int((d.record.Left() - 8) / max(1, itemBytes)) }

// Float reads a number, and fails on NaN.
func (d *Decoder) Float() float64 {
	value := math.Float64frombits(d.record.Word(8))
	if math.IsNaN(value) {
		d.fail("found NaN")
		return 0
	}
	return value
}

// Slot reads a slot, and fails unless it is below Len or is a reference point's.
func (d *Decoder) Slot() Slot {
	slot := Slot(d.record.Word(4))
	if slot >= Slot(d.slots) && (slot < firstReference || slot-firstReference >= Slot(d.references)) {
		d.fail("slot %d does not exist", slot)
		return 0
	}
	return slot
}

// Slots reads slots, checking each as Slot does.
func (d *Decoder) Slots() []Slot { return decodeEach(d, 4, d.Slot) }

// Uint32s reads numbers.
func (d *Decoder) Uint32s() []uint32 {
	return decodeEach(d, 4, func() uint32 { return uint32(d.record.Word(4)) })
}

// Floats reads numbers, checking each as Float does.
func (d *Decoder) Floats() []float64 { return decodeEach(d, 8, d.Float) }

// Bytes reads bytes.
func (d *Decoder) Bytes() (values []byte) {
	if n := d.Count(1); n > 0 {
		values = make([]byte, n)
		d.Fill(values)
	}
	return values
}

// Fill reads the next len(into) bytes. After Count(1), that reads what [Encoder.Bytes] wrote a
// piece at a time, for a structure that keeps it in another layout.
func (d *Decoder) Fill(into []byte) { d.record.Fill(into) }

// view is Bytes without the copy, until the next call.
func (d *Decoder) view() []byte { return d.record.View(d.Count(1)) }

func (d *Decoder) text() string { return string(d.view()) }

func decodeEach[V any](d *Decoder, itemBytes int, read func() V) []V {
	values := make([]V, d.Count(itemBytes))
	for i := range values {
		values[i] = read()
	}
	return values
}
