package mam

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sort"
	"unsafe"
)

// This file answers a repeated query from its earlier result: the cache in front of a
// method that Skopal, Lokoč and Bustos describe in section 5.3 of "D-cache" (2012).
//
// Ids only rise and are never used twice. So a result is brought up to date by dropping the
// hits that are gone and measuring the objects with newer ids, and a rebuild means nothing to it.

// RememberOptions say how a Searcher keeps its results. The zero value is a good default.
type RememberOptions[T any] struct {
	// Bytes is about the most memory to take. Zero means 16 MiB.
	Bytes int
	// Key appends to data some bytes that only an equal query has. Nil means the
	// encoding of the metric, which must then be a [metric.Codec].
	Key func(data []byte, query T) []byte
}

// Remember makes s keep the results of its latest searches, and forget any that it has.
// A query that comes again then costs no distances, but for those to objects inserted
// since. It may ask for fewer hits or a smaller radius. Answers stay exact through all
// updates. Queries with a Filter or Among, by id, and range counts run as before.
func (s *Searcher[T]) Remember(options RememberOptions[T]) error {
	if options.Bytes < 0 {
		return &OptionError{"RememberOptions.Bytes", fmt.Sprintf("is %d, and must be 0 or more", options.Bytes)}
	}
	results := &pastResults[T]{mostBytes: cmp.Or(options.Bytes, 16<<20), recent: map[string]pastResult{}}
	if options.Key != nil {
		results.appendKey = func(data []byte, query T) ([]byte, error) { return options.Key(data, query), nil }
	} else if codec := s.index.space.capabilities.Codec; codec != nil {
		results.appendKey = codec.AppendObject
	} else {
		return &OptionError{"RememberOptions.Key", "is nil, and the metric is no Codec for its objects"}
	}
	s.results = results
	return nil
}

// pastResult is the start of the list of all objects, by distance and then id.
type pastResult struct {
	hits    []Hit
	reach   float64 // every object within this is among the hits
	version uint64
	nextID  int
	cost    int64 // of its search, in distances
}

// answer reports whether the hits settle q.
func (r *pastResult) answer(q Query) ([]Hit, bool) {
	n := sort.Search(len(r.hits), func(i int) bool { return r.hits[i].Distance > q.radius() })
	if q.K > 0 && n >= q.K {
		return r.hits[:q.K], true
	}
	return r.hits[:n], q.radius() <= r.reach
}

// pastResults keeps two generations, of half its memory each. A result that is used moves
// to the recent one, and when that is full, the older one goes.
type pastResults[T any] struct {
	appendKey        func(data []byte, query T) ([]byte, error)
	key              []byte // of the current query
	recent, older    map[string]pastResult
	bytes, mostBytes int // of recent, and of both
}

func (c *pastResults[T]) serves(r *request[T]) bool {
	return c != nil && r.plain()
}

// take removes the result of the current query.
func (c *pastResults[T]) take() (pastResult, bool) {
	if result, ok := c.recent[string(c.key)]; ok {
		delete(c.recent, string(c.key))
		c.bytes -= c.size(result)
		return result, true
	}
	result, ok := c.older[string(c.key)]
	delete(c.older, string(c.key))
	return result, ok
}

func (c *pastResults[T]) put(result pastResult) {
	size := c.size(result)
	if size > c.mostBytes/2 {
		return
	}
	c.bytes += size
	if c.bytes > c.mostBytes/2 {
		c.older, c.recent, c.bytes = c.recent, map[string]pastResult{}, size
	}
	c.recent[string(c.key)] = result
}

func (c *pastResults[T]) size(result pastResult) int {
	const inAMap = 160
	return inAMap + len(c.key) + cap(result.hits)*int(unsafe.Sizeof(Hit{}))
}

// searchOrRecall takes the place of a search, for a request that s.results serves.
func (s *Searcher[T]) searchOrRecall(ctx context.Context, g *typedQuery[T], now *reading[T], r *request[T], found *outcome) (err error) {
	c := s.results
	c.key, err = c.appendKey(c.key[:0], r.query)
	if err != nil {
		return fmt.Errorf("remembering a query: %w", err)
	}
	if past, ok := c.take(); ok && worthUpdating(&past, now.state, r.Query) {
		if err := s.bringUpToDate(ctx, g, now, r, &past, &found.stats); err != nil {
			return err
		}
		if hits, ok := past.answer(r.Query); ok {
			found.hits = append([]Hit{}, hits...)
			found.stats.Remembered++
			c.put(past)
			return nil
		}
	}
	before := found.stats.Distances
	if err := s.searchParts(ctx, g, now, r, found); err != nil || found.unproven {
		return err
	}
	result := pastResult{slices.Clone(found.hits), r.radius(), now.version, now.nextID(), found.stats.Distances - before}
	if r.K > 0 && len(found.hits) == r.K { // others may tie with the last
		result.reach = math.Nextafter(found.hits[r.K-1].Distance, -1)
	}
	c.put(result)
	return nil
}

// worthUpdating is false where a new search would cost less, or the two might overrun a budget.
func worthUpdating[T any](past *pastResult, now *state[T], q Query) bool {
	added := now.nextID() - past.nextID
	return added == 0 || q.Budget == 0 && int64(added) <= past.cost && added <= mostListed(now.live())
}

func (s *Searcher[T]) bringUpToDate(ctx context.Context, g *typedQuery[T], now *reading[T], r *request[T], past *pastResult, stats *Stats) error {
	if past.version == now.version {
		return nil
	}
	past.hits = slices.DeleteFunc(past.hits, func(hit Hit) bool {
		_, _, gone := now.find(hit.ID)
		return gone != nil
	})
	newer := request[T]{query: r.query, Query: Query{Radius: new(past.reach), Workers: r.Workers}}
	for id := past.nextID; id < now.nextID(); id++ {
		newer.Among = append(newer.Among, id)
	}
	all := outcome{hits: past.hits}
	if len(newer.Among) > 0 && past.reach >= 0 {
		err := s.searchParts(ctx, g, now, &newer, &all)
		stats.Add(all.stats)
		if err != nil {
			return err
		}
	}
	past.hits, past.version, past.nextID = all.hits, now.version, now.nextID()
	return nil
}
