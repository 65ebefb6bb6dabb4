package bulk

import (
	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

// Matrix is rows of one width, end to end. At most one of its slices is in use: Words for
// bit strings, and for finite numbers the narrowest that keeps every bit of them.
type Matrix struct {
	Width   int
	Bytes   []uint8
	Singles []float32
	Doubles []float64
	Words   []uint64
}

// Len returns the number of rows.
func (m *Matrix) Len() int {
	return (len(m.Bytes) + len(m.Singles) + len(m.Doubles) + len(m.Words)) / max(1, m.Width)
}

// AppendNumbers adds whole rows of finite numbers, first widening the matrix if they need that.
func AppendNumbers[E kernel.Coordinate](m *Matrix, rows []E, plan grow.Plan) {
	if m.Singles == nil && m.Doubles == nil {
		if appendExactly(&m.Bytes, rows, m.Width, plan) {
			return
		}
		m.Singles, m.Bytes = widened[float32](m.Bytes), nil
	}
	if m.Doubles == nil {
		if appendExactly(&m.Singles, rows, m.Width, plan) {
			return
		}
		m.Doubles, m.Singles = widened[float64](m.Singles), nil
	}
	appendExactly(&m.Doubles, rows, m.Width, plan)
}

// appendExactly adds rows, unless that would change a bit of one.
func appendExactly[To, From kernel.Coordinate](to *[]To, rows []From, width int, plan grow.Plan) bool {
	start, end := len(*to), len(*to)+len(rows)
	*to = grow.Room(*to, len(rows), end/width-1, plan)
	_, toBytes := any(*to).([]uint8)
	if !kernel.Convert((*to)[start:end], rows) || toBytes && kernel.AnySigned(rows) {
		return false
	}
	*to = (*to)[:end]
	return true
}

func widened[To, From kernel.Coordinate](from []From) []To {
	to := grow.Large[To](len(from), len(from))
	kernel.Convert(to, from)
	return to
}

// Numbers returns a row of numbers, in the memory of spare.
func (m *Matrix) Numbers(spare []float64, i int) []float64 {
	row := grow.Resize(spare, m.Width)
	switch from, to := i*m.Width, (i+1)*m.Width; {
	case m.Singles != nil:
		kernel.Convert(row, m.Singles[from:to])
	case m.Doubles != nil:
		copy(row, m.Doubles[from:to])
	default:
		kernel.Convert(row, m.Bytes[from:to])
	}
	return row
}

// At returns one number.
func (m *Matrix) At(i, j int) float64 {
	switch at := i*m.Width + j; {
	case m.Singles != nil:
		return float64(m.Singles[at])
	case m.Doubles != nil:
		return m.Doubles[at]
	default:
		return float64(m.Bytes[at])
	}
}

// Release gives the memory of some rows of numbers back to the system. They must not be read again.
func (m *Matrix) Release(from, to int) {
	from, to = from*m.Width, to*m.Width
	switch {
	case m.Singles != nil:
		grow.Release(kernel.AsBytes(m.Singles[from:to]))
	case m.Doubles != nil:
		grow.Release(kernel.AsBytes(m.Doubles[from:to]))
	default:
		grow.Release(m.Bytes[from:to])
	}
}
