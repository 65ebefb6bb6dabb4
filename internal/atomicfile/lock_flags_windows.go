package atomicfile

import (
	"os"

	"golang.org/x/sys/windows"
)

// lockFlags has Windows delete the lock's file when it is closed, also by the end of the process.
const lockFlags = windows.O_FILE_FLAG_DELETE_ON_CLOSE

func releaseLock(file *os.File) { file.Close() }
