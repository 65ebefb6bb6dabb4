package mam

import (
	"context"
	"errors"
	"slices"

	"github.com/mamushi/mamushi/mam/internal/pending"
	"github.com/mamushi/mamushi/metric"
)

// Batch is many queries at once, as a [BatchSearcher] sees them. They have no cache.
type Batch struct {
	probes []*Probe
	sinks  []metric.Sink
	scan   func(from, to Slot, sinks []metric.Sink)
}

// Probes returns a Probe for each query. There is at least one.
func (b *Batch) Probes() []*Probe { return b.probes }

// VisitRange is [Probe.VisitRange] for every probe, taking each object past many
// queries while it is in the processor's cache.
func (b *Batch) VisitRange(from, to Slot) {
	// In a join that computes each pair once, each probe has its own slots to skip.
	enter, leave := to, from
	for _, p := range b.probes {
		if first, end := p.mask.excluded.split(from, to); first < end {
			enter, leave = min(enter, first), max(leave, end)
		}
	}
	leave = max(enter, leave)
	b.scanRange(from, enter)
	b.visitSingly(enter, leave)
	b.scanRange(leave, to)
}

func (b *Batch) visitSingly(from, to Slot) {
	for _, p := range b.probes {
		p.VisitRange(from, to)
	}
}

func (b *Batch) scanRange(from, to Slot) {
	if from >= to {
		return
	}
	// The probes share one Query, so what holds for one holds for all.
	if first := b.probes[0]; !first.scanIsCheapest(from, to, first.cost.Batched) || !b.allAfford(to-from) {
		b.visitSingly(from, to)
		return
	}
	b.sinks = b.sinks[:0]
	for _, p := range b.probes {
		p.work.ranged += int64(to - from)
		p.countScan(from, to)
		b.sinks = append(b.sinks, (*probeSink)(p))
	}
	b.scan(from, to, b.sinks)
}

func (b *Batch) allAfford(distances Slot) bool {
	return !slices.ContainsFunc(b.probes, func(p *Probe) bool { return p.budget-p.stats.Distances < int64(distances) })
}

// searchesInGroups reports whether the index gains from having many queries at once.
func (ix *Index[T]) searchesInGroups() bool {
	now := ix.space.current.Load()
	at := now.position(ix)
	if at < 0 || ix.space.capabilities.Packer == nil {
		return false
	}
	_, ok := now.main().builds[at].structure.(BatchSearcher)
	return ok
}

// queryGroup is one worker's memory for searching with many queries at once.
type queryGroup[T any] struct {
	batch   Batch
	members []groupMember[T]
	objects []T
}

type groupMember[T any] struct {
	*typedQuery[T]
	number  int
	request request[T] // with what is left of the budget
	spent   Stats      // before it was postponed
}

// searchGroup answers queries together, and hands in. If they have spent something, they
// were postponed, and get a scan whatever the structure.
func (w *batchWorker[T]) searchGroup(ctx context.Context, queries []uint32, spent []Stats) error {
	now := w.batch.index.space.read(w.batch.index)
	defer now.close()
	members, err := w.startGroup(ctx, &now, queries, spent)
	if err != nil {
		return err
	}
	if len(members) > 0 {
		w.group.search(now.view(0), members, spent != nil)
	}
	for i := range members {
		if err := w.finishMember(ctx, &now, &members[i]); err != nil {
			return err
		}
		if len(w.entries) >= usualEntries {
			w.batch.block.Add(w.entries, nil)
			w.entries = w.entries[:0]
		}
	}
	now.close()
	return w.handIn(ctx)
}

func (w *batchWorker[T]) startGroup(ctx context.Context, now *reading[T], queries []uint32, spent []Stats) ([]groupMember[T], error) {
	g, n := &w.group, 0
	for i, query := range queries {
		if int(query) >= w.batch.block.End() {
			continue
		}
		if n == len(g.members) {
			g.members = append(g.members, groupMember[T]{typedQuery: newTypedQuery(w.batch.index.space)})
		}
		m := &g.members[n]
		m.number, m.request, m.spent = int(query), w.batch.request(int(query)), Stats{}
		if spent != nil {
			m.spent = spent[i]
			m.request.Budget = max(0, m.request.Budget-int(m.spent.Distances))
		}
		err := m.locate(ctx, now, &m.request)
		if errors.Is(err, ErrNotFound) {
			w.outcomes = append(w.outcomes, pending.Outcome{Query: m.number, Status: pending.Skipped})
			continue
		}
		if err != nil {
			return nil, err
		}
		m.start(ctx, now.view(0), &m.request)
		n++
	}
	return g.members[:n], nil
}

func (g *queryGroup[T]) search(v view[T], members []groupMember[T], scans bool) {
	g.batch.probes, g.batch.scan = g.batch.probes[:0], g.scan
	for i := range members {
		g.batch.probes = append(g.batch.probes, &members[i].probe)
	}
	structure, takesGroups := v.structure.(BatchSearcher)
	switch {
	case v.ids.Live() == 0 || g.batch.probes[0].mask.fewListed():
	case scans:
		g.batch.VisitRange(0, Slot(v.indexed))
	case takesGroups:
		structure.SearchBatch(&g.batch)
	default: // a rebuild has chosen another method
		for i := range members {
			v.search(&members[i].probe, &members[i].request)
		}
	}
}

func (g *queryGroup[T]) scan(from, to Slot, sinks []metric.Sink) {
	g.objects = g.objects[:0]
	for i := range sinks {
		g.objects = append(g.objects, g.members[i].object())
	}
	first := g.members[0]
	first.objectScanner().ScanBatch(g.objects, from, to, sinks)
	first.objectsReady = false
}

// finishMember searches the other parts, and records the answer.
func (w *batchWorker[T]) finishMember(ctx context.Context, now *reading[T], m *groupMember[T]) error {
	s := w.searcher
	s.hitMemory.reset()
	found := outcome{memory: s.hitMemory}
	err := now.view(0).finish(&m.probe, &found)
	for i := 1; i < len(now.parts) && err == nil; i++ {
		err = m.searchOther(ctx, now, i, &m.request, &found)
	}
	s.stats, s.exact = found.stats, !found.unproven
	s.stats.Add(m.spent)
	if err == nil && m.filter.outdated {
		found.hits, err = s.retry(ctx, s.query, w.batch.request(m.number), found.hits)
	}
	if errors.Is(err, ErrNotFound) {
		w.outcomes = append(w.outcomes, pending.Outcome{Query: m.number, Status: pending.Skipped})
		return nil
	}
	w.record(m.number, found.hits, s.exact, s.stats)
	return err
}
