package atomicfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"syscall"
	"time"
)

// renamePatience is how long a reader may keep a file from being replaced.
const renamePatience = 10 * time.Second

// fileSystem is what differs between systems when a file is replaced.
type fileSystem struct {
	rename func(from, to string) error
	inUse  func(error) bool // whether the error may end when another program closes the file
}

var system = fileSystem{rename: os.Rename, inUse: func(err error) bool { return runtime.GOOS == "windows" && inUseOnWindows(err) }}

func inUseOnWindows(err error) bool {
	const accessDenied, sharingViolation = syscall.Errno(5), syscall.Errno(32)
	return errors.Is(err, accessDenied) || errors.Is(err, sharingViolation)
}

// replace renames a file over another. Windows refuses that while a reader has the other open.
func (s fileSystem) replace(ctx context.Context, from, to string) error {
	for start := time.Now(); ; {
		err := s.rename(from, to)
		if err == nil || !s.inUse(err) {
			return err
		}
		if time.Since(start) >= renamePatience {
			return fmt.Errorf("it is unchanged, since another program has kept it open for %v; close that and try again: %w", renamePatience, err)
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

// SyncFolder makes the names in a folder last through a power cut. It is no error that
// Windows and some file systems cannot do this.
func SyncFolder(ctx context.Context, path string) error {
	if err := allow(ctx, StepSyncFolder); err != nil || runtime.GOOS == "windows" {
		return err
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	defer folder.Close()
	err = folder.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}

// checkMode refuses a read-only file. A rename would not, and nor would any call by the superuser.
func checkMode(path string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().Perm()&0o222 == 0 {
		return fmt.Errorf("it is read-only: %w", fs.ErrPermission)
	}
	return nil
}
