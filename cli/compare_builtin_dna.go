package cli

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/mamushi/mamushi/dataset"
)

// The data that compare runs on when it is given a metric and no file. Its queries are a stream, since
// objects that are held out at random cannot show what a cache is for.
const (
	builtInName    = "generated DNA, with queries that mutate step by step"
	builtInObjects = 5000
	builtInQueries = 100
	lineageLength  = 50
)

// builtInDNA reads the generated data as if it were piped in, so that --metric applies to it.
func (f *studyFlags) builtInDNA(ctx context.Context, c *console) (*database, *querySet, error) {
	generator, err := dataset.FindGenerator("dna")
	if err != nil {
		return nil, nil, err
	}
	var text bytes.Buffer
	if err := generator.Write(ctx, &text, dataset.Recipe{Count: builtInObjects, Seed: f.run.seed}); err != nil {
		return nil, nil, err
	}
	db, err := f.data.read(ctx, &console{stdin: &text, external: c.external}, "-")
	if err != nil {
		return nil, nil, usagef("the generated data is DNA, which these flags do not suit; name a DATA file (%v)", err)
	}
	db.name, c.external.db = builtInName, db
	stream, err := lineages(ctx, min(cmp.Or(f.queries.limit, builtInQueries), builtInObjects), f.run.seed)
	if err != nil {
		return nil, nil, err
	}
	queries, err := (&queryFlags{typed: stream}).parse(db)
	if err != nil {
		return nil, nil, err
	}
	queries.note = fmt.Sprintf("queries: %d; a new sequence every %d, and otherwise the last with one base changed", len(stream), lineageLength)
	c.external.queries = queries.objects
	return db, queries, nil
}

// lineages returns n sequences. Each lineage starts from a member of the data's families that is not in the data.
func lineages(ctx context.Context, n int, seed uint64) ([]string, error) {
	all, err := dataset.DNA(ctx, dataset.Recipe{Count: builtInObjects + 1 + n/lineageLength, Seed: seed})
	if err != nil {
		return nil, err
	}
	const bases = "ACGT"
	random := rand.New(rand.NewPCG(seed, 0))
	stream := make([]string, n)
	var sequence []byte
	for i := range stream {
		if i%lineageLength == 0 {
			sequence = []byte(all.At(builtInObjects + i/lineageLength))
		} else {
			base := &sequence[random.IntN(len(sequence))]
			*base = bases[(bytes.IndexByte([]byte(bases), *base)+1+random.IntN(len(bases)-1))%len(bases)]
		}
		stream[i] = string(sequence)
	}
	return stream, nil
}
