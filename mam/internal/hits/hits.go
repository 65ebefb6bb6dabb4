// Package hits collects the answer of one query, and gives the radius that is left.
package hits

import (
	"math"
	"slices"
)

// Hit is an object of the answer.
type Hit struct {
	Distance float64
	Slot     uint32
}

// before is the order of an answer. Slots rise with ids.
func (h Hit) before(other Hit) bool {
	return h.Distance < other.Distance || h.Distance == other.Distance && h.Slot < other.Slot
}

// Heap holds the first k hits within a radius, or all of them if k is 0.
type Heap struct {
	k      int
	radius float64
	found  []Hit // with a k, a heap with the worst on top
}

// Reset empties h for a new query.
func (h *Heap) Reset(k int, radius float64) { h.k, h.radius, h.found = k, radius, h.found[:0] }

// CopyFrom makes h equal to other, in its own memory.
func (h *Heap) CopyFrom(other *Heap) {
	h.k, h.radius, h.found = other.k, other.radius, append(h.found[:0], other.found...)
}

// K returns the k of the query.
func (h *Heap) K() int { return h.k }

// Radius returns the radius of the query, or the distance of the kth hit once there is one.
func (h *Heap) Radius() float64 { return h.radius }

// Hits returns the hits until the next change. They are in order only after Sort.
func (h *Heap) Hits() []Hit { return h.found }

// Has reports whether a slot is among the hits. It looks at each.
func (h *Heap) Has(slot uint32) bool {
	return slices.ContainsFunc(h.found, func(hit Hit) bool { return hit.Slot == slot })
}

func (h *Heap) full() bool { return h.k > 0 && len(h.found) == h.k }

// Wants reports whether an object at this distance would enter the answer.
func (h *Heap) Wants(slot uint32, distance float64) bool {
	return distance < h.radius || distance == h.radius && (!h.full() || slot < h.found[0].Slot)
}

// Add takes an object that h wants and does not have.
func (h *Heap) Add(slot uint32, distance float64) {
	hit := Hit{distance, slot}
	if h.full() {
		siftDown(h.found, hit)
	} else {
		h.found = append(h.found, hit)
		if h.k > 0 {
			siftUp(h.found)
		}
	}
	if h.full() {
		h.radius = h.found[0].Distance
	}
}

// Fill gives an empty Heap a few distinct slots, whose distances are within its radius or
// negative. It leaves the negative ones out. It is fastest if they come farthest first.
func (h *Heap) Fill(slots []uint32, distances []float64) {
	// Falling order is a heap.
	found, nearest := h.found, math.Inf(1)
	for i, distance := range distances {
		if distance < 0 {
			continue
		}
		found = append(found, Hit{distance, slots[i]})
		if distance < nearest {
			nearest = distance
			continue
		}
		for at := len(found) - 1; at > 0 && found[at-1].before(found[at]); at-- {
			found[at-1], found[at] = found[at], found[at-1]
		}
	}
	if h.k > 0 && len(found) > h.k {
		found = append(found[:0], found[len(found)-h.k:]...)
	}
	h.found = found
	if h.full() {
		h.radius = found[0].Distance
	}
}

// siftUp moves the last hit to its place in the heap.
func siftUp(heap []Hit) {
	for at := len(heap) - 1; at > 0 && heap[(at-1)/2].before(heap[at]); at = (at - 1) / 2 {
		heap[(at-1)/2], heap[at] = heap[at], heap[(at-1)/2]
	}
}

// siftDown puts hit in place of the top of the heap.
func siftDown(heap []Hit, hit Hit) {
	at := 0
	for child := 1; child < len(heap); child = 2*at + 1 {
		if child+1 < len(heap) && heap[child].before(heap[child+1]) {
			child++
		}
		if !hit.before(heap[child]) {
			break
		}
		heap[at], at = heap[child], child
	}
	heap[at] = hit
}

// Sort puts the hits in order, after which h takes no more.
func (h *Heap) Sort() {
	const few = 16 // these sort faster by insertion
	switch {
	case len(h.found) <= few:
		if h.k > 0 {
			slices.Reverse(h.found) // a heap is then nearly in order
		}
		insertionSort(h.found)
	case h.k == 0:
		slices.SortFunc(h.found, func(a, b Hit) int {
			if a.before(b) {
				return -1
			}
			return 1
		})
	default:
		for end := len(h.found) - 1; end > 0; end-- {
			last := h.found[end]
			h.found[end] = h.found[0]
			siftDown(h.found[:end], last)
		}
	}
}

func insertionSort(hits []Hit) {
	for i := 1; i < len(hits); i++ {
		for at := i; at > 0 && hits[at].before(hits[at-1]); at-- {
			hits[at], hits[at-1] = hits[at-1], hits[at]
		}
	}
}
