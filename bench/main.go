// Command bench runs mamushi beside the tools that a user would pick instead, on one core each,
// checks that their answers agree, and prints the ratios of their times: that of the whole
// command, from the file to the printed answer, and that of the search alone.
//
//	go run . [-workloads FILE.tsv] [flags] [NAME ...]
//
// Without -workloads it generates its data. The peers need Python, or a C and C++ compiler:
// see docs/performance.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"time"
)

type settings struct {
	manifest, python               string
	names, peers                   []string
	asFloat32, joined, live, saved []string
	objects, repeats               int
	peerTime                       time.Duration
}

func main() {
	var s settings
	flag.StringVar(&s.manifest, "workloads", "", "a TSV `file` with the columns name, data, queries, metric, k and radius")
	list := func(to *[]string, name, usage string) {
		flag.Func(name, usage, func(names string) error {
			*to = strings.Split(names, ",")
			return nil
		})
	}
	list(&s.asFloat32, "float32", "also run the workloads of these `names` with each row x turned into √(x / sum x)")
	list(&s.joined, "join", "also run the workloads of these `names` as self-joins")
	list(&s.live, "live", "also run the workloads of these `names` one query at a time")
	list(&s.saved, "saved", "also run the workloads of these `names` on a saved index")
	list(&s.peers, "peers", "run only the peers of these `names`")
	flag.StringVar(&s.python, "python", "python3", "the Python that has the peers")
	flag.IntVar(&s.objects, "objects", 1_000_000, "the size of a generated join, to which other sizes are in proportion")
	flag.IntVar(&s.repeats, "repeats", 3, "runs of each command, of which the fastest counts")
	flag.DurationVar(&s.peerTime, "peer-time", 3*time.Second, "a slow peer gets only the queries that fit in about this time")
	flag.Parse()
	s.names = flag.Args()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, s, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, s settings, out io.Writer) error {
	if s.repeats < 1 || s.objects < 5000 {
		return fmt.Errorf("-repeats must be at least 1, and -objects at least 5000")
	}
	folder, err := os.MkdirTemp("", "mamushi-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	workloads, err := listWorkloads(ctx, s, folder)
	if err != nil {
		return err
	}
	cli, err := compile(ctx, folder)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "| Workload | Peer | Its seconds | Ours | Whole command | Search alone | `auto` chose |")
	fmt.Fprintln(out, "|---|---|--:|--:|--:|--:|---|")
	for _, w := range workloads {
		ours, err := cli.measure(ctx, w, s.repeats)
		if err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
		theirs, err := fastestPeer(ctx, s, folder, w, ours)
		if err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
		whole, search := theirs.whole(ours.queries), "" // a program is only timed whole
		if theirs.Seconds > 0 {
			search = times(theirs.Seconds * float64(ours.queries) / ours.search)
		}
		fmt.Fprintf(out, "| %s | %s | %.2f | %.2f | **%s** | %s | `%s` |\n", w.name, theirs.Peer, whole, ours.whole, times(whole/ours.whole), search, ours.chosen)
	}
	return nil
}

// times writes a ratio with the digits that mean something.
func times(ratio float64) string {
	if ratio >= 10 {
		return fmt.Sprintf("%.0f×", ratio)
	}
	return fmt.Sprintf("%.1f×", ratio)
}
