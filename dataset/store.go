package dataset

import (
	"math"
	"runtime/debug"
	"slices"
	"unsafe"
)

// store keeps copies of the objects of a Set.
type store[T any] interface {
	add(T)
	at(i int) T
	all(yield func(T) bool)
	drain(yield func(T) bool)
	clone(T) T
}

// list is a store that keeps objects as they are.
type list[T any] struct {
	objects []T
	copyOf  func(T) T // nil if objects share no memory with the reader
}

func newList[T any](copyOf func(T) T) func() store[T] {
	return func() store[T] { return &list[T]{copyOf: copyOf} }
}

func (l *list[T]) add(object T)           { l.objects = append(l.objects, l.clone(object)) }
func (l *list[T]) at(i int) T             { return l.clone(l.objects[i]) }
func (l *list[T]) all(yield func(T) bool) { slices.Values(l.objects)(yield) }

func (l *list[T]) drain(yield func(T) bool) {
	objects := l.objects
	l.objects = nil
	slices.Values(objects)(yield)
}

func (l *list[T]) clone(object T) T {
	if l.copyOf == nil {
		return object
	}
	return l.copyOf(object)
}

const chunkSize = 1 << 14

// packedRows stores rows of numbers end to end, in chunks that each have their narrowest lossless type.
// So growing never copies, and a late fraction does not widen what came before.
type packedRows struct {
	chunks []chunk
	open   []float64 // the last chunk, not yet narrowed
	count  int
	width  int   // of every row, while starts is nil
	starts []int // of each row and of the end, once rows differ in length
}

type chunk interface {
	widen(dst []float64, from int) int
	bytes() int
}

type narrow interface {
	uint8 | int8 | int16 | float32 | float64
}

type chunkOf[N narrow] []N

func (c chunkOf[N]) bytes() int { return len(c) * int(unsafe.Sizeof(c[0])) }

func (c chunkOf[N]) widen(dst []float64, from int) int {
	src := c[from:min(len(c), from+len(dst))]
	dst = dst[:len(src)]
	for i, v := range src {
		dst[i] = float64(v)
	}
	return len(src)
}

// narrowed returns nil if N cannot hold every value.
func narrowed[N narrow](values []float64) chunk {
	for _, v := range values {
		if math.Float64bits(float64(N(v))) != math.Float64bits(v) {
			return nil
		}
	}
	c := make(chunkOf[N], len(values))
	for i, v := range values {
		c[i] = N(v)
	}
	return c
}

func narrowest(values []float64) chunk {
	for _, try := range []func([]float64) chunk{narrowed[uint8], narrowed[int8], narrowed[int16], narrowed[float32]} {
		if c := try(values); c != nil {
			return c
		}
	}
	return chunkOf[float64](slices.Clone(values))
}

func newPackedRows() store[[]float64] { return &packedRows{} }

func (p *packedRows) add(row []float64) {
	if p.count == 0 {
		p.width = len(row)
	}
	if p.starts == nil && len(row) != p.width {
		for i := range p.count + 1 {
			p.starts = append(p.starts, i*p.width)
		}
	}
	if p.starts != nil {
		p.starts = append(p.starts, p.starts[p.count]+len(row))
	}
	p.count++
	for len(row) > 0 {
		n := min(len(row), chunkSize-len(p.open))
		p.open, row = append(p.open, row[:n]...), row[n:]
		if len(p.open) == chunkSize {
			p.chunks = append(p.chunks, narrowest(p.open))
			p.open = p.open[:0]
		}
	}
}

func (p *packedRows) read(i int, buf []float64) []float64 {
	start, n := i*p.width, p.width
	if p.starts != nil {
		start, n = p.starts[i], p.starts[i+1]-p.starts[i]
	}
	buf = slices.Grow(buf[:0], n)[:n]
	for done := 0; done < n; {
		if c, from := (start+done)/chunkSize, (start+done)%chunkSize; c < len(p.chunks) {
			done += p.chunks[c].widen(buf[done:], from)
		} else {
			done += copy(buf[done:], p.open[from:from+n-done])
		}
	}
	return buf
}

func (p *packedRows) at(i int) []float64            { return p.read(i, nil) }
func (p *packedRows) clone(row []float64) []float64 { return slices.Clone(row) }

func (p *packedRows) all(yield func([]float64) bool) {
	var buf []float64
	for i := range p.count {
		buf = p.read(i, buf)
		if !yield(buf) {
			return
		}
	}
}

func (p *packedRows) drain(yield func([]float64) bool) {
	total := 0
	for _, c := range p.chunks {
		total += c.bytes()
	}
	// Each release is a collection, so there are few, and none for a small set.
	step := max(total/32, 8<<20)
	var buf []float64
	dropped, freed, read := 0, step, 0 // the first release is of what the reading left behind
	for i := range p.count {
		buf = p.read(i, buf)
		if !yield(buf) {
			return
		}
		for read += len(buf); dropped < min(read/chunkSize, len(p.chunks)); dropped++ {
			freed += p.chunks[dropped].bytes()
			p.chunks[dropped] = nil
		}
		if freed >= step && total >= 4*step {
			debug.FreeOSMemory()
			freed = 0
		}
	}
}
