package cluster

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/transforms/stats"
	"github.com/mamushi/mamushi/cluster/internal/storage"
	"github.com/mamushi/mamushi/mam"
)

// wireQuery is a mam.Query in a form that Beam can send to a worker.
type wireQuery struct {
	K          int
	RadiusBits uint64 // JSON has no infinity
	Join       bool
}

func toWireQuery(q mam.Query, join bool) (wireQuery, error) {
	if q.Filter != nil || q.Budget != 0 {
		return wireQuery{}, errors.New("a search on a cluster takes only K and Radius, and no Filter or Budget")
	}
	radius := math.Inf(1)
	if q.Radius != nil {
		radius = *q.Radius
	}
	return wireQuery{K: q.K, RadiusBits: math.Float64bits(radius), Join: join}, q.Validate()
}

func (a wireQuery) radius() float64 { return math.Float64frombits(a.RadiusBits) }

// Search adds to a pipeline the search for what q asks round each query: its K, its
// Radius or both. It returns a PCollection with one [Answer] for each query.
func (d *Data) Search(ctx context.Context, s beam.Scope, queries Queries, q mam.Query) (beam.PCollection, error) {
	a, err := toWireQuery(q, false)
	if err == nil {
		err = queries.check(ctx, d)
	}
	if err != nil {
		return beam.PCollection{}, err
	}
	s = s.Scope("mamushi.Search")
	p := d.partition(s)
	reading := toWireOptions(d.options.Read)
	if d.kept == nil && !slices.Contains(d.files, storage.Clean(queries.File)) {
		reading.SkipLines, reading.Part = 0, "" // they are the data's, and would take queries away
	}
	blocks, opening := beam.ParDo2(s, &readQueriesFn{Queries: queries, First: d.first, Reading: reading, Unused: d.unused}, p.dataStats)
	return d.answer(s, p, beam.Reshuffle(s, blocks), opening, a), nil
}

// Join is [Data.Search] round every object of the data, itself left out by id.
func (d *Data) Join(s beam.Scope, q mam.Query) (beam.PCollection, error) {
	a, err := toWireQuery(q, true)
	if err != nil {
		return beam.PCollection{}, err
	}
	s = s.Scope("mamushi.Join")
	p := d.partition(s)
	var blocks beam.PCollection
	if d.kept == nil {
		blocks = beam.ParDo(s, &selfQueriesFn{}, p.blocks, side(p.dataStats))
	} else {
		blocks = beam.ParDo(s, &keptQueriesFn{*d.kept}, beam.Reshuffle(s, beam.ParDo(s, listShards, p.layout)), side(p.dataStats))
	}
	return d.answer(s, p, blocks, beam.ParDo(s, openJoinLedger, p.dataStats), a), nil
}

// partitioned is the data as PCollections. Kept shards have only the first two.
type partitioned struct {
	dataStats, layout beam.PCollection // of one element each
	blocks, fragments beam.PCollection
}

func side(input beam.PCollection) beam.SideInput { return beam.SideInput{Input: input} }

func (d *Data) partition(s beam.Scope) (p partitioned) {
	s = s.Scope("Partition")
	if d.kept != nil {
		p.dataStats, p.layout = beam.ParDo2(s, &readManifestFn{*d.kept}, beam.Impulse(s))
		return p
	}
	files := make([]task, len(d.files))
	o := d.options
	domain := d.domain.Description()
	for i, path := range d.files {
		files[i] = task{File: i, Path: path}
	}
	tasks := beam.ParDo(s, &splitFn{Domain: domain, Reading: toWireOptions(o.Read)}, beam.Reshuffle(s, beam.CreateList(s, files)))
	blocks, perTask := beam.ParDo2(s, &readDataFn{Domain: domain, First: d.first, Reading: toWireOptions(o.Read)}, beam.Reshuffle(s, tasks))
	stats := beam.ParDo(s, &dataStatsFn{Domain: domain, Files: len(files), ShardBytes: o.ShardBytes, Shards: o.Shards}, beam.Impulse(s), side(perTask))

	sample := beam.ParDo(s, &sampleFn{Seed: o.Seed, ShardBytes: o.ShardBytes}, blocks, side(stats))
	pivots := beam.ParDo(s, &choosePivotsFn{Seed: o.Seed}, stats, side(sample))

	fragments, small := beam.ParDo2(s, &assignFn{}, blocks, side(pivots))
	pieces := beam.ParDo(s, mergePieces, beam.GroupByKey(s, small), side(stats))
	layout := beam.ParDo(s, layOut, pivots, side(pieces))
	return partitioned{stats, layout, blocks, fragments}
}

func (d *Data) plan(a wireQuery) plan {
	o := d.options
	return plan{Ask: a, Index: o.Index, Cache: o.Cache, Order: o.Order, Threads: o.Threads, Seed: o.Seed}
}

// answer searches for blocks of queries, in one round of the shards or in two.
func (d *Data) answer(s beam.Scope, p partitioned, queries, opening beam.PCollection, a wireQuery) beam.PCollection {
	batches, empty := beam.ParDo2(s, &startFn{Ask: a, GroupBytes: d.options.ShardBytes}, queries)
	partial := []beam.PCollection{empty}
	ledger := []beam.PCollection{opening}
	rounds := []round{firstRound, secondRound}
	if a.K == 0 {
		rounds = []round{onlyRound}
	}
	for i, r := range rounds {
		s := s.Scope(fmt.Sprintf("Round%d", i+1))
		routed, sent := beam.ParDo2(s, &routeFn{Round: r}, batches, side(p.layout))
		found, forwarded, served := d.serve(s, p, routed, server{Plan: d.plan(a), Round: r, GroupBytes: d.options.ShardBytes})
		batches = forwarded
		partial = append(partial, found)
		ledger = append(ledger, sent, served)
	}
	merged := beam.CombinePerKey(s, &mergeFn{K: a.K}, beam.Flatten(s, partial...))
	return beam.ParDo(s, release, merged, side(stats.Sum(s, beam.Flatten(s, ledger...))))
}

// serve brings each group of batches together with its shard.
func (d *Data) serve(s beam.Scope, p partitioned, routed beam.PCollection, by server) (found, forwarded, served beam.PCollection) {
	starts := beam.ParDo(s, &cutGroupsFn{by.GroupBytes}, beam.GroupByKey(s, beam.ParDo(s, summariseBatch, routed)))
	groups := beam.ParDo(s, &groupBatchFn{}, routed, side(starts))
	if d.kept != nil {
		return beam.ParDo3(s, &searchKeptFn{by, *d.kept}, beam.GroupByKey(s, groups), side(p.dataStats))
	}
	copies := beam.ParDo(s, &copyFragmentFn{}, p.fragments, side(p.layout), side(starts))
	return beam.ParDo3(s, &searchShardFn{by}, beam.CoGroupByKey(s, copies, groups), side(p.layout))
}
