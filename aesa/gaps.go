package aesa

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/heap"
	"github.com/mamushi/mamushi/mam"
)

// A gap is the largest |d(q,p) − d(p,o)| so far for an object o, as the bits of a float64.
// Those order as the numbers do, and compare without a branch.
type gap = uint64

// closed is the gap of an object that has been dealt with.
const closed gap = math.MaxUint64

func gapOf(toObject, toQuery float64) gap { return math.Float64bits(toObject-toQuery) &^ (1 << 63) }

func widenAll(gaps []gap, column []float64, toQuery float64) {
	for slot, toObject := range column[:len(gaps)] {
		gaps[slot] = max(gaps[slot], gapOf(toObject, toQuery))
	}
}

func widen(gaps []gap, e edges, toQuery float64) {
	for i, toObject := range e.distances[:len(e.to)] {
		gaps[e.to[i]] = max(gaps[e.to[i]], gapOf(toObject, toQuery))
	}
}

// lowest returns up to n open slots with the lowest gaps.
func lowest(gaps []gap, n int) (slots []mam.Slot) {
	q := queue{gaps: gaps}
	for q.reset(); len(slots) < n; {
		slot, _, ok := q.pop()
		if !ok {
			break
		}
		slots = append(slots, slot)
	}
	return slots
}

// queue gives out objects by rising gap, while the gaps rise. AESA passes over all objects
// for each one. Here only a band of the lowest is in a heap, and one whose gap has risen
// takes its new place when it comes up. Each band is four times the last, and takes one pass.
type queue struct {
	gaps   []gap
	band   heap.Min[mam.Slot]
	top    gap // every open object up to here is in the band
	size   int // of the next band
	sample []gap
}

func (q *queue) reset() {
	const firstBand = 256
	q.band.Clear()
	q.size = firstBand
}

// pop closes the open object with the lowest gap, and returns that gap.
func (q *queue) pop() (mam.Slot, float64, bool) {
	for q.band.Len() > 0 || q.refill() {
		key, slot := q.band.Pop()
		switch now := q.gaps[slot]; {
		case now == math.Float64bits(key):
			q.gaps[slot] = closed
			return slot, key, true
		case now <= q.top:
			q.band.Push(math.Float64frombits(now), slot)
		}
	}
	return 0, 0, false
}

func (q *queue) refill() bool {
	const perBand = 8 // samples
	q.sample, q.top = q.sample[:0], closed-1
	for slot := 0; slot < len(q.gaps); slot += q.size / perBand {
		q.sample = append(q.sample, q.gaps[slot])
	}
	slices.Sort(q.sample)
	if len(q.sample) > perBand {
		q.top = min(q.top, q.sample[perBand])
	}
	q.size = min(4*q.size, 1<<28)
	for slot, gap := range q.gaps {
		if gap <= q.top {
			q.band.Push(math.Float64frombits(gap), mam.Slot(slot))
		}
	}
	return q.band.Len() > 0
}
