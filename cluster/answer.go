package cluster

import (
	"cmp"
	"slices"
)

// Answer is the outcome of one query.
type Answer struct {
	// Query is the query's position among the queries, and its id in a join.
	Query int
	Label string
	// Hits are ordered by distance and then by id. There may be none.
	Hits []Hit
}

// Hit is one object of an answer. A string is its own Label, if the data has no others.
type Hit struct {
	ID       int
	Distance float64
	Label    string
}

// mergeFn combines the shards' answers to a query. It is associative and commutative,
// and an answer that comes twice changes nothing.
type mergeFn struct {
	K int
}

func (fn *mergeFn) MergeAccumulators(a, b Answer) Answer {
	hits := slices.Concat(a.Hits, b.Hits)
	slices.SortFunc(hits, func(x, y Hit) int { return cmp.Or(cmp.Compare(x.Distance, y.Distance), cmp.Compare(x.ID, y.ID)) })
	hits = slices.Compact(hits)
	if fn.K > 0 && len(hits) > fn.K {
		hits = hits[:fn.K]
	}
	// The zero Answer that a runner may start from has no query and no label.
	return Answer{Query: max(a.Query, b.Query), Label: max(a.Label, b.Label), Hits: hits}
}
