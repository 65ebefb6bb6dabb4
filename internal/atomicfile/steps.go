package atomicfile

import (
	"context"
	"io"
)

// Step is one of the things that [Write] asks of the file system.
type Step string

// The steps, in their order. There may be many writes.
const (
	StepWrite      Step = "write"
	StepSync       Step = "sync"
	StepRename     Step = "rename"
	StepSyncFolder Step = "sync folder"
)

type guardKey struct{}

// WithGuard returns a context under which guard is called before each Step, and fails it by
// returning an error. A caller can so stop every file from being replaced, whoever writes it.
func WithGuard(ctx context.Context, guard func(Step) error) context.Context {
	return context.WithValue(ctx, guardKey{}, guard)
}

func allow(ctx context.Context, step Step) error {
	if guard, ok := ctx.Value(guardKey{}).(func(Step) error); ok {
		return guard(step)
	}
	return nil
}

type guardedWriter struct {
	ctx context.Context
	w   io.Writer
}

func (g guardedWriter) Write(data []byte) (int, error) {
	if err := allow(g.ctx, StepWrite); err != nil {
		return 0, err
	}
	return g.w.Write(data)
}
