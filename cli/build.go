package cli

import (
	"context"
	"os"
	"path/filepath"

	"github.com/mamushi/mamushi/internal/atomicfile"
	"github.com/mamushi/mamushi/internal/escape"
	"github.com/spf13/cobra"
)

type buildFlags struct {
	output string
	data   dataFlags
	ask    searchLimitFlags
	index  indexFlags
	run    runFlags
	stats  statsFlag
}

func buildCommand(c *console) *cobra.Command {
	var f buildFlags
	command := &cobra.Command{
		Use:   "build DATA -o FILE.mam",
		Short: "Build an index and save it",
		Long: `Build an index over DATA, and save it in one file with the objects, their labels and the
metric. Other commands take that file as DATA. An old file is replaced only by a whole new one.
-k and --radius tell --index auto which queries to expect; the index answers any.`,
		Example: `  mamushi build genes.fasta -o genes.mam
  mamushi build genes.fasta -o genes.mam --index mtree --cache dcache`,
		Args: oneData,
		RunE: func(command *cobra.Command, args []string) error { return f.build(command.Context(), c, args[0]) },
	}
	command.Flags().SortFlags = false
	command.Flags().StringVarP(&f.output, "output", "o", "", "the `FILE` to save the index in")
	f.index.register(command, "a cache that spares the build distances, as a `SPEC`; it is not saved (default none)")
	f.ask.register(command)
	f.run.register(command)
	f.stats.register(command)
	f.data.register(command)
	return command
}

func (f *buildFlags) check(c *console, path string) error {
	switch {
	case f.output == "" || f.output == "-":
		return usagef("name the file to save the index in: -o FILE.mam")
	case filepath.Clean(f.stats.path) == filepath.Clean(f.output):
		return usagef("--stats and -o name the same file; give each its own")
	}
	if err := f.index.parse(); err != nil {
		return err
	}
	if err := f.stats.check(c, path, f.output); err != nil {
		return err
	}
	if isSaved(path) {
		return c.checkOutput("-o", f.output) // nothing is lost by indexing it again in place
	}
	return c.checkOutput("-o", f.output, path)
}

func (f *buildFlags) build(ctx context.Context, c *console, path string) error {
	if err := f.check(c, path); err != nil {
		return err
	}
	// The lock is held from the start, since DATA may be the very file that is replaced.
	if info, err := os.Stat(f.output); err == nil && info.Mode().IsRegular() {
		locked, unlock, err := atomicfile.LockIfAny(ctx, f.output, c.noteWait)
		if err != nil {
			return escape.InFile(f.output, err)
		}
		defer unlock()
		ctx = locked
	}
	db, err := f.data.read(ctx, c, path)
	if err != nil {
		return err
	}
	if err := f.index.check(ctx, db); err != nil {
		return err
	}
	db.printSummary(c)
	e, err := f.index.build(ctx, c, db, &f.run, workload{Query: f.ask.query(), Batch: true}, f.index.cache)
	if err != nil {
		return err
	}
	if err := db.save(ctx, c, e.index, f.output); err != nil {
		return err
	}
	c.notef("%s: saved %s", f.output, e.index)
	return f.stats.report(ctx, c, e, searchCosts{cache: e.cache.Stats()})
}
