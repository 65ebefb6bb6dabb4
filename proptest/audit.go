package proptest

import (
	"context"
	"fmt"
	"math"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/mam"
)

// audit compares a cache's bounds with true distances, which finds a false bound
// long before it costs a hit. It is a second index on the space, whose method writes
// down what the cache claims and later measures the same pairs without the cache.
type audit[T any] struct {
	ledger          *ledger
	index           *mam.Index[T]
	plain, withHelp *mam.Searcher[T]
}

// claim is a bound from the cache on the distance to a slot.
type claim struct {
	from, to mam.Slot
	bounds   filters.Interval
}

// ledger is the audit's method. Only one goroutine ever searches it.
type ledger struct {
	claims    []claim // of the last search
	verifying bool
	err       error
}

func newAudit[T any](space *mam.Space[T], cache *mam.Cache, warm bool) (a *audit[T], err error) {
	a = &audit[T]{ledger: new(ledger)}
	var options mam.BuildOptions
	if warm {
		options.Cache = cache
	}
	a.index, err = space.Index(context.Background(), a.ledger, options)
	if err != nil {
		return nil, err
	}
	a.plain, err = a.index.NewSearcher(nil)
	if err != nil {
		return nil, err
	}
	a.withHelp, err = a.index.NewSearcher(cache)
	return a, err
}

func (a *audit[T]) checkBuild() error {
	if a == nil {
		return nil
	}
	return a.index.Check(context.Background())
}

func (a *audit[T]) checkSearch(q question[T]) error {
	q.Budget, q.Among, a.ledger.claims = 0, nil, nil
	for _, s := range []*mam.Searcher[T]{a.withHelp, a.plain} {
		a.ledger.verifying = s == a.plain
		if _, err := q.putTo(context.Background(), s); err != nil {
			return err
		}
	}
	return a.ledger.err
}

func (*ledger) String() string { return "audit" }

func (l *ledger) Build(b *mam.Builder) (mam.Structure, error) {
	// Only the last few go through the cache, which keeps a build cheap.
	s := &auditedSlots{ledger: l}
	for slot := max(0, b.Len()-12); slot < b.Len(); slot++ {
		s.Insert(b, mam.Slot(slot))
	}
	return s, nil
}

type auditedSlots struct {
	ledger *ledger
	end    mam.Slot
	claims []claim // between stored objects, since the last Check
}

func (s *auditedSlots) Insert(b *mam.Builder, slot mam.Slot) bool {
	p := b.Probe(slot)
	for other := slot - min(slot, 5); other < slot; other++ {
		s.claims = append(s.claims, claim{slot, other, p.Bounds(other, math.Inf(1))})
		if (slot+other)%3 != 0 {
			s.claims = append(s.claims, claim{slot, other, filters.Exactly(p.Distance(other))})
		}
	}
	s.claims = append(s.claims, claim{slot / 2, slot, filters.Exactly(b.Between(slot/2, slot))})
	s.end = slot + 1
	return true
}

func (s *auditedSlots) Check(b *mam.Builder) error {
	for _, c := range s.claims {
		if distance := b.Between(c.from, c.to); !c.bounds.Contains(distance) {
			return fmt.Errorf("the cache put slots %d and %d within %+v of each other, and they are %v apart", c.from, c.to, c.bounds, distance)
		}
	}
	s.claims = nil
	return nil
}

func (s *auditedSlots) Search(p *mam.Probe) {
	l := s.ledger
	if l.verifying {
		for _, c := range l.claims {
			if distance := p.Distance(c.to); !c.bounds.Contains(distance) && l.err == nil {
				l.err = fmt.Errorf("the cache put slot %d within %+v of the query, and it is %v away", c.to, c.bounds, distance)
			}
		}
		return
	}
	// Some distances come between the bounds, as they do in a tree.
	for slot := range s.end {
		limit := math.Inf(1)
		if slot%2 == 1 {
			limit = p.Radius()
		}
		bounds := p.Bounds(slot, limit)
		l.claims = append(l.claims, claim{to: slot, bounds: bounds})
		switch one := []mam.Candidate{{Slot: slot, Bounds: filters.Unknown()}}; {
		case bounds.Lo > p.Radius():
		case slot%3 == 0:
			p.Distance(slot)
		default:
			p.Measure(one, []float64{p.Radius()})
			l.claims = append(l.claims, claim{to: slot, bounds: one[0].Bounds})
		}
	}
}
