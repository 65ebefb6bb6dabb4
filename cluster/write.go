package cluster

import (
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/transforms/stats"
	"github.com/mamushi/mamushi/cli/shell"
	"github.com/mamushi/mamushi/cluster/internal/storage"
)

// pageQueries is how many answers are sorted on one worker.
const pageQueries = 1 << 14

// Write adds to a pipeline the writing of a PCollection of [Answer], as the mamushi command
// prints them. The format is "tsv", "csv", "jsonl" or "table". An empty PCollection fails the
// job, as only a failed search gives one. Write first checks that it can write to path.
//
// A file appears whole or not at all. Meanwhile, files named .mamushi-*.tmp lie beside it.
// A path that ends in a slash is a folder, in which workers write files named part-* side by
// side, and _SUCCESS last. They replace an earlier job's once the search is over.
func Write(s beam.Scope, answers beam.PCollection, path, format string) error {
	_, err := write(context.Background(), s, answers, path, format, false)
	return err
}

// WriteOutput is [Write] for a program that waits for its job, and wants to know that the output is there.
func WriteOutput(ctx context.Context, s beam.Scope, answers beam.PCollection, path, format string) (*Output, error) {
	return write(ctx, s, answers, path, format, true)
}

func write(ctx context.Context, s beam.Scope, answers beam.PCollection, path, format string, watched bool) (*Output, error) {
	if _, err := shell.NewHitWriter(io.Discard, format, false); err != nil {
		return nil, err
	}
	out, err := newOutput(ctx, path)
	if err == nil && isFolder(path) {
		err = checkParts(ctx, path)
	}
	if err != nil {
		return nil, err
	}
	s = s.Scope("mamushi.Write")
	pages := beam.GroupByKey(s, beam.ParDo(s, keyByPage, answers))
	total := stats.CountElms(s, answers)
	var receipt string
	if isFolder(path) {
		receipt = successName
		cleared := beam.ParDo(s, &clearPartsFn{out.runFolder}, total)
		parts := beam.ParDo(s, &writePartFn{Place: out.runFolder, Format: format}, pages, side(cleared))
		beam.ParDo0(s, &commitPartsFn{out.runFolder}, cleared, side(parts))
	} else {
		if watched {
			receipt = out.runFolder.temporary("receipt")
		}
		numbers := beam.ParDo(s, &writePageFn{out.runFolder}, pages)
		used := beam.ParDo(s, &writeFileFn{Place: out.runFolder, Path: path, Format: format, Receipt: receipt}, beam.Impulse(s), side(numbers), side(total))
		// The shuffle keeps the removal in a bundle of its own. A retry of the writer needs its pages.
		beam.ParDo0(s, &removePageFn{out.runFolder}, beam.Reshuffle(s, used))
	}
	if !watched {
		return nil, nil
	}
	return out.watch(ctx, s, receipt)
}

func keyByPage(a Answer) (int, Answer) { return a.Query / pageQueries, a }

func sortPage(answers func(*Answer) bool) []Answer {
	return slices.SortedFunc(drain(answers), func(a, b Answer) int { return cmp.Compare(a.Query, b.Query) })
}

// printAnswers returns the number of rows.
func printAnswers(ctx context.Context, out *shell.HitWriter, answers []Answer) (rows int, err error) {
	for _, a := range answers {
		for i, hit := range a.Hits {
			if err := out.Write(shell.Hit{Query: a.Query, Rank: i + 1, ID: hit.ID, Distance: hit.Distance, QueryLabel: a.Label, Label: hit.Label}); err != nil {
				return 0, err
			}
		}
		rows += len(a.Hits)
	}
	return rows, ctx.Err()
}

// page names a file of sorted answers on their way into one output, since a runner
// delivers nothing in order and no worker can hold them all.
func (p runFolder) page(number int) string { return p.temporary(strconv.Itoa(number)) }

type writePageFn struct {
	Place runFolder
}

func (fn *writePageFn) ProcessElement(ctx context.Context, page int, answers func(*Answer) bool) (_ int, err error) {
	defer markFault(&err)
	sorted := sortPage(answers)
	return page, storage.Write(ctx, fn.Place.Folder+fn.Place.page(page), func(w io.Writer) error { return gob.NewEncoder(w).Encode(sorted) })
}

// writeFileFn prints the pages in order, and then emits their numbers.
type writeFileFn struct {
	Place        runFolder
	Path, Format string
	Receipt      string // the name of a file to write afterwards, if any
}

func (fn *writeFileFn) ProcessElement(ctx context.Context, _ []byte, written func(*int) bool, expected []int, emit func(int)) (err error) {
	defer markFault(&err)
	pages := slices.Sorted(drain(written))
	if len(pages) == 0 || len(expected) != 1 {
		return incomplete(ctx)
	}
	var hits int
	err = storage.Write(ctx, fn.Path, func(w io.Writer) (err error) {
		hits, err = fn.print(ctx, w, pages, expected[0])
		return err
	})
	if err == nil && fn.Receipt != "" {
		err = storage.WriteAll(ctx, fn.Place.Folder+fn.Receipt, []byte(fn.Place.Run))
	}
	if err != nil {
		return err
	}
	count(ctx, "hits", hits)
	count(ctx, "outputs", 1)
	for _, page := range pages {
		emit(page)
	}
	return nil
}

func (fn *writeFileFn) print(ctx context.Context, w io.Writer, pages []int, missing int) (hits int, err error) {
	out, err := shell.NewHitWriter(w, fn.Format, false)
	if err != nil {
		return 0, err
	}
	for _, page := range pages {
		var answers []Answer
		if err := storage.Read(ctx, fn.Place.Folder+fn.Place.page(page), func(r io.Reader) error { return gob.NewDecoder(r).Decode(&answers) }); err != nil {
			return 0, fmt.Errorf("a part of it cannot be read (%w); name a folder that all workers share", err)
		}
		rows, err := printAnswers(ctx, out, answers)
		if err != nil {
			return 0, err
		}
		hits, missing = hits+rows, missing-len(answers)
	}
	if missing != 0 {
		return 0, incomplete(ctx)
	}
	return hits, out.Flush()
}

type removePageFn struct {
	Place runFolder
}

// ProcessElement ignores errors, because the output is already complete.
func (fn *removePageFn) ProcessElement(ctx context.Context, page int) {
	_ = storage.Remove(ctx, fn.Place.Folder, fn.Place.page(page))
}
