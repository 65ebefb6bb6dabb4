package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// cli is the mamushi command, compiled from this clone.
type cli struct {
	program, folder string
}

type measurement struct {
	whole, search float64 // seconds, for all queries
	queries       int
	chosen        string
	hits          string // the file of its output
}

// stats is the part of a --stats file that matters here.
type stats struct {
	Queries       int     `json:"queries"`
	Index         string  `json:"index"`
	Cache         string  `json:"cache"`
	SearchSeconds float64 `json:"search_seconds"`
}

// execute runs a command with its output going to a file, and returns its processor time, so
// that a busy machine counts against nobody.
func execute(command *exec.Cmd, output string) (seconds float64, err error) {
	file, err := os.Create(output)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	var complaint bytes.Buffer
	command.Stdout, command.Stderr = file, &complaint
	if err := command.Run(); err != nil {
		return 0, fmt.Errorf("%s: %w: %s", filepath.Base(command.Path), err, bytes.TrimSpace(complaint.Bytes()))
	}
	return (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds(), nil
}

func compile(ctx context.Context, folder string) (cli, error) {
	c := cli{filepath.Join(folder, "mamushi.exe"), folder} // a name that runs everywhere
	command := exec.CommandContext(ctx, "go", "build", "-o", c.program, "./cmd/mamushi")
	command.Dir = ".."
	_, err := execute(command, os.DevNull)
	return c, err
}

// run gives the command one core.
func (c cli) run(ctx context.Context, input string, args ...string) (measurement, error) {
	m, path := measurement{hits: filepath.Join(c.folder, "hits.tsv")}, filepath.Join(c.folder, "stats.json")
	command := exec.CommandContext(ctx, c.program, append(args, "--stats", path)...)
	command.Stdin = strings.NewReader(input)
	command.Env = append(os.Environ(), "GOMAXPROCS=1")
	var err error
	m.whole, err = execute(command, m.hits)
	if err != nil {
		return m, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return m, err
	}
	var s stats
	if err := json.Unmarshal(text, &s); err != nil {
		return m, err
	}
	m.search, m.queries = s.SearchSeconds, s.Queries
	m.chosen, _, _ = strings.Cut(s.Index, ":")
	if cache, _, _ := strings.Cut(s.Cache, ":"); cache != "none" {
		m.chosen += " + " + cache
	}
	return m, nil
}

// searchArguments returns the command line for a workload, but for its data, and the standard input.
func searchArguments(ctx context.Context, w workload) (args []string, input string, err error) {
	args = []string{"search", "--queries", w.queries}
	if w.join() {
		args = []string{"join"}
	} else if w.live {
		args[2] = "-"
		input, err = queryLines(ctx, w.queries)
	}
	ask := fmt.Sprint("-k=", w.k)
	if w.k == 0 {
		ask = fmt.Sprint("--radius=", w.radius)
	}
	return append(args, ask), input, err
}

// measure returns the fastest of some runs with the default flags.
func (c cli) measure(ctx context.Context, w workload, repeats int) (best measurement, err error) {
	args, input, err := searchArguments(ctx, w)
	if err != nil {
		return best, err
	}
	data := []string{w.data, "--metric", w.metric}
	if w.saved {
		index := filepath.Join(c.folder, "index.mam")
		if _, err := c.run(ctx, "", append([]string{"build", "-o", index}, data...)...); err != nil {
			return best, err
		}
		data = []string{index}
	}
	for i := range repeats {
		m, err := c.run(ctx, input, append(args, data...)...)
		if err != nil {
			return best, err
		}
		if i == 0 || m.whole < best.whole {
			best = m
		}
	}
	return best, nil
}

// readDistances returns the distances of every step-th query's hits, from a file of output.
func readDistances(path string, queries, step int) ([][]float64, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	answers := make([][]float64, (queries+step-1)/step)
	_, rows, _ := strings.Cut(string(text), "\n")
	for row := range strings.Lines(rows) {
		first, rest, _ := strings.Cut(row, "\t")
		query, err := strconv.Atoi(first)
		if err != nil || query < 0 || query >= queries {
			return nil, fmt.Errorf("the hit %q has no query", row)
		}
		if query%step != 0 {
			continue
		}
		var rank, id int
		var distance float64
		if _, err := fmt.Sscan(rest, &rank, &id, &distance); err != nil {
			return nil, fmt.Errorf("the hit %q: %w", row, err)
		}
		answers[query/step] = append(answers[query/step], distance)
	}
	return answers, nil
}
