package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/mamushi/mamushi/cli/shell"
	"github.com/mamushi/mamushi/cluster/internal/storage"
	"github.com/mamushi/mamushi/internal/escape"
)

// A folder of parts is complete only while it has _SUCCESS. That file is removed first and written
// last. A part's name and content depend only on its page, so a retry writes the same file again.

const partPrefix, successName = "part-", "_SUCCESS"

var partPattern = regexp.MustCompile(`^part-\d{6,}-` + runPattern + `\.(tsv|csv|jsonl|txt)$`)

// checkParts refuses files that would pass for parts, and are not ours to remove.
func checkParts(ctx context.Context, folder string) error {
	names, err := storage.Names(ctx, folder, partPrefix)
	if foreign := slices.DeleteFunc(names, partPattern.MatchString); len(foreign) > 0 {
		return escape.InFile(folder+foreign[0], errors.New("it would be taken for a part of the output; move it, or name another folder"))
	}
	return err
}

// clearPartsFn removes the output of an earlier job. It waits for the number of answers,
// and so for the end of the search, and passes that on.
type clearPartsFn struct {
	Place runFolder
}

func (fn *clearPartsFn) ProcessElement(ctx context.Context, answers int) (_ int, err error) {
	defer markFault(&err)
	// Some stores fail to remove a file that is not there.
	names, err := storage.Names(ctx, fn.Place.Folder, successName)
	if slices.Contains(names, successName) {
		err = storage.Remove(ctx, fn.Place.Folder, successName)
	}
	if err != nil {
		return 0, err
	}
	return answers, fn.Place.keepParts(ctx, nil)
}

// keepParts checks that the given parts are there, and removes those of other runs.
func (p runFolder) keepParts(ctx context.Context, own []string) error {
	others, err := p.others(ctx, partPrefix, partPattern, own)
	if err != nil {
		return err
	}
	return storage.Remove(ctx, p.Folder, others...)
}

// outputFile is a part-* file that a worker has written.
type outputFile struct {
	Name    string `json:"name"`
	Queries int    `json:"queries"`
	Hits    int    `json:"hits"`
}

type writePartFn struct {
	Place  runFolder
	Format string
}

func (fn *writePartFn) ProcessElement(ctx context.Context, page int, answers func(*Answer) bool, cleared []int, emit func(outputFile)) (err error) {
	defer markFault(&err)
	if _, err := only(ctx, cleared); err != nil {
		return err
	}
	extension, sorted := fn.Format, sortPage(answers)
	if extension == "table" {
		extension = "txt"
	}
	p := outputFile{Name: fmt.Sprintf("%s%06d-%s.%s", partPrefix, page, fn.Place.Run, extension), Queries: len(sorted)}
	err = storage.Write(ctx, fn.Place.Folder+p.Name, func(w io.Writer) error {
		out, err := shell.NewHitWriter(w, fn.Format, false)
		if err == nil {
			p.Hits, err = printAnswers(ctx, out, sorted)
		}
		if err != nil {
			return err
		}
		return out.Flush()
	})
	if err == nil {
		emit(p)
	}
	return err
}

// commitPartsFn writes _SUCCESS, which lists the parts, once they hold every answer.
type commitPartsFn struct {
	Place runFolder
}

func (fn *commitPartsFn) ProcessElement(ctx context.Context, answers int, written []outputFile) (err error) {
	defer markFault(&err)
	parts := slices.Compact(slices.SortedFunc(slices.Values(written), func(a, b outputFile) int { return cmp.Compare(a.Name, b.Name) }))
	var names []string
	hits := 0
	for _, p := range parts {
		names = append(names, p.Name)
		hits += p.Hits
		answers -= p.Queries
	}
	if answers != 0 {
		return incomplete(ctx)
	}
	// A worker of an earlier job may have outlived it.
	if err := fn.Place.keepParts(ctx, names); err != nil {
		return err
	}
	list, err := json.MarshalIndent(parts, "", "  ")
	if err != nil {
		return err
	}
	if err := storage.WriteAll(ctx, fn.Place.Folder+successName, append(list, '\n')); err != nil {
		return err
	}
	count(ctx, "hits", hits)
	count(ctx, "outputs", len(parts))
	return nil
}
