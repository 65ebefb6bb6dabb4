// Package parallel runs work on several goroutines as if it ran on the caller's.
package parallel

import (
	"context"
	"errors"
	"runtime"
	"sync"
)

// Workers turns the option "0 for all cores" into a number.
func Workers(option int) int {
	if option > 0 {
		return option
	}
	return runtime.GOMAXPROCS(0)
}

// ErrEnded is the error of work that called [runtime.Goexit].
var ErrEnded = errors.New("the goroutine was ended")

// Run calls work once for each worker, and waits for them all. Worker 0 is the caller's own
// goroutine. The first error or panic cancels the others' context, and is then returned or
// raised again here, where the caller can recover it.
func Run(ctx context.Context, workers int, work func(ctx context.Context, worker int) error) (first error) {
	if workers == 1 {
		return work(ctx, 0)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var (
		group    sync.WaitGroup
		once     sync.Once
		panicked any
	)
	run := func(worker int) {
		err := ErrEnded
		defer func() {
			if reason := recover(); reason != nil || err != nil {
				once.Do(func() { first, panicked = err, reason })
				cancel()
			}
		}()
		err = work(ctx, worker)
	}
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { run(worker) })
	}
	defer group.Wait() // in case worker 0 ends this goroutine
	if workers > 0 {
		run(0)
	}
	group.Wait()
	if panicked != nil {
		panic(panicked)
	}
	return first
}
