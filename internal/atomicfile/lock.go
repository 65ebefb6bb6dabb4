package atomicfile

import (
	"context"
	"errors"
	"io/fs"
	"time"
)

// lockKey marks a context whose caller has the lock of a path.
type lockKey struct{ path string }

// Lock waits until no other writer, in any process, has the file at path. That lets the caller
// read it and then [Write] it, under the context returned, without losing another's change.
// Readers need no lock. waiting is called once if there is a wait, with the name of what is held.
func Lock(ctx context.Context, path string, waiting func(held string)) (locked context.Context, unlock func(), err error) {
	for first := true; ; first = false {
		unlock, held, err := TryLock(path)
		if unlock != nil || err != nil {
			return context.WithValue(ctx, lockKey{path}, true), unlock, err
		}
		if first {
			waiting(held)
		}
		if err := pause(ctx); err != nil {
			return ctx, nil, err
		}
	}
}

// LockIfAny is Lock for a writer that does not need the old content. It goes on without a
// lock if there is no file, or the file system has no locks.
func LockIfAny(ctx context.Context, path string, waiting func(held string)) (locked context.Context, unlock func(), err error) {
	if ctx.Value(lockKey{path}) != nil {
		return ctx, func() {}, nil
	}
	locked, unlock, err = Lock(ctx, path, waiting)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, errors.ErrUnsupported) {
		return ctx, func() {}, nil
	}
	return locked, unlock, err
}

// TryLock is Lock without the wait. If another has the file, unlock is nil and held names the lock.
func TryLock(path string) (unlock func(), held string, err error) {
	if err := checkMode(path); err != nil {
		return nil, "", err
	}
	return tryLock(path)
}

func pause(ctx context.Context) error {
	select {
	case <-time.After(20 * time.Millisecond):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
