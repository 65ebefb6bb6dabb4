package cli

import (
	"cmp"
	"context"

	"github.com/mamushi/mamushi"
	"github.com/mamushi/mamushi/internal/order"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/spf13/cobra"
)

type searchFlags struct {
	answerFlags
	queries queryFlags
	stream  streamFlags
}

func searchCommand(c *console) *cobra.Command {
	var f searchFlags
	command := &cobra.Command{
		Use:   "search DATA (--queries FILE | -q OBJECT ... | --like LABEL ...)",
		Short: "Find the objects nearest to each query",
		Long: `Find the k objects of DATA nearest to each query, or all within a radius, or both.
DATA is a file of objects, - for standard input, or an index saved by 'mamushi build'.
With --queries -, each answer is written as soon as its line has been read.`,
		Example: `  mamushi search words.txt -q helo -q wrold -k 5
  mamushi search cities.csv --metric haversine --columns lat,lon -q 48.85,2.35 --radius 50
  mamushi search frames.npy --queries clip.npy -k 1 --index pivottable --cache snake`,
		Args: oneData,
		RunE: func(command *cobra.Command, args []string) error { return f.search(command.Context(), c, args[0]) },
	}
	command.Flags().SortFlags = false
	f.queries.register(command)
	f.queries.registerLike(command)
	f.register(command, "given")
	f.stream.register(command)
	return command
}

func (f *searchFlags) search(ctx context.Context, c *console, path string) error {
	if !f.queries.given() {
		return usagef("there is nothing to search for; give -q OBJECT or --queries FILE, or use 'mamushi join'")
	}
	if err := f.queries.check(path, &f.data); err != nil {
		return err
	}
	if err := f.stream.check(&f.queries, &f.run); err != nil {
		return err
	}
	db, err := f.load(ctx, c, path, f.queries.path)
	if err != nil {
		return err
	}
	if f.stream.given() || f.queries.live(c) && f.run.batchOrder() != mam.NearestOrder {
		return f.searchStream(ctx, c, db)
	}
	return f.searchBatch(ctx, c, db)
}

func (f *searchFlags) searchBatch(ctx context.Context, c *console, db *database) error {
	queries, err := f.queries.read(ctx, c, &f.data, db)
	if err != nil {
		return err
	}
	db.printSummary(c)
	queries.printSummary(c)

	q := queries.allowForSelfHit(f.ask.query())
	w := workload{Query: q, Queries: queries.objects, Count: len(queries.objects), Batch: true}
	sequence := cmp.Or(f.run.batchOrder(), mam.GivenOrder)
	if sequence == mam.NearestOrder && f.index.cacheSpec == auto {
		// To judge a cache, auto must see the queries as they will run.
		w.Queries, err = chained(ctx, db, queries.objects)
		if err != nil {
			return err
		}
	}
	e, err := f.index.prepare(ctx, c, db, &f.run, w)
	if err != nil {
		return err
	}
	stream := e.index.StreamBatch(ctx, queries.objects, q, f.batchOptions(c, e, sequence))
	k := f.ask.query().K
	return f.printStream(ctx, c, e, stream, func(result *mam.Result) { queries.dropSelfHit(result, k) }, queries.label)
}

// chained returns queries in the order of [mam.NearestOrder].
func chained(ctx context.Context, db *database, queries []mamushi.Object) (ordered []mamushi.Object, err error) {
	store := metric.NewStore(db.domain.Metric())
	for _, query := range queries {
		store.Append(query)
	}
	positions, _, err := order.ChainWithin(ctx, store.Len(), store.NewScanner(), order.Allowance(db.space.Len()))
	for _, position := range positions {
		ordered = append(ordered, queries[position])
	}
	return ordered, err
}
