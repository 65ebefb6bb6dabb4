package mam

import (
	"context"
	"math"
	"slices"

	"github.com/mamushi/mamushi/mam/internal/pending"
)

// This file is the search of a Space in several parts. Each has a probe of its own, which
// starts with the radius that the others have left.

// searchParts starts with the part that should have the hits, goes on to the newer ones, and
// then back to the older.
func (s *Searcher[T]) searchParts(ctx context.Context, g *typedQuery[T], now *reading[T], r *request[T], found *outcome) error {
	first := 0
	if r.K > 0 && r.Budget == 0 {
		first = g.likeliestPart(now.parts, r.query, &found.stats)
	}
	for done := range now.parts {
		i := first + done
		if i >= len(now.parts) {
			i = len(now.parts) - 1 - done
		}
		var err error
		if i > 0 {
			err = g.searchOther(ctx, now, i, r, found)
		} else if rest, ok := g.narrow(r, now.main(), found); ok {
			err = s.searchMain(ctx, g, now, &rest, found)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *typedQuery[T]) searchOther(ctx context.Context, now *reading[T], i int, r *request[T], found *outcome) error {
	v, other := now.view(i), g.others[i-1]
	rest, ok := g.narrow(r, v.part, found)
	if !ok {
		return nil
	}
	rest.mayPostpone = false
	other.start(ctx, v, &rest)
	v.search(&other.probe, &rest)
	return v.finish(&other.probe, found)
}

// keepOthers gives g a query for each part but the main one. Any more would keep old parts alive.
func (g *typedQuery[T]) keepOthers(n int) {
	for len(g.others) < n {
		g.others = append(g.others, newTypedQuery(g.space))
	}
	for _, idle := range g.others[n:] {
		if idle.view.part != nil {
			idle.unbind()
		}
	}
}

// narrow returns what is left of a request for one more part, if anything.
func (g *typedQuery[T]) narrow(r *request[T], next *part[T], found *outcome) (rest request[T], ok bool) {
	rest = *r
	if r.Budget > 0 {
		rest.Budget -= int(found.stats.Distances)
		if rest.Budget <= 0 || found.unproven {
			found.unproven = found.unproven || next.ids.Live() > 0
			return rest, false
		}
	}
	if r.K > 0 && len(found.hits) == r.K {
		last := found.hits[r.K-1]
		g.reach = last.Distance
		if last.ID < next.firstID { // so a tie would lose
			g.reach = math.Nextafter(g.reach, -1)
		}
		rest.Radius = &g.reach
	}
	return rest, rest.radius() >= 0
}

// merge takes another part's hits, and keeps the first k unless that is 0.
func (o *outcome) merge(hits []Hit, k int) {
	if len(o.hits) == 0 {
		o.hits = hits
	} else if len(hits) > 0 {
		o.hits = append(o.hits, hits...)
		pending.Sort(o.hits)
		if k > 0 && len(o.hits) > k {
			o.hits = o.hits[:k]
		}
	}
}

// landmark is a ball round a part whose objects lie apart from the older ones, as when the
// data drifts. A search for the nearest to a query there would find none in the main part,
// and could rule out little.
type landmark[T any] struct {
	centre T
	radius float64
}

// findLandmark returns nil if p is mixed in with the main part.
func findLandmark[T any](p, main *part[T], stats *Stats) *landmark[T] {
	const samples = 16
	if p.ids.Slots() < samples {
		return nil
	}
	mark := new(landmark[T])
	mark.centre = p.store.At(mark.centre, Slot(p.ids.Slots()/2))
	measure := func(of *part[T]) []float64 {
		slots, distances := make([]Slot, samples), make([]float64, samples)
		for i := range slots {
			slots[i] = Slot(int64(i) * int64(of.ids.Slots()-1) / (samples - 1))
		}
		scanner := of.store.NewScanner()
		scanner.Prepare(mark.centre)
		scanner.Distances(slots, math.Inf(1), distances)
		stats.Distances += samples
		slices.Sort(distances)
		return distances
	}
	own := measure(p)
	mark.radius = 1.5 * own[samples-2]
	if main.ids.Slots() == 0 || !(measure(main)[samples/2] > mark.radius) {
		return nil
	}
	return mark
}

// likeliestPart is the main one, unless the data drifts.
func (g *typedQuery[T]) likeliestPart(parts []*part[T], query T, stats *Stats) int {
	near := func(object T, radius float64) bool {
		stats.Distances++
		return g.metric.Distance(query, object) <= radius
	}
	newest := 0
	for i := len(parts) - 1; i > 0; i-- {
		if mark := parts[i].landmark; mark != nil {
			newest = max(newest, i)
			if near(mark.centre, mark.radius) {
				return i
			}
		}
	}
	// The parts that are still scanned have no landmarks, but lie next to the last that has.
	if newest > 0 && newest+1 < len(parts) && parts[newest+1].ids.Slots() > 0 {
		next := parts[newest+1]
		g.spare = next.store.At(g.spare, Slot(next.ids.Slots()-1))
		if near(g.spare, parts[newest].landmark.radius) {
			return newest + 1
		}
	}
	return 0
}
