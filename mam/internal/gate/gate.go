// Package gate decides whether an insert may change a structure in place.
package gate

import (
	"context"
	"sync"
	"sync/atomic"
)

// Gate lets one writer change some data in place for as long as no reader is there.
// When a reader and the writer meet, neither waits. The Gate becomes shared instead, and
// from then on the data never changes. The zero Gate is not shared.
type Gate struct {
	word atomic.Int64 // the flags below, and a count of readers above them

	mutex    sync.Mutex    // held by Exclusively, and guards released
	released chan struct{} // closed when the last claim ends
}

const (
	shared = 1 << iota
	claimed
	oneReader
)

// Pass is a reader's stay.
type Pass struct {
	gate *Gate // nil if the reader was not counted
	// Busy says that a writer has claimed the data. The reader may then use only what
	// that writer changes in [Gate.Exclusively].
	Busy bool
}

// Enter admits a reader, who must call [Pass.Leave]. It waits for nothing longer than one
// call of Exclusively.
func (g *Gate) Enter() Pass {
	if g.word.Load()&(shared|claimed) == shared {
		return Pass{}
	}
	word := g.word.Add(oneReader)
	if word&claimed == 0 {
		return Pass{gate: g}
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.Share()
	return Pass{gate: g, Busy: true}
}

// Leave ends the stay. It does nothing for the zero Pass.
func (p Pass) Leave() {
	if p.gate != nil {
		p.gate.word.Add(-oneReader)
	}
}

// Share refuses all later claims.
func (g *Gate) Share() { g.word.Or(shared) }

// Shared reports whether claims are refused.
func (g *Gate) Shared() bool { return g.word.Load()&shared != 0 }

// Freeze shares the Gate and waits for any claim to end, after which the data is safe
// to read with no Pass.
func (g *Gate) Freeze(ctx context.Context) error {
	if g.word.Load()&(shared|claimed) == shared {
		return nil
	}
	g.mutex.Lock()
	g.Share()
	released := g.released
	g.mutex.Unlock()
	if released == nil {
		return nil
	}
	select {
	case <-released:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Claim reports whether the writer may change the data, until Release. If a reader is
// there, it shares the Gate.
func (g *Gate) Claim() bool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if !g.word.CompareAndSwap(0, claimed) {
		g.Share()
		return false
	}
	g.released = make(chan struct{})
	return true
}

// Release ends a claim.
func (g *Gate) Release() {
	g.word.And(^claimed)
	close(g.released)
}

// Exclusively calls change, unless a reader has come since the claim. Readers wait for it,
// so it must be quick.
func (g *Gate) Exclusively(change func()) bool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.word.Load() != claimed {
		return false
	}
	change()
	return true
}
