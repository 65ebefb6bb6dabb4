// Package lazy lets scans build what only scans need, such as a sketch or posting lists,
// once there have been enough of them to pay for it.
package lazy

import (
	"sync"
	"sync/atomic"
)

// Scans is the number of whole scans from which building pays. It costs at least what so many would save.
const Scans = 4

// Guard stands before such a structure of a store. Any number of scans may call Ready at once,
// and may read the structure if it returns true. They share the work, a step at a time, so
// none waits long for another and each can be cancelled.
type Guard struct {
	scanned atomic.Int64 // pairs of a query and an object, until building starts
	ready   atomic.Bool
	mutex   sync.Mutex
}

// Ready notes a scan of so many pairs in a store of so many objects, and reports whether the
// structure is complete. If it pays, Ready calls step until that returns true or wanted false.
func (g *Guard) Ready(pairs int64, objects int, wanted, step func() bool) bool {
	if g.ready.Load() {
		return true
	}
	const forGood = 1 << 62
	if g.scanned.Load() < forGood && g.scanned.Add(pairs) < Scans*int64(objects) {
		return false
	}
	g.scanned.Store(forGood)
	for !g.ready.Load() && wanted() {
		g.Do(func() {
			if !g.ready.Load() {
				g.ready.Store(step())
			}
		})
	}
	return g.ready.Load()
}

// Do calls f while no step runs.
func (g *Guard) Do(f func()) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	f()
}

// Outdate says that the store has changed. Nothing else may run meanwhile.
func (g *Guard) Outdate() {
	if g.ready.Load() {
		g.ready.Store(false)
	}
}
