package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/mamushi/mamushi/experiment"
	"github.com/spf13/cobra"
)

type inspectFlags struct {
	studyFlags
	sample int
}

func inspectCommand(c *console) *cobra.Command {
	var f inspectFlags
	command := &cobra.Command{
		Use:   "inspect DATA [--queries FILE]",
		Short: "Describe how hard some data is to search, and what to try",
		Long: `Report the size of DATA, its duplicates, the histogram of its distances, its intrinsic
dimension, radii for common selectivities and the cost of a distance, and test the metric
axioms on a sample. With --queries, also say whether their order suits a cache.
The exit status is 1 if the distance turns out to be no metric.`,
		Example: `  mamushi inspect words.txt
  mamushi inspect frames.npy --metric l1 --queries clip.npy --report frames.html`,
		Args: oneData,
		RunE: func(command *cobra.Command, args []string) error { return f.inspect(command.Context(), c, args[0]) },
	}
	command.Flags().SortFlags = false
	f.queries.register(command)
	countFlag(command, &f.sample, "sample", "", "measure N pairs of objects for the histogram, and other samples in proportion (default 20000)")
	f.register(command, experiment.JSON, experiment.HTML)
	return command
}

func (f *inspectFlags) inspect(ctx context.Context, c *console, path string) error {
	db, queries, err := f.load(ctx, c, path)
	if err != nil {
		return err
	}
	inspection, err := experiment.Inspect(ctx, db.space, queries.objects, experiment.InspectOptions{
		Name: db.name, Kind: db.summary, Distances: f.sample, Seed: f.run.seed, Workers: f.run.threads, Progress: studyProgress(c, "inspecting", db, queries),
	})
	if err != nil {
		return withFileName(db, err)
	}
	inspection.Command = c.commandLine()
	var violated error
	if inspection.Violation != "" {
		violated = fmt.Errorf("%s: %s is no metric: %s", db.name, inspection.Metric, inspection.Violation)
	}
	return cmp.Or(f.write(ctx, c, inspection, experiment.Table), violated)
}
