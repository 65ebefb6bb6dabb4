package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/harness"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/hooks"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx"
	"github.com/mamushi/mamushi/cluster"
	_ "github.com/mamushi/mamushi/cluster/objectstore" // for s3:// and gs://
	"github.com/spf13/pflag"
)

var runnerNames = []string{
	"prism", "universal", "flink", "spark", "dataflow",
	"PrismRunner", "PortableRunner", "FlinkRunner", "SparkRunner", "DataflowRunner",
}

// shownBeamFlags are the few of Beam's many flags that --help lists.
var shownBeamFlags = map[string]string{
	"runner":           "the Beam runner's `NAME`: " + strings.Join(runnerNames[:5], ", ") + " (default prism, in this process)",
	"endpoint":         "the `HOST:PORT` of a job server",
	"environment_type": "where workers run, as a `TYPE`: LOOPBACK (in this process), DOCKER, PROCESS or EXTERNAL",
}

// beamFlag sets a flag through package flag, which is how Beam learns that it was given.
type beamFlag struct {
	pflag.Value
	name string
}

func (f beamFlag) Set(text string) error { return flag.Set(f.name, text) }

func addBeamFlags(set *pflag.FlagSet) {
	flag.VisitAll(func(original *flag.Flag) {
		f := pflag.PFlagFromGoFlag(original)
		f.Value, f.Shorthand = beamFlag{f.Value, f.Name}, ""
		f.Usage = shownBeamFlags[f.Name]
		f.Hidden = f.Usage == ""
		if set.Lookup(f.Name) == nil {
			set.AddFlag(f)
		}
	})
}

func embedded() bool {
	return *jobopts.Endpoint == "" && slices.Contains([]string{"", "prism", "PrismRunner"}, *runners.Runner)
}

func checkRunner() error {
	switch name := cmp.Or(*runners.Runner, "prism"); {
	case !slices.Contains(runnerNames, name):
		return usagef("there is no runner %q; use one of %s", name, strings.Join(runnerNames[:5], ", "))
	case *jobopts.Async:
		return usagef("the command waits for its job, to tell whether the output is whole; leave out --async")
	case *jobopts.Endpoint == "" && !embedded() && !strings.HasPrefix(strings.ToLower(name), "dataflow"):
		return usagef("--runner %s needs the address of its job server, as in --endpoint localhost:8099", name)
	}
	return nil
}

func initBeam(verbose bool) {
	if jobopts.IsLoopback() || embedded() && *jobopts.EnvironmentType == "" {
		// Workers in this process would otherwise take its log away to the job server.
		hooks.DisableHook(harness.DefaultRemoteLoggingHook)
	}
	beam.Init()
	if verbose {
		return
	}
	slog.SetDefault(slog.New(slog.DiscardHandler))
	// The AWS SDK logs a line to os.Stderr for each object that it reads, and Beam has no setting for that.
	if nowhere, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0); err == nil {
		os.Stderr = nowhere
	}
}

// runPipeline returns the costs of a job that has written its output.
func runPipeline(ctx context.Context, pipeline *beam.Pipeline, output *cluster.Output) (map[string]int64, error) {
	result, err := beamx.RunWithMetrics(ctx, pipeline)
	unconfirmed := output.Confirm(ctx)
	if err != nil {
		if cause := cluster.Cause(err); !errors.Is(cause, err) {
			return nil, cause
		}
		return nil, fmt.Errorf("the job failed (--verbose shows Beam's log): %.500s", strings.Join(strings.Fields(err.Error()), " "))
	}
	return cluster.Costs(result), unconfirmed
}
