//go:build linux || darwin || freebsd || netbsd || openbsd || dragonfly

package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"syscall"
)

// tryLock locks the file itself, which leaves nothing behind, and ends with the process.
func tryLock(path string) (unlock func(), held string, err error) {
	// Network file systems lock only what is open for writing.
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, "", err
	}
	err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if err == nil && isAt(file, path) {
		return func() { file.Close() }, "", nil
	}
	file.Close()
	switch {
	case errors.Is(err, syscall.EWOULDBLOCK), errors.Is(err, syscall.EINTR):
		err = nil
	case errors.Is(err, syscall.ENOLCK):
		err = fmt.Errorf("%w: %w", errors.ErrUnsupported, err)
	}
	return nil, path, err
}

// isAt is false once the last holder has replaced the file.
func isAt(file *os.File, path string) bool {
	opened, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(path)
	return err == nil && os.SameFile(opened, named)
}
