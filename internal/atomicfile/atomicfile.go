// Package atomicfile replaces a file all at once, or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write makes what fill writes the content of path, by way of a temporary file
// beside it. A link is followed, even to a file that is not there yet. An old file's
// permissions are kept, and its owner where the process may do that. A device or a
// pipe cannot be replaced, and is written to instead. A read-only file is refused, and
// one that another writer has locked is waited for.
func Write(ctx context.Context, path string, fill func(w io.Writer) error) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return writeInPlace(path, fill)
	}
	if err := checkMode(path); err != nil {
		return err
	}
	target, err := follow(path)
	if err != nil {
		return err
	}
	temporary, err := createBeside(target)
	if err != nil {
		return err
	}
	discard := func() { _ = os.Remove(temporary.Name()) } // fails once it has been renamed
	defer discard()
	defer temporary.Close()
	// A sync cannot be interrupted, and a cancelled program may not wait for it.
	defer context.AfterFunc(ctx, discard)()

	if old != nil {
		keepOwner(temporary, old)
		_ = temporary.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := writeBuffered(guardedWriter{ctx, temporary}, fill); err != nil {
		return err
	}
	if err := allow(ctx, StepSync); err != nil {
		return err
	}
	if err := cmp.Or(temporary.Sync(), temporary.Close()); err != nil {
		return err
	}
	_, unlock, err := LockIfAny(ctx, path, func(string) {})
	if err != nil {
		return err
	}
	defer unlock()
	if err := cmp.Or(allow(ctx, StepRename), ctx.Err()); err != nil {
		return err
	}
	if err := system.replace(ctx, temporary.Name(), target); err != nil {
		return err
	}
	_ = SyncFolder(ctx, filepath.Dir(target)) // the new file is in place, so this is no failure to write it
	return nil
}

// Check reports why Write would fail at once, so that a caller can find out before
// doing long work. It leaves nothing behind.
func Check(path string) error {
	if old, err := os.Stat(path); err == nil && old.IsDir() {
		return errors.New("it is a folder")
	} else if err == nil && !old.Mode().IsRegular() {
		return nil
	}
	if err := checkMode(path); err != nil {
		return err
	}
	path, err := follow(path)
	if err != nil {
		return err
	}
	temporary, err := createBeside(path)
	if err != nil {
		return errors.Unwrap(err) // without the temporary name
	}
	return errors.Join(temporary.Close(), os.Remove(temporary.Name()))
}

// follow returns where the links at path end, whether or not a file is there.
func follow(path string) (string, error) {
	const mostLinks = 255
	for range mostLinks {
		// The folder is resolved first, since ".." in a target counts from where the link really is.
		folder, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(cmp.Or(folder, ".")); err == nil {
			folder = resolved + string(filepath.Separator)
		}
		target, err := os.Readlink(folder + name)
		if err != nil {
			return folder + name, nil // no link
		}
		if path = target; !filepath.IsAbs(target) {
			path = folder + target
		}
	}
	return "", errors.New("its links form a loop")
}

// createBeside leaves the permissions to the umask, which os.CreateTemp does not.
func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), ".mamushi-"+rand.Text()[:12]+".tmp")
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// RemoveTemporary deletes what killed writers have left in a folder. Nobody may be writing there.
func RemoveTemporary(folder string) {
	names, _ := fs.Glob(os.DirFS(folder), ".mamushi-*.tmp") // what stays only takes room
	for _, name := range names {
		_ = os.Remove(filepath.Join(folder, name))
	}
}

func writeInPlace(path string, fill func(w io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	return writeBuffered(file, fill)
}

func writeBuffered(file io.Writer, fill func(w io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, 64<<10)
	if err := fill(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}
