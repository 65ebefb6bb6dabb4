package shell

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// The statuses of a command that did not succeed.
const (
	ExitFailure     = 1
	ExitUsage       = 2
	ExitInterrupted = 130 // as shells report it
)

// OnSignal returns a context that ends on Ctrl-C, SIGTERM or SIGHUP. The process then has grace
// to unwind before it exits as ExitInterrupted.
func OnSignal(grace time.Duration) context.Context {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	// Stopping the context would look like a signal, and could turn a slow exit into a failure.
	ctx, _ := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, func() { time.AfterFunc(grace, func() { os.Exit(ExitInterrupted) }) })
	return ctx
}
