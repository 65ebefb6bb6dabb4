package durable

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/mamushi/mamushi"
	"github.com/mamushi/mamushi/internal/escape"
)

// request is one call of Apply.
type request[K mamushi.CollectionKey, T any] struct {
	changes []mamushi.Change[K, T]
	record  []byte
	done    chan error
}

// write is the one goroutine that changes the log and the memory, so that the two agree on the
// order of changes. Its context never ends.
func (c *Collection[K, T]) write(ctx context.Context) {
	defer close(c.stopped)
	for {
		c.snapshotIfDue(ctx)
		select {
		case first := <-c.requests:
			c.commit(ctx, c.gather(first))
		case outcome := <-c.snapshot:
			c.endSnapshot(outcome)
		case <-c.stopping:
			c.closeErr = c.shutDown(ctx)
			return
		}
	}
}

// gather returns first and the requests that are waiting.
func (c *Collection[K, T]) gather(first *request[K, T]) []*request[K, T] {
	runtime.Gosched() // callers that the last commit has just released may be about to ask again
	group := []*request[K, T]{first}
	for {
		select {
		case next := <-c.requests:
			group = append(group, next)
		default:
			return group
		}
	}
}

// commit writes the log before the memory, so that a failure of the disk changes no answer.
func (c *Collection[K, T]) commit(ctx context.Context, group []*request[K, T]) {
	records := make([][]byte, len(group))
	for i, r := range group {
		records[i] = r.record
	}
	first := c.log.Last + 1
	if err := c.log.commit(records...); err != nil {
		_ = c.log.commit() // takes the records out again, in case only their sync failed
		for _, r := range group {
			r.done <- escape.InFile(c.folder, err)
		}
		return
	}
	outcomes := make([]error, len(group))
	for i, r := range group {
		outcomes[i] = c.apply(ctx, r.changes)
		if outcomes[i] != nil {
			c.log.refused = append(c.log.refused, first+uint64(i))
		}
	}
	if len(c.log.refused) > 0 {
		_ = c.log.commit() // if this fails, the next commit empties them, or Open refuses them again
	}
	for i, r := range group {
		r.done <- outcomes[i]
	}
}

// apply changes the memory. A panic of the metric is an error, since no caller could recover it
// here, and the record would bring it back at every Open.
func (c *Collection[K, T]) apply(ctx context.Context, changes []mamushi.Change[K, T]) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the metric panicked: %v", cause)
		}
	}()
	err = c.memory.Apply(ctx, changes...)
	if err == nil {
		c.unsaved += len(changes)
	}
	return err
}

func (c *Collection[K, T]) shutDown(ctx context.Context) error {
	for c.snapshot != nil {
		c.endSnapshot(<-c.snapshot)
		c.snapshotIfDue(ctx)
	}
	c.memory.Close()
	// bbolt goes back a commit if the page of its latest is damaged, so the latest holds no change.
	return escape.InFile(c.folder, errors.Join(c.log.commit(), c.log.db.Close()))
}
