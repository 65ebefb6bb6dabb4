package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/mamushi/mamushi/dataset"
)

// source is generated data, in a file of some extension.
type source struct {
	extension string
	// write makes objects and further queries. It writes the queries only if there are any.
	write func(w workload, objects, queries int) error
}

func sourceOf[T any](extension string, create func(n int) ([]T, error), write func(path string, objects []T) error) source {
	return source{extension, func(w workload, objects, queries int) error {
		all, err := create(objects + queries)
		if err != nil {
			return err
		}
		if queries > 0 {
			err = write(w.queries, all[objects:])
		}
		return errors.Join(err, write(w.data, all[:objects]))
	}}
}

// following turns one of package dataset's generators into a function of the count.
func following[T any](ctx context.Context, generator func(context.Context, dataset.Recipe) (*dataset.Set[T], error), recipe dataset.Recipe) func(int) ([]T, error) {
	return func(n int) ([]T, error) {
		recipe.Count = n
		set, err := generator(ctx, recipe)
		if err != nil {
			return nil, err
		}
		return set.Slice(), nil
	}
}

// job is a generated workload. With no queries it is a self-join.
type job struct {
	workload
	source
	objects, queries int
}

func jobs(ctx context.Context, n int) []job {
	floats := func(create func(int) ([][]float64, error)) source {
		return sourceOf(".fbin", create, writeMatrix[float32])
	}
	lines := func(create func(int) ([]string, error)) source { return sourceOf(".txt", create, writeLines) }
	hashes := func(bits int) source { return sourceOf(".npy", nearCopies(bits), writePackedBits) }
	words := lines(following(ctx, dataset.Words, dataset.Recipe{}))
	vectors := floats(lowRank(128, 1))
	within := func(name, metric string, radius float64) workload {
		return workload{name: name, metric: metric, radius: radius}
	}
	nearest := func(name, metric string, k int) workload { return workload{name: name, metric: metric, k: k} }
	batch := n / 1000
	return []job{
		{within("hashes64-r3", "hamming", 3), hashes(64), n, 0},
		{within("hashes64-r8", "hamming", 8), hashes(64), n, 0},
		{within("hashes256-r31", "hamming", 31), hashes(256), n, 0},
		{within("barcodes-r1", "levenshtein", 1), lines(barcodes), n, 0},
		{within("barcodes-r2", "levenshtein", 2), lines(barcodes), n, 0},
		{within("barcodes-hamming-r2", "hamming", 2), lines(barcodes), n, 0},
		{within("words-r1", "levenshtein", 1), words, n, 0},
		{within("sets-0.2", "jaccard", 0.2), lines(phrases), n, 0},
		{nearest("points-k10", "l2", 10), floats(following(ctx, dataset.Clusters, dataset.Recipe{Dimension: 3, Clusters: 2000, Spread: 0.005})), n, 0},
		{nearest("images", "l2", 10), sourceOf(".u8bin", lowRank(784, 255), writeMatrix[uint8]), n / 16, batch},
		{nearest("vectors-k1000", "l2", 1000), vectors, max(n/10, 1000), batch},
		{nearest("vectors", "l2", 10), vectors, n, batch},
		{nearest("vectors-one", "l2", 10), vectors, n, 1},
		{nearest("embeddings-1024", "l2", 100), floats(lowRank(1024, 1)), n / 10, batch},
		{nearest("hashes-one", "hamming", 10), hashes(64), 10 * n, 1},
		{nearest("series-msm", "msm", 1), floats(outlines), n / 1000, max(1, batch/20)},
		{nearest("walks", "l1", 1), floats(following(ctx, dataset.Walks, dataset.Recipe{Dimension: 8})), n / 10, batch},
		{within("words", "levenshtein", 2), words, n / 10, batch},
		{nearest("dna", "levenshtein", 5), lines(following(ctx, dataset.DNA, dataset.Recipe{Length: 1000})), n / 200, max(1, batch/10)},
	}
}

// generate returns all the jobs, and writes the files of those that are wanted.
func generate(ctx context.Context, s settings, folder string) (workloads []workload, err error) {
	for _, j := range jobs(ctx, s.objects) {
		w := j.workload
		w.data = filepath.Join(folder, w.name+j.extension)
		if j.queries > 0 {
			w.queries = filepath.Join(folder, w.name+"-queries"+j.extension)
		}
		if s.wants(w.name) {
			if err := j.write(w, j.objects, j.queries); err != nil {
				return nil, err
			}
		}
		workloads = append(workloads, w)
	}
	return workloads, nil
}

// writePackedBits writes a NumPy array of bytes.
func writePackedBits(path string, rows [][]byte) error {
	const magic, headerSize = "\x93NUMPY\x01\x00", 118
	header := fmt.Sprintf("{'descr': '|u1', 'fortran_order': False, 'shape': (%d, %d), }", len(rows), len(rows[0]))
	data := fmt.Appendf(nil, "%s%c\x00%-*s\n", magic, headerSize, headerSize-1, header)
	for _, row := range rows {
		data = append(data, row...)
	}
	return os.WriteFile(path, data, 0o600)
}
