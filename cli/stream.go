package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/mamushi/mamushi"
	"github.com/mamushi/mamushi/dataset"
	"github.com/mamushi/mamushi/internal/parallel"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/spf13/cobra"
)

// streamFlags are for queries that are answered as they are read.
type streamFlags struct {
	group, remember int
}

func (f *streamFlags) register(command *cobra.Command) {
	countFlag(command, &f.group, "group", "", "read N queries at a time, and run each near the one before, which helps a cache")
	countFlag(command, &f.remember, "remember", "", "keep N MiB of results, and answer a repeated query from them")
}

func (f *streamFlags) given() bool { return f.group > 0 || f.remember > 0 }

func (f *streamFlags) check(queries *queryFlags, run *runFlags) error {
	switch {
	case f.given() && queries.path == "":
		return usagef("--group and --remember are for a stream of queries; give --queries FILE or --queries -")
	case f.group > 0 && run.batchOrder() == mam.GivenOrder:
		return usagef("--group reorders the queries; leave out --order given")
	}
	return nil
}

// groupSize is how many queries are read before any is answered.
func (f *streamFlags) groupSize(run *runFlags) int {
	if f.group == 0 && run.batchOrder() == mam.NearestOrder {
		return math.MaxInt
	}
	return max(1, f.group)
}

// stream answers queries a group at a time.
type stream struct {
	c        *console
	searcher *mam.Searcher[mamushi.Object]
	query    mam.Query
	out      *printer
	searchCosts

	// Read, and not yet answered:
	objects   []mamushi.Object
	labels    []string
	positions []int
}

// searchStream answers each query, or each group of them, before it reads the next.
func (f *searchFlags) searchStream(ctx context.Context, c *console, db *database) error {
	src, err := f.queries.open(ctx, c, &f.data, db)
	if err != nil {
		return err
	}
	defer src.Close()
	defer func() { c.warnAbout(src.Name(), src.Warnings()) }()
	db.printSummary(c)
	s := &stream{c: c, query: f.ask.query()}
	s.query.Workers = parallel.Workers(f.run.threads)
	e, err := f.index.prepare(ctx, c, db, &f.run, workload{Query: s.query, Count: f.queries.limit})
	if err != nil {
		return err
	}
	s.searcher, err = e.index.NewSearcher(e.cache)
	if err != nil {
		return err
	}
	if mebibytes := min(f.stream.remember, math.MaxInt>>20); mebibytes > 0 {
		if err := s.searcher.Remember(mam.RememberOptions[mamushi.Object]{Bytes: mebibytes << 20}); err != nil {
			return err
		}
	}
	s.out, err = newPrinter(c, c.stdout, f.format, db, 1)
	if err != nil {
		return err
	}
	defer s.out.timer.Stop()
	s.out.ofQuery = func(query int) string {
		i, _ := slices.BinarySearch(s.positions, query)
		return s.labels[i]
	}
	if err := s.answerAll(ctx, db, src, f.stream.groupSize(&f.run), f.queries.limit); err != nil {
		return err
	}
	s.cache = e.cache.Stats()
	return f.stats.report(ctx, c, e, s.searchCosts)
}

// answerAll also answers the queries that came before a bad one.
func (s *stream) answerAll(ctx context.Context, db *database, src *dataset.Source, groupSize, limit int) error {
	validate := db.validator()
	cloner := metric.ClonerOf(db.domain.Metric())
	for record, err := range db.domain.Stream(src) {
		err = cmp.Or(err, db.refuseUnused(src))
		if err == nil {
			if err = validate(record.Object); err != nil {
				err = fmt.Errorf("%s, %s: %w", src.Name(), record.Place, err)
			}
		}
		if err != nil {
			return cmp.Or(s.answerGroup(ctx), err)
		}
		s.objects = append(s.objects, cloner.Clone(mamushi.Object{}, record.Object))
		s.labels = append(s.labels, labelOr(record.Label, record.Object))
		s.positions = append(s.positions, record.Position)
		if s.queries+len(s.objects) == limit {
			break
		}
		if len(s.objects) == groupSize {
			if err := s.answerGroup(ctx); err != nil {
				return err
			}
		}
	}
	return cmp.Or(s.answerGroup(ctx), s.out.flush())
}

func (s *stream) answerGroup(ctx context.Context) error {
	if len(s.objects) == 0 {
		return nil
	}
	start := time.Now()
	group, err := s.searcher.SearchGroup(ctx, s.objects, s.query)
	if err != nil {
		return err
	}
	s.elapsed += time.Since(start)
	s.stats.Add(group.Stats)
	for i, result := range group.Results {
		result.Query = s.positions[i]
		s.count(result)
		if s.unproven == 1 && !result.Exact {
			s.c.warnf("not proven exact: --budget ran out in query %d, and may in later ones", result.Query)
		}
		if err := s.out.print(result); err != nil {
			return err
		}
	}
	err = s.out.flush()
	s.objects = s.objects[:0]
	s.labels = s.labels[:0]
	s.positions = s.positions[:0]
	return err
}
