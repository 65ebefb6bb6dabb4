package cli

import (
	"context"
	"time"

	"github.com/mamushi/mamushi/cli/shell"
	"github.com/mamushi/mamushi/internal/parallel"
	"github.com/mamushi/mamushi/mam"
	"github.com/spf13/cobra"
)

// answerFlags are the flags that search and join share.
type answerFlags struct {
	data   dataFlags
	ask    searchLimitFlags
	index  indexFlags
	run    runFlags
	stats  statsFlag
	format string
}

func (f *answerFlags) register(command *cobra.Command, defaultOrder string) {
	f.ask.register(command)
	choiceFlag(command, &f.format, "format", "how to print hits (default table on a terminal, otherwise tsv)", shell.HitFormats...)
	f.index.register(command, searchCacheUsage)
	f.run.registerOrder(command, defaultOrder)
	f.ask.registerBudget(command)
	f.run.register(command)
	f.stats.register(command)
	f.data.register(command)
}

// load checks the flags as early as each can be, and reads DATA.
func (f *answerFlags) load(ctx context.Context, c *console, path string, otherInputs ...string) (*database, error) {
	if err := f.index.parse(); err != nil {
		return nil, err
	}
	if err := f.stats.check(c, append(otherInputs, path)...); err != nil {
		return nil, err
	}
	db, err := f.data.read(ctx, c, path)
	if err != nil {
		return nil, err
	}
	return db, f.index.check(ctx, db)
}

func (f *answerFlags) batchOptions(c *console, e *engine, order mam.Order) mam.BatchOptions {
	return mam.BatchOptions{Workers: parallel.Workers(f.run.threads), Cache: e.cache, Order: order, Progress: c.progress("searching")}
}

// finish reports a batch. The costs go first, since a reader such as head may end the output.
func (f *answerFlags) finish(ctx context.Context, c *console, e *engine, batch mam.BatchResult, elapsed time.Duration, queryLabel func(int) string) error {
	t := searchCosts{elapsed: elapsed, stats: batch.Stats, cache: batch.Cache}
	for _, result := range batch.Results {
		t.count(result)
	}
	if err := f.stats.report(ctx, c, e, t); err != nil {
		return err
	}
	out, err := newPrinter(c, f.format, e.db)
	if err != nil {
		return err
	}
	for _, result := range batch.Results {
		if err := out.print(ctx, result, queryLabel(result.Query)); err != nil {
			return err
		}
	}
	return out.Flush()
}

// printer writes answers to stdout.
type printer struct {
	*shell.HitWriter
	label func(id int) string
}

func newPrinter(c *console, format string, db *database) (*printer, error) {
	c.endProgress()
	terminal := isTerminal(c.stdout)
	if format == "" {
		format = "tsv"
		if terminal {
			format = "table"
		}
	}
	writer, err := shell.NewHitWriter(c.stdout, format, terminal)
	return &printer{writer, db.labeller()}, err
}

func (p *printer) print(ctx context.Context, result mam.Result, queryLabel string) error {
	for i, hit := range result.Hits {
		row := shell.Hit{Query: result.Query, Rank: i + 1, ID: hit.ID, Distance: hit.Distance, QueryLabel: queryLabel, Label: p.label(hit.ID)}
		if err := p.Write(row); err != nil {
			return err
		}
	}
	return ctx.Err()
}
