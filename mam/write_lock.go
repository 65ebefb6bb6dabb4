package mam

import "context"

// writeLock is held for the whole of an update or a build, and never by a search. It is a
// channel so that the wait for it can be cancelled.
type writeLock chan struct{}

func (l writeLock) lock() { l <- struct{}{} }

func (l writeLock) lockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case l <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l writeLock) unlock() { <-l }

func (l writeLock) held() bool { return len(l) > 0 }
