package mam

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/mamushi/mamushi/internal/parallel"
	"github.com/mamushi/mamushi/mam/internal/rebuild"
)

// RebuildInBackground takes rebuilds out of the updates, for good. They run on goroutines
// of the Space's own, on half the cores unless [BuildOptions] say otherwise, and catch up
// with the updates made meanwhile. So distance counts no longer repeat.
//
// If one fails, or the metric panics in it, the old index goes on serving and [Index.Status]
// tells. A goroutine ends with its work, or with [Index.Close].
func (s *Space[T]) RebuildInBackground() {
	s.writeLock.lock()
	defer s.writeLock.unlock()
	next := s.draft()
	next.background = true
	next.gate.Share()
	s.publish(next)
}

// Settle waits until no rebuild is under way in the background, and returns [Status.Err].
func (s *Space[T]) Settle(ctx context.Context) error {
	for {
		if err := s.writeLock.lockContext(ctx); err != nil {
			return err
		}
		running := cmp.Or(s.jobs.whole, s.jobs.tail)
		s.writeLock.unlock()
		if running == nil {
			return s.current.Load().failure
		}
		if err := running.wait(ctx); err != nil {
			return err
		}
	}
}

// jobs are the rebuilds under way in the background.
type jobs[T any] struct {
	whole, tail *job[T] // under the write lock

	running  atomic.Bool
	overdue  atomic.Pointer[job[T]] // one that the updates are getting too far ahead of
	searched atomic.Bool            // since the last job for the tail began
}

func (s *state[T]) rebuildsInBackground() bool { return s.background && len(s.indexes) > 0 }

// startDueJobs is the last step of publish.
func (s *Space[T]) startDueJobs(now *state[T]) {
	var overdue *job[T]
	if now.rebuildsInBackground() {
		counts := s.countsOf(now, 0)
		plan := rebuild.Due(counts)
		if plan.Tail > 0 && s.jobs.tail == nil {
			s.jobs.searched.Store(false)
			s.jobs.tail = s.startJob(context.Background(), newJob(now, plan.Tail, nil), true)
		}
		if plan.Whole {
			s.jobs.whole = s.startJob(context.Background(), newJob(now, 0, nil), true)
		}
		wholeOverdue, tailOverdue := rebuild.Overdue(counts)
		if wholeOverdue {
			overdue = s.jobs.whole
		}
		// Until somebody searches, nobody pays for what is scanned.
		if overdue == nil && tailOverdue && s.jobs.searched.Load() {
			overdue = s.jobs.tail
		}
	}
	s.jobs.overdue.Store(overdue)
	s.jobs.running.Store(s.jobs.whole != nil || s.jobs.tail != nil)
}

// startJob runs a job on a goroutine. Nobody waits for an automatic one, so it leaves half
// the cores to the searches, and reports its failure in the Status.
func (s *Space[T]) startJob(ctx context.Context, j *job[T], automatic bool) *job[T] {
	ctx, j.cancel = context.WithCancel(ctx)
	j.done = make(chan struct{})
	if automatic {
		j.workers = max(1, parallel.Workers(0)/2)
	}
	go func() {
		defer func() {
			if reason := recover(); reason != nil {
				j.err = &PanicError{Value: reason, Stack: debug.Stack()}
			}
			s.endJob(ctx, j, automatic)
		}()
		j.err = s.merge(ctx, j)
	}()
	return j
}

func (s *Space[T]) endJob(ctx context.Context, j *job[T], automatic bool) {
	defer close(j.done)
	defer j.cancel()
	s.writeLock.lock()
	defer s.writeLock.unlock()
	if j == s.jobs.whole {
		s.jobs.whole = nil
	} else {
		s.jobs.tail = nil
	}
	next := s.draft()
	if ctx.Err() != nil {
		j.err = nil // it was given up, which is no failure
	} else {
		j.installed = s.finish(j, next)
	}
	if j.err != nil && automatic {
		next.failure = fmt.Errorf("rebuilding in the background: %w", j.err)
	}
	s.publish(next)
}

// rebuildInBackground is one try of Rebuild, and gives up the write lock. It reports false
// if it only waited for another job, or if an index came or went meanwhile.
func (s *Space[T]) rebuildInBackground(ctx context.Context, source *state[T]) (ended bool, err error) {
	if other := s.jobs.whole; other != nil {
		s.writeLock.unlock()
		err = other.wait(ctx)
		return err != nil, err
	}
	j := s.startJob(ctx, newJob(source, 0, nil), false)
	s.jobs.whole = j
	s.jobs.running.Store(true)
	s.writeLock.unlock()
	<-j.done
	return j.installed || j.err != nil, j.err
}

func (j *job[T]) wait(ctx context.Context) error {
	select {
	case <-j.done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// cancelAll returns the jobs that it cancels. They end once the caller gives up the write lock.
func (js *jobs[T]) cancelAll() (cancelled []*job[T]) {
	for _, j := range []*job[T]{js.whole, js.tail} {
		if j != nil {
			j.cancel()
			cancelled = append(cancelled, j)
		}
	}
	return cancelled
}

func (js *jobs[T]) noteSearch() {
	if !js.searched.Load() { // a load alone keeps the cores from fighting over the flag
		js.searched.Store(true)
	}
}

// slowDown delays an update while a job is overdue, which bounds memory and what searches
// must scan. It leaves the update most of its time, so that it makes none fail.
func (js *jobs[T]) slowDown(ctx context.Context, changes int) {
	j := js.overdue.Load()
	if j == nil {
		return
	}
	const spare = 25 * time.Millisecond // a busy scheduler can take that much
	delay := time.Duration(min(changes, 1000)) * time.Millisecond
	if deadline, ok := ctx.Deadline(); ok {
		delay = min(delay, (time.Until(deadline)-spare)/8)
	}
	brief, cancel := context.WithTimeout(ctx, delay)
	defer cancel()
	_ = j.wait(brief)
}
