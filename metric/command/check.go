package command

import (
	"fmt"
	"math"
	"slices"
	"sync"
)

// Check returns nil if the distances delivered so far were answers to the right lines. One stray
// number from a slow program shifts all its later answers, and nothing else shows that before
// the end. Call Check before you print or keep a result. It sends two pairs of known distance to
// each child that has worked since the last Check, and measuring may go on meanwhile.
func (p *Program) Check() error {
	p.open.RLock()
	defer p.open.RUnlock()
	p.mutex.Lock()
	children := slices.Clone(p.children)
	p.mutex.Unlock()
	var checks sync.WaitGroup
	for _, c := range children {
		checks.Go(func() {
			c.mutex.Lock()
			defer c.mutex.Unlock()
			if !c.unchecked || p.ctx.Err() != nil {
				return
			}
			if err := c.check(); err != nil {
				p.stop(&Failure{A: string(c.farthest.a), B: string(c.farthest.b), Err: err})
			}
		})
	}
	checks.Wait()
	return p.failure()
}

// knownPair is two objects in JSON, and the answer that was read for them.
type knownPair struct {
	a, b     []byte
	distance float64
}

// remember keeps the farthest pair, whose distance is the least like that of an object to itself.
func (c *child) remember(query []byte, objects [][]byte, distances []float64) {
	c.unchecked = true
	for i, object := range objects {
		if c.farthest.a == nil || distances[i] > c.farthest.distance {
			c.farthest = knownPair{slices.Clone(query), slices.Clone(object), distances[i]}
		}
	}
}

// check measures an object against itself, and then the farthest pair. A child that is a line
// behind gives the first distance in place of the second.
func (c *child) check() error {
	known := c.farthest
	var got [2]float64
	if _, err := c.exchange(known.a, [][]byte{known.a, known.b}, got[:]); err != nil {
		return err
	}
	if !near(got[1], known.distance) {
		return outOfStep(got[1], known.distance)
	}
	if !near(got[0], 0) {
		// Either it rounds badly, and will say the same again, or it is several lines behind.
		var again [inFlight]float64
		if _, err := c.exchange(known.a, slices.Repeat([][]byte{known.a}, inFlight), again[:]); err != nil {
			return err
		}
		if slices.ContainsFunc(again[:], func(distance float64) bool { return !near(distance, got[0]) }) {
			return outOfStep(got[0], 0)
		}
	}
	c.unchecked = false
	return nil
}

// near allows for the rounding of a plain function.
func near(a, b float64) bool { return math.Abs(a-b) <= 1e-5*max(a, b)+1e-7 }

func outOfStep(got, want float64) error {
	return fmt.Errorf("is out of step: it wrote %v where %v was due; write one number for each line, and anything else to standard error", got, want)
}
