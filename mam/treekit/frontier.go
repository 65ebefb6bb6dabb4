package treekit

import (
	"math"

	"github.com/mamushi/mamushi/internal/heap"
)

// Frontier holds the subtrees that a search has yet to enter, each with a lower bound on its
// objects' distances. It stands in for recursion, so that one loop is both the range search
// and the kNN search. Keep it in a search's mam.Scratch.
type Frontier[V any] struct {
	bestFirst bool
	least     float64      // the bound of the last subtree to leave the heap
	stack     []subtree[V] // those that may go next in any order
	ranked    []subtree[V]
	order     heap.Min[int] // of indexes in ranked
}

type subtree[V any] struct {
	bound float64
	value V
}

// Reset empties the queue and keeps its memory. A kNN search goes best-first, so that
// its radius shrinks early. Under a fixed radius depth-first is as good, and cheaper.
func (q *Frontier[V]) Reset(bestFirst bool) {
	q.bestFirst, q.least, q.stack, q.ranked = bestFirst, 0, q.stack[:0], q.ranked[:0]
	q.order.Clear()
}

// Release lets go of whatever the subtrees point to. Call it when the search ends.
func (q *Frontier[V]) Release() {
	clear(q.stack[:cap(q.stack)])
	clear(q.ranked)
}

// Push adds a subtree. Those whose bound is 0 go by the distance to their centres.
// Other ties go depth-first, which reads memory that the search has just been near.
func (q *Frontier[V]) Push(bound, toCentre float64, value V) {
	if !q.bestFirst || bound == q.least && bound > 0 {
		q.stack = append(q.stack, subtree[V]{bound, value})
		return
	}
	key := bound
	if bound == 0 {
		key = -1 / math.Abs(toCentre)
	}
	q.order.Push(key, len(q.ranked))
	q.ranked = append(q.ranked, subtree[V]{bound, value})
}

// Pop removes the next subtree whose bound is at most radius, which must never rise.
// It reports false when there is none.
func (q *Frontier[V]) Pop(radius float64) (value V, bound float64, ok bool) {
	for len(q.stack) > 0 {
		s := &q.stack[len(q.stack)-1]
		q.stack = q.stack[:len(q.stack)-1]
		if s.bound <= radius {
			return s.value, s.bound, true
		}
	}
	if q.order.Len() == 0 {
		return value, 0, false
	}
	_, next := q.order.Pop()
	s := &q.ranked[next]
	q.least = s.bound
	return s.value, s.bound, s.bound <= radius
}
