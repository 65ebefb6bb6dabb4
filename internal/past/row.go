package past

import (
	"math"
	"reflect"
	"sync/atomic"

	"github.com/mamushi/mamushi/internal/footprint"
)

// Row is one finished query. It does not change once it is in a Store.
type Row[T any] struct {
	// Query is a copy that nobody else holds. A row that is found by its Key needs none.
	Query T
	Key   string
	// Version is that of the objects which the query searched.
	Version uint64
	// Cost is how many distances a search like it takes.
	Cost int64

	// Hits are its answer, nearest first, and Ball is what they prove.
	Hits []Hit
	Ball Ball

	// Landmarks are distances to a few objects that most rows share, and tell which rows are alike.
	Landmarks []Hit
	// Cells are what it knows of other distances. Their ids count from FirstID.
	Cells   []Cell
	FirstID int
	// Whole says that the cells were measured to the end, and so bound queries that are far away too.
	Whole bool

	helped atomic.Int64
	bytes  int64
}

// Hit is an object with its exact distance.
type Hit struct {
	ID       int
	Distance float64
}

// Ball says that the hits are complete. Take any object with an id below End that was live in
// the row's version, or is in a later one. Unless it is a hit, it is at least Radius away,
// and if it is no farther, its id is at least FirstTie. The zero Ball says nothing.
type Ball struct {
	Radius        float64
	FirstTie, End int
}

// BallOf returns what an exact answer proves. It is for k hits, or all if k is 0, within a
// radius, among all objects with ids below end.
func BallOf(hits []Hit, k int, radius float64, end int) Ball {
	if k > 0 && len(hits) == k {
		return Ball{Radius: hits[k-1].Distance, FirstTie: hits[k-1].ID + 1, End: end}
	}
	return Ball{Radius: math.Nextafter(radius, math.Inf(1)), End: end}
}

// Cell is a distance to one object, rounded down to save memory.
type Cell struct {
	Offset uint32  // the object's id, less the row's FirstID
	Least  float32 // negated if the distance may be any larger one
}

// NewCell takes a distance, or a lower bound on one that has been negated.
func NewCell(offset uint32, distance float64) Cell {
	size := math.Abs(distance)
	least := float32(min(size, math.MaxFloat32))
	if float64(least) > size {
		least = math.Nextafter32(least, 0)
	}
	if distance < 0 {
		least = -least
	}
	return Cell{offset, least}
}

// Bounds returns the least and the most that the distance can be.
func (c Cell) Bounds() (lo, hi float64) {
	bits := math.Float32bits(c.Least)
	if bits>>31 != 0 {
		return -float64(c.Least), math.Inf(1)
	}
	return float64(c.Least), float64(math.Float32frombits(bits + 1))
}

// Unlikeness estimates how far the row's query is from one with the given landmarks. It is
// +Inf if they share none.
func (r *Row[T]) Unlikeness(landmarks []Hit) float64 {
	sum, shared := 0.0, 0.0
	for i, own := range r.Landmarks[:min(len(r.Landmarks), len(landmarks))] {
		if own.ID == landmarks[i].ID {
			sum += math.Abs(own.Distance - landmarks[i].Distance)
			shared++
		}
	}
	if shared == 0 {
		return math.Inf(1)
	}
	return sum / shared
}

func (r *Row[T]) size() int64 {
	const hitBytes, cellBytes, inTheStore = 16, 8, 96
	own := int(reflect.TypeFor[Row[T]]().Size()) + len(r.Key) + footprint.Beyond(r.Query)
	return int64(inTheStore + own + hitBytes*(cap(r.Hits)+cap(r.Landmarks)) + cellBytes*cap(r.Cells))
}
