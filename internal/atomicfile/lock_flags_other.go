//go:build !(linux || darwin || freebsd || netbsd || openbsd || dragonfly || windows)

package atomicfile

import "os"

// lockFlags cannot tie the lock's file to the process, so one that is killed leaves it behind.
const lockFlags = 0

func releaseLock(file *os.File) {
	file.Close()
	_ = os.Remove(file.Name())
}
