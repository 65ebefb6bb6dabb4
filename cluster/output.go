package cluster

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/mamushi/mamushi/cluster/internal/storage"
	"github.com/mamushi/mamushi/internal/atomicfile"
	"github.com/mamushi/mamushi/internal/escape"
)

// runFolder is the folder that one run of a job writes to. The run is in the name of each of its files.
type runFolder struct {
	Folder, Run string
}

const runPattern = `[a-z2-7]{12}`

// temporary returns the name of a file that should not outlast the job.
func (p runFolder) temporary(what string) string { return p.hidden() + what + ".tmp" }

func (p runFolder) hidden() string { return ".mamushi-" + p.Run + "-" }

// others checks that this run's files exist, and lists the files of other runs that match the pattern.
func (p runFolder) others(ctx context.Context, prefix string, like *regexp.Regexp, own []string) ([]string, error) {
	present, err := storage.Names(ctx, p.Folder, prefix)
	if err != nil {
		return nil, err
	}
	if missing := without(own, present); len(missing) > 0 {
		return nil, escape.InFile(p.Folder+missing[0], errors.New("it was written, but is not there; name a folder that all workers share, and no other job uses"))
	}
	return slices.DeleteFunc(present, func(name string) bool { return !like.MatchString(name) || strings.Contains(name, p.Run) }), nil
}

func without(names, others []string) []string {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		_, found := slices.BinarySearch(others, name)
		return found
	})
}

// probe writes a file and removes it. A folder is of no use unless old files can be removed from it.
func (p runFolder) probe(ctx context.Context, path string) error {
	if storage.IsLocal(path) && !isFolder(path) {
		return atomicfile.Check(path)
	}
	name := p.temporary("probe")
	err := storage.WriteAll(ctx, p.Folder+name, []byte(p.Run))
	if err == nil {
		err = storage.Remove(ctx, p.Folder, name)
		if !isFolder(path) {
			return nil
		}
	}
	return errors.Unwrap(err) // without the temporary name
}

func isFolder(path string) bool { return path != "" && storage.Folder(path) == path }

func asFolder(path string) string {
	if path == "" || isFolder(path) {
		return path
	}
	return path + "/"
}

// Output is a file or a folder that a job is to write. Beam takes a cancelled job for a
// success, so call [Output.Confirm] once the job has ended, however it did.
type Output struct {
	path      string
	runFolder runFolder
	receipt   string // the file that the job writes last, with the run in it
}

// newOutput checks that this process can write to path.
func newOutput(ctx context.Context, path string) (*Output, error) {
	o := &Output{path: path, runFolder: runFolder{Folder: storage.Folder(path), Run: strings.ToLower(rand.Text()[:12])}}
	var err error
	switch info, absent := os.Stat(path); {
	case path == "" || !storage.IsLocal(path) && strings.HasSuffix(o.runFolder.Folder, "://"):
		err = errors.New("it names no file")
	case !storage.IsLocal(path):
	case isFolder(path):
		err = errors.Unwrap(os.MkdirAll(path, 0o777))
	case absent == nil && !info.Mode().IsRegular():
		err = errors.New("the output must be a file, or for parts a folder with / at its end")
	}
	if err == nil {
		err = o.runFolder.probe(ctx, path)
	}
	if err != nil {
		return nil, unwritable(path, err)
	}
	return o, nil
}

func unwritable(path string, err error) error {
	return fmt.Errorf("%s: cannot be written: %w; name another output", escape.Terminal(path), err)
}

// watch leaves a mark in the folder, and has a worker look for it as the job starts.
func (o *Output) watch(ctx context.Context, s beam.Scope, receipt string) (*Output, error) {
	if err := storage.WriteAll(ctx, o.runFolder.Folder+o.runFolder.temporary("mark"), []byte(o.runFolder.Run)); err != nil {
		return nil, unwritable(o.path, err)
	}
	o.receipt = receipt
	beam.ParDo0(s, &checkOutputFn{Place: o.runFolder, Path: o.path}, beam.Impulse(s))
	return o, nil
}

// checkOutputFn finds out whether workers, which have disks and rights of their own, can write where the launcher looks.
type checkOutputFn struct {
	Place runFolder
	Path  string
}

func (fn *checkOutputFn) ProcessElement(ctx context.Context, _ []byte) (err error) {
	defer markFault(&err)
	if _, err := storage.Size(ctx, fn.Place.Folder+fn.Place.temporary("mark")); err != nil {
		return escape.InFile(fn.Path, fmt.Errorf("a worker does not see its folder as the launcher does (%w); name a folder that all workers share, or a bucket", err))
	}
	if err := fn.Place.probe(ctx, fn.Path); err != nil {
		return unwritable(fn.Path, fmt.Errorf("on a worker, %w", err))
	}
	return nil
}

// Confirm returns an error unless this job has written the whole output, where this process
// can see it. It also removes the job's temporary files, so call it once.
func (o *Output) Confirm(ctx context.Context) error {
	p := o.runFolder
	if ctx.Err() != nil { // the job may be running still, and need the other files
		_ = storage.Remove(context.WithoutCancel(ctx), p.Folder, p.temporary("mark"))
		return ctx.Err()
	}
	receipt, err := storage.ReadAll(ctx, p.Folder+o.receipt)
	// Files that stay do no harm.
	temporary, _ := storage.Names(ctx, p.Folder, p.hidden())
	_ = storage.Remove(ctx, p.Folder, temporary...)
	if err != nil || !bytes.Contains(receipt, []byte(p.Run)) {
		return escape.InFile(o.path, errors.New("the job ended, but there is no sign that it wrote this; see whether it was cancelled"))
	}
	return nil
}
