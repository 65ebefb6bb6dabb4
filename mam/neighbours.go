package mam

import (
	"context"
	"iter"

	"github.com/mamushi/mamushi/metric"
)

// Neighbours yields the objects that q asks for round query, nearest first, doing
// only about the work that the ones taken need. The zero Query asks for all objects.
// An error is yielded last.
//
// It searches in rounds, each for more neighbours and with early exit. A costly distance is
// computed again only if it was cut short, or if the Space rebuilds in the meantime. No lock
// is held while the loop's body runs, so it may search and update: the hits come in
// runs, each from one state of the Space, and always in order. Stats covers the
// whole sequence so far.
func (s *Searcher[T]) Neighbours(ctx context.Context, query T, q Query) iter.Seq2[Hit, error] {
	query = *s.index.space.copyOf(query)
	return func(yield func(Hit, error) bool) {
		// The loop's body may call Neighbours too, and then finds no spare.
		g := s.spare
		s.spare = nil
		if g == nil {
			g = newTypedQuery(s.index.space)
		}
		defer func() { s.spare = g }()
		first, growth := 16, 4
		if worthKeeping(s.index.space.Cost(), q) {
			first, growth = 4, 2 // a round then repeats little of the last
		}
		r := request[T]{Query: q, query: query, rounds: new(rounds)}
		var total Stats
		last, yielded := Hit{Distance: -1}, 0
		for r.K = first; ; r.K *= growth {
			if q.K != 0 {
				r.K = min(r.K, q.K)
			}
			hits, err := s.run(ctx, g, r)
			total.Add(s.stats)
			exact := s.exact
			s.stats = total
			if err != nil {
				yield(Hit{}, err)
				return
			}
			for _, hit := range hits {
				if hit.Distance < last.Distance || hit.Distance == last.Distance && hit.ID <= last.ID {
					continue
				}
				last = hit
				yielded++
				if !yield(hit, nil) || yielded == q.K {
					return
				}
			}
			if len(hits) < r.K || r.K == q.K || !exact {
				return
			}
			if q.Budget > 0 {
				r.Budget = q.Budget - int(total.Distances)
				if r.Budget == 0 {
					s.exact = false
					return
				}
			}
		}
	}
}

// rounds lets the searches of one Neighbours be a single query to the cache. If the
// loop's body gives the cache another query, the later rounds do without it.
type rounds struct {
	begun bool
	stamp uint64
}

func (r *rounds) begin(c *Cache) {
	if r != nil {
		r.begun, r.stamp = true, c.stamp
	}
}

func (r *rounds) resumes(c *Cache) bool { return r != nil && r.begun && r.stamp == c.stamp }

// worthKeeping reports whether the rounds should remember the distances of objects that
// are no hits. A budget says that distances are costly, whatever the metric does.
func worthKeeping(cost metric.Cost, q Query) bool { return cost.Costly() || q.Budget > 0 }
