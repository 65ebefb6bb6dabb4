package cli

import (
	"cmp"
	"context"
	"time"

	"github.com/mamushi/mamushi"
	"github.com/mamushi/mamushi/cli/shell"
	"github.com/mamushi/mamushi/group"
	"github.com/mamushi/mamushi/mam"
	"github.com/spf13/cobra"
)

type groupFlags struct {
	answerFlags
	linkage string
}

func groupCommand(c *console) *cobra.Command {
	var f groupFlags
	command := &cobra.Command{
		Use:   "group DATA --radius R",
		Short: "Put near-duplicates into groups",
		Long: `Write a line for each object of DATA, with the group that it is in. A group goes by the id
of its member that ranks first: the one with the highest --weight, and then the lowest id.

Under single linkage, a group is all that a chain of steps within the radius connects.
Under centre linkage, objects are taken by rank: one that is in no group starts one, and
takes every object within the radius of itself that is in none.`,
		Example: `  mamushi group hashes.txt --metric hamming --radius 8
  mamushi group barcodes.csv --radius 1 --linkage centre --weight count`,
		Args: oneData,
		RunE: func(command *cobra.Command, args []string) error { return f.group(command.Context(), c, args[0]) },
	}
	command.Flags().SortFlags = false
	shell.RadiusFlag(command, &f.ask.radius, "objects at most `R` apart are near")
	choiceFlag(command, &f.linkage, "linkage", "what makes a group (default single)", "single", "centre")
	command.Flags().StringVar(&f.data.options.Weight, "weight", "", "rank objects by the numbers in `COLUMN`, the highest first")
	choiceFlag(command, &f.format, "format", "how to print groups (default table on a terminal, otherwise tsv)", shell.HitFormats...)
	f.index.register(command, "the cache of distances, as a `SPEC` (default none)")
	f.run.register(command)
	f.stats.register(command)
	f.data.register(command)
	return command
}

func (f *groupFlags) group(ctx context.Context, c *console, path string) error {
	if f.ask.radius == nil {
		return usagef("say how far apart near objects may be, with --radius R")
	}
	db, err := f.load(ctx, c, path)
	if err != nil {
		return err
	}
	db.printSummary(c)
	var e *engine
	options := group.Options[mamushi.Object]{
		Radius: *f.ask.radius, Cache: f.index.cache, Workers: f.run.threads, Progress: c.progress("grouping"),
		Index: func(ctx context.Context, space *mam.Space[mamushi.Object], _ mam.BuildOptions) (*mam.Index[mamushi.Object], error) {
			w := workload{Query: f.ask.query(), Count: space.Len(), Batch: true, Join: true}
			e, err = f.index.build(ctx, c, &database{space: space}, &f.run, w, nil)
			return e.index, err
		},
	}
	if f.linkage == "centre" {
		options.Linkage = group.Centre
	}
	if db.weights != nil {
		options.Weight = func(id int) float64 { return db.weights[id] }
	}
	start := time.Now()
	found, err := group.Find(ctx, db.space, options)
	if err != nil {
		return err
	}
	if err := c.external.check(); err != nil {
		return err
	}
	e.db = db
	costs := searchCosts{queries: len(found.Members), elapsed: time.Since(start) - e.elapsed, stats: found.Stats, cache: found.Cache}
	if err := f.stats.report(ctx, c, e, costs); err != nil {
		return err
	}
	return f.print(ctx, c, db, found.Members)
}

func (f *groupFlags) print(ctx context.Context, c *console, db *database, members []group.Member) error {
	groups, alone := 0, 0
	for _, member := range members {
		if member.Size == 1 {
			alone++
		} else if member.ID == member.Group {
			groups++
		}
	}
	c.notef("%s in %s, and %d alone", counted(len(members)-alone, "object", "objects"), counted(groups, "group", "groups"), alone)
	c.endProgress()
	terminal := isTerminal(c.stdout)
	out, err := shell.NewGroupWriter(c.stdout, formatOrDefault(f.format, terminal), terminal)
	if err != nil {
		return err
	}
	label := newLabelTable(db).lookUp(len(members))
	for _, m := range members {
		if err := cmp.Or(out.Write(m, label(m.ID), label(m.Group)), ctx.Err()); err != nil {
			return err
		}
	}
	return out.Flush()
}
