//go:build !(linux || darwin || freebsd || netbsd || openbsd || dragonfly)

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
)

// tryLock makes a file beside the one at path, since Windows replaces none that is open.
func tryLock(path string) (unlock func(), held string, err error) {
	if path, err = follow(path); err != nil {
		return nil, "", err
	}
	held = path + ".lock"
	file, err := os.OpenFile(held, os.O_WRONLY|os.O_CREATE|os.O_EXCL|lockFlags, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, held, nil
	} else if err != nil {
		return nil, "", err
	}
	return func() { releaseLock(file) }, "", nil
}
