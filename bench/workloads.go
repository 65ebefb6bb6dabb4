package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/mamushi/mamushi/dataset"
)

type workload struct {
	name, data, queries, metric string
	k                           int // 0 for a range search
	radius                      float64
	live                        bool // the queries come one at a time
	saved                       bool // our command gets a saved index in place of the data
}

func (w workload) join() bool { return w.queries == "" }

func listWorkloads(ctx context.Context, s settings, folder string) (listed []workload, err error) {
	var workloads []workload
	if s.manifest == "" {
		workloads, err = generate(ctx, s, folder)
	} else {
		workloads, err = readManifest(s.manifest)
	}
	if err != nil {
		return nil, err
	}
	if err := findAll(workloads, slices.Concat(s.names, s.asFloat32, s.joined, s.live, s.saved)); err != nil {
		return nil, err
	}
	for _, w := range workloads {
		if !s.wants(w.name) {
			continue
		}
		listed = append(listed, w)
		if slices.Contains(s.asFloat32, w.name) {
			roots, err := squareRoots(ctx, w, folder)
			if err != nil {
				return nil, err
			}
			listed = append(listed, roots)
		}
		if join := w; slices.Contains(s.joined, w.name) {
			join.name, join.queries = w.name+"-join", ""
			listed = append(listed, join)
		}
		if live := w; slices.Contains(s.live, w.name) {
			live.name, live.live = w.name+"-live", true
			listed = append(listed, live)
		}
		if saved := w; slices.Contains(s.saved, w.name) {
			saved.name, saved.saved = w.name+"-saved", true
			listed = append(listed, saved)
		}
	}
	return listed, nil
}

func (s settings) wants(name string) bool { return len(s.names) == 0 || slices.Contains(s.names, name) }

func findAll(workloads []workload, names []string) error {
	for _, name := range names {
		if !slices.ContainsFunc(workloads, func(w workload) bool { return w.name == name }) {
			return fmt.Errorf("there is no workload %q", name)
		}
	}
	return nil
}

// readManifest takes paths as relative to the manifest. A row without queries is a self-join.
func readManifest(path string) (workloads []workload, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil || len(rows) < 2 || len(rows[0]) < 6 {
		return nil, errors.Join(fmt.Errorf("%s needs a header and rows of name, data, queries, metric, k and radius", path), err)
	}
	beside := func(name string) string { return filepath.Join(filepath.Dir(path), name) }
	for _, row := range rows[1:] {
		w := workload{name: row[0], data: beside(row[1]), metric: row[3]}
		if row[2] != "" {
			w.queries = beside(row[2])
		}
		if row[4] != "" {
			w.k, err = strconv.Atoi(row[4])
		} else {
			w.radius, err = strconv.ParseFloat(row[5], 64)
		}
		if err != nil {
			return nil, fmt.Errorf("%s, workload %q: %w", path, w.name, err)
		}
		workloads = append(workloads, w)
	}
	return workloads, nil
}

// squareRoots is the RootSIFT transform, whose results fit no type narrower than float32.
func squareRoots(ctx context.Context, w workload, folder string) (workload, error) {
	w.name += "-float32"
	for i, path := range []*string{&w.data, &w.queries} {
		set, err := dataset.Vectors().Load(ctx, *path, dataset.Options{})
		if err != nil {
			return w, err
		}
		rows := set.Slice()
		for _, row := range rows {
			sum := max(floats.Norm(row, 1), math.SmallestNonzeroFloat64)
			for j, x := range row {
				row[j] = math.Sqrt(math.Abs(x) / sum)
			}
		}
		*path = filepath.Join(folder, fmt.Sprintf("%s%d.fbin", w.name, i))
		if err := writeMatrix[float32](*path, rows); err != nil {
			return w, err
		}
	}
	return w, nil
}
