// Package group puts the objects of a space into groups of near-duplicates, under any metric
// and with any method. It reads the pairs of a join as they come, so its memory follows the
// number of objects, and not that of pairs. Identical objects are joined only once.
package group

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mamushi/mamushi/auto"
	"github.com/mamushi/mamushi/mam"
)

// Linkage says what makes a group.
type Linkage int

const (
	// Single linkage groups all that a chain of steps within the radius connects.
	Single Linkage = iota
	// Centre linkage takes the objects by rank. One that is in no group starts one, and takes
	// every object within the radius of itself that is in none.
	Centre
)

// Options say how to group. The zero value groups the objects that are at distance 0.
type Options[T any] struct {
	// Radius is the largest distance at which two objects are near.
	Radius  float64
	Linkage Linkage
	// Weight, if not nil, ranks the objects by falling weight, and then by id. Otherwise they rank by id.
	Weight func(id int) float64

	// Index builds the index for the join, over a new space of the distinct objects. Nil leaves the
	// method to package auto.
	Index mam.Chooser[T]
	// Cache, if not nil, serves the join. It must be new.
	Cache *mam.Cache
	// Workers and Seed are those of [mam.BuildOptions]. The workers also run the join.
	Workers int
	Seed    uint64
	// Progress, if not nil, is told how many distinct objects the join has dealt with.
	Progress func(done, total int)
}

// Member is an object with its group.
type Member struct {
	ID int
	// Group is the id of the group's member that ranks first.
	Group int
	// Size is the number of objects in the group.
	Size int
}

// Result is the outcome of [Find].
type Result struct {
	// Members has every object, in order of id.
	Members []Member
	// Stats and Cache are the costs of the join.
	Stats mam.Stats
	Cache mam.CacheStats
}

// Find groups the objects that the space has at the call. Objects that are deleted before it
// has copied them are [mam.ErrNotFound].
func Find[T any](ctx context.Context, space *mam.Space[T], o Options[T]) (Result, error) {
	if err := o.validate(); err != nil {
		return Result{}, err
	}
	ids := space.IDs()
	byRank, err := rank(ids, o.Weight)
	if err != nil {
		return Result{}, err
	}
	ranked := make([]int, len(ids))
	for i, position := range byRank {
		ranked[i] = ids[position]
	}
	// The new ids are in order of rank, and so are the results of the join.
	distinct, newIDs, err := space.Distinct(ctx, ranked)
	if err != nil {
		return Result{}, err
	}
	groups := newForest(distinct.Len())
	stream, err := o.join(ctx, distinct, groups)
	if err != nil {
		return Result{}, err
	}

	firstID, sizes := make([]int, distinct.Len()), make([]int, distinct.Len())
	for i, object := range newIDs {
		root := groups.root(object)
		if sizes[root] == 0 {
			firstID[root] = ranked[i]
		}
		sizes[root]++
	}
	members := make([]Member, len(ids))
	for i, object := range newIDs {
		root := groups.root(object)
		members[byRank[i]] = Member{ranked[i], firstID[root], sizes[root]}
	}
	return Result{members, stream.Stats(), stream.CacheStats()}, nil
}

func (o *Options[T]) validate() error {
	switch {
	case !(o.Radius >= 0):
		return &mam.OptionError{Field: "group.Options.Radius", Reason: fmt.Sprintf("is %v, and must be 0 or more", o.Radius)}
	case o.Linkage != Single && o.Linkage != Centre:
		return &mam.OptionError{Field: "group.Options.Linkage", Reason: fmt.Sprintf("is %d, which is no linkage", o.Linkage)}
	}
	return nil
}

// rank returns the positions of the ids, in order of rank.
func rank(ids []int, weightOf func(id int) float64) ([]int, error) {
	positions := make([]int, len(ids))
	for i := range positions {
		positions[i] = i
	}
	if weightOf == nil {
		return positions, nil
	}
	weights := make([]float64, len(ids))
	for i, id := range ids {
		weights[i] = weightOf(id)
		if math.IsNaN(weights[i]) {
			return nil, &mam.OptionError{Field: "group.Options.Weight", Reason: fmt.Sprintf("is NaN for id %d", id)}
		}
	}
	slices.SortFunc(positions, func(a, b int) int { return cmp.Or(cmp.Compare(weights[b], weights[a]), a-b) })
	return positions, nil
}

// join links the objects of each pair within the radius.
func (o *Options[T]) join(ctx context.Context, space *mam.Space[T], groups forest) (*mam.Stream, error) {
	q := mam.Query{Radius: &o.Radius}
	build := o.Index
	if build == nil {
		build = func(ctx context.Context, space *mam.Space[T], options mam.BuildOptions) (*mam.Index[T], error) {
			return auto.Index(ctx, space, auto.Workload[T]{Query: q, Count: space.Len(), Batch: true, Join: true}, options)
		}
	}
	ix, err := build(ctx, space, mam.BuildOptions{Workers: o.Workers, Seed: o.Seed})
	if err != nil {
		return nil, err
	}
	link, matters := groups.unite, groups.apart
	if o.Linkage == Centre {
		link, matters = groups.take, groups.free
	}
	options := mam.BatchOptions{Workers: o.Workers, Cache: o.Cache, Once: true, Progress: o.Progress}
	if space.Cost().Costly() {
		options.Needs = matters
	}
	stream := ix.StreamJoin(ctx, q, options)
	for result, err := range stream.Results() {
		if err != nil {
			return nil, err
		}
		for _, hit := range result.Hits {
			link(result.Query, hit.ID)
		}
	}
	return stream, nil
}
