package boxtree

import (
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// queriesInTask is about how many queries a worker takes at once.
const queriesInTask = 512

// Join takes the queries leaf by leaf, since neighbours need the same nodes. If they want only
// their nearest few, it finds those for a whole leaf at once, and has them measured afterwards.
func (t *tree) Join(j *mam.Join) {
	if !j.Self() || j.Ordered() {
		return
	}
	queries := j.Queries()
	if len(queries) == 0 {
		return
	}
	first, last := slices.Min(queries), slices.Max(queries)
	// All queries ask the same, so the first one tells what that is.
	k, radius := 0, 0.0
	j.Parallel(1, func(w *mam.JoinWorker, _ int) {
		w.Search(first, func(p *mam.Probe) {
			k, radius = p.K(), p.Radius()
			t.Search(p)
		})
	})
	if k > 0 && k <= mostListed {
		t.joinByLists(j, newShortlists(first+1, last+1, k), radius)
		return
	}
	search := t.Search
	t.eachLeafInParallel(j, func(w *mam.JoinWorker, leaf node) {
		for _, slot := range t.slots[leaf.first:][:leaf.count] {
			if slot != first {
				w.Search(slot, search)
			}
		}
	})
}

// joinByLists answers the queries in their own order, once all have their lists. So the answers
// go out as they come, and what waits is a slot for each hit, in a quarter of the hit's memory.
func (t *tree) joinByLists(j *mam.Join, lists *shortlists, radius float64) {
	listers := make([]*lister, j.Workers())
	for i := range listers {
		listers[i] = &lister{tree: t, lists: lists, above: t.keyWithin(radius) + 1}
	}
	t.eachLeafInParallel(j, func(w *mam.JoinWorker, leaf node) { listers[w.Number()].listLeaf(w, leaf) })

	var opened int64
	for _, l := range listers {
		opened += l.opened
	}
	search := func(p *mam.Probe) {
		slot, _ := p.Stored()
		for range lists.shareOf(opened, slot) {
			p.CountNode()
		}
		slots, floor := lists.get(slot)
		t.searchFrom(p, slots, floor)
	}
	j.Parallel(tasksFor(int(lists.to-lists.from)), func(w *mam.JoinWorker, task int) {
		from := lists.from + mam.Slot(task*queriesInTask)
		for slot := from; slot < lists.to && slot-from < queriesInTask; slot++ {
			if lists.has(slot) {
				w.Search(slot, search)
			}
		}
	})
}

func tasksFor(queries int) int { return (queries + queriesInTask - 1) / queriesInTask }

func (t *tree) eachLeafInParallel(j *mam.Join, visit func(w *mam.JoinWorker, leaf node)) {
	var leaves []node
	t.eachLeaf(0, func(leaf node) { leaves = append(leaves, leaf) })
	each := max(1, len(leaves)/tasksFor(len(t.slots)))
	tasks := slices.Collect(slices.Chunk(leaves, each))
	j.Parallel(len(tasks), func(w *mam.JoinWorker, task int) {
		for _, leaf := range tasks[task] {
			visit(w, leaf)
		}
	})
}
