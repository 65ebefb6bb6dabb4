package cli

import (
	"context"
	"time"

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

	// The queries are put in order here and not by the batch, because auto must see them as they will run.
	start := time.Now()
	running, err := arrange(ctx, db.domain.Metric(), db.space.Len(), queries.objects, f.run.batchOrder())
	if err != nil {
		return err
	}
	elapsed := time.Since(start)

	q := queries.allowForSelfHit(f.ask.query())
	e, err := f.index.prepare(ctx, c, db, &f.run, workload{Query: q, Queries: running.queries, Count: len(running.queries), Batch: true})
	if err != nil {
		return err
	}
	start = time.Now()
	batch, err := e.index.SearchBatch(ctx, running.queries, q, f.batchOptions(c, e, mam.GivenOrder))
	if err != nil {
		return err
	}
	running.restore(&batch)
	return f.finish(ctx, c, e, batch, elapsed+time.Since(start), queries.dropSelfHits(batch.Results, f.ask.query().K))
}

// orderedQueries is queries in the order in which they run.
type orderedQueries struct {
	queries   []mamushi.Object
	positions []int // of each as given; nil if they run as given
	distances int64
}

func arrange(ctx context.Context, m metric.Metric[mamushi.Object], objects int, queries []mamushi.Object, by mam.Order) (a orderedQueries, err error) {
	if by != mam.NearestOrder {
		return orderedQueries{queries: queries}, nil
	}
	store := metric.NewStore(m)
	for _, query := range queries {
		store.Append(query)
	}
	a.positions, a.distances, err = order.ChainWithin(ctx, store.Len(), store.NewScanner(), order.Allowance(objects))
	for _, position := range a.positions {
		a.queries = append(a.queries, queries[position])
	}
	return a, err
}

// restore puts the results back in the given order, and charges them for the ordering.
func (a orderedQueries) restore(batch *mam.BatchResult) {
	if a.positions == nil {
		return
	}
	given := make([]mam.Result, len(a.positions))
	for i, result := range batch.Results {
		result.Query = a.positions[i]
		given[result.Query] = result
	}
	batch.Results = given
	batch.Stats.Distances += a.distances
}
