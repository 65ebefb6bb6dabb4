package mam

import (
	"context"
	"slices"

	"github.com/mamushi/mamushi/internal/parallel"
	"github.com/mamushi/mamushi/mam/internal/gate"
	"github.com/mamushi/mamushi/mam/internal/rebuild"
)

// This file is the driver of every rebuild. Package rebuild says which is due. A job then
// merges some parts and installs the result, within the update or on a goroutine.

// Rebuild drops the deleted objects and builds every index afresh, with searches going on
// meanwhile, and updates too if the Space rebuilds in the background. Updates do this by
// themselves when it is due.
func (s *Space[T]) Rebuild(ctx context.Context) error {
	for {
		if err := s.writeLock.lockContext(ctx); err != nil {
			return err
		}
		next := s.draft()
		next.chooseAgain()
		if !next.rebuildsInBackground() {
			defer s.writeLock.unlock()
			return s.rebuildInline(ctx, next, 0, nil, new(Stats))
		}
		if ended, err := s.rebuildInBackground(ctx, next); ended {
			return err
		}
	}
}

// countsOf describes a state to package rebuild, until its next call. The state lacks
// only so many added objects.
func (s *Space[T]) countsOf(next *state[T], added int) rebuild.Counts {
	c := rebuild.Counts{
		Parts: s.partCounts[:0], Added: added, Changes: next.changes - next.rebuiltAt,
		InPlace: next.insertsInPlace(), Costly: next.cost().CostlyToRebuild(),
		HasIndex: len(next.indexes) > 0, BackingOff: next.changes < s.retryAt,
	}
	for i, p := range next.parts {
		taken := s.jobs.whole != nil && (i == 0 || p.firstID < s.jobs.whole.endID)
		taken = taken || s.jobs.tail != nil && i > 0 && p.firstID < s.jobs.tail.endID
		c.Parts = append(c.Parts, rebuild.Part{Slots: p.ids.Slots(), Live: p.ids.Live(), Indexed: len(p.builds) > 0, Taken: taken})
	}
	s.partCounts = c.Parts
	for i, b := range next.main().builds {
		unindexed := next.main().ids.Slots() - b.indexed
		if c.InPlace && !b.takesInserts() {
			unindexed += added
		}
		c.Unindexed = max(c.Unindexed, unindexed)
		c.Broken = c.Broken || b.structure == nil
		c.Requested = c.Requested || b.wantsRebuild
		c.Chooses = c.Chooses || next.indexes[i].choose != nil
	}
	return c
}

// job is one rebuild. It merges the last parts of a state, and some added objects, into one
// part with a structure for each index.
type job[T any] struct {
	source  *state[T]
	from    int // the first of the parts, which is 0 in a rebuild of the whole
	added   []T
	endID   int // of source
	workers int // for indexes whose options leave that open

	merged *part[T]
	stats  []Stats  // by index
	chosen []Method // by index, and nil where there was no choice
	err    error

	// Only in the background:
	cancel    context.CancelFunc
	done      chan struct{}
	installed bool
}

func newJob[T any](source *state[T], from int, added []T) *job[T] {
	n := len(source.indexes)
	return &job[T]{
		source: source, from: from, added: added, endID: source.nextID(),
		stats: make([]Stats, n), chosen: make([]Method, n),
		err: parallel.ErrEnded, // it stays so if the metric panics or calls runtime.Goexit
	}
}

// rebuildInline runs a job within an update, and publishes next unless the job fails.
func (s *Space[T]) rebuildInline(ctx context.Context, next *state[T], from int, added []T, stats *Stats) error {
	j := newJob(next, from, added)
	defer func() {
		if s.finish(j, next) {
			s.publish(next)
		}
	}()
	j.err = s.merge(ctx, j)
	for _, each := range j.stats {
		stats.Add(each)
	}
	return j.err
}

// merge does a job's work. It only reads the source, so it needs no lock once the gate is shared.
func (s *Space[T]) merge(ctx context.Context, j *job[T]) (err error) {
	j.merged = j.source.gather(j.from, j.added)
	builds := make([]*built[T], len(j.source.indexes))
	for i, entry := range j.source.indexes {
		options := entry.index.options
		if options.Workers == 0 {
			options.Workers = j.workers
		}
		if j.from == 0 && entry.choiceDue(j.merged.ids.Slots(), j.source.changes) {
			builds[i], err = s.choose(ctx, j, i, options)
		} else {
			builds[i], j.stats[i], err = s.build(ctx, j.merged, j.source.references, entry.method, options)
		}
		if err != nil {
			return err
		}
	}
	j.merged.builds = builds
	if j.from > 0 {
		// The indexes share the landmark, so the first one pays for it.
		j.merged.landmark = findLandmark(j.merged, j.source.main(), &j.stats[0])
	}
	return ctx.Err()
}

// finish puts what a job has built into a successor, and reports whether it did. After a
// failure it backs off, so that callers whose deadlines are too short for a rebuild still
// get their updates in.
func (s *Space[T]) finish(j *job[T], next *state[T]) bool {
	if j.err != nil {
		slots := 0
		for _, p := range j.source.parts[j.from:] {
			slots += p.ids.Slots()
		}
		s.retryAt = next.changes + rebuild.Interval(slots)
		return false
	}
	from, to, ok := next.span(j)
	if !ok {
		return false
	}
	if next.version != j.source.version {
		j.merged.ids.Retain(liveIDs(next.parts[from:to]), j.endID) // deletes came meanwhile
	}
	if from == 0 {
		next.noteWholeRebuilt(j)
		s.retryAt = 0
	}
	next.parts = slices.Concat(next.parts[:from], []*part[T]{j.merged}, next.parts[to:])
	for i := range next.indexes {
		entry := &next.indexes[i]
		entry.stats.Add(j.stats[i])
		if j.chosen[i] != nil {
			entry.method, entry.chosenFor, entry.chosenAt = j.chosen[i], j.merged.ids.Slots(), j.source.changes
		}
	}
	return true
}

// span returns the parts that a job replaces, unless a rebuild of the whole has done so.
func (s *state[T]) span(j *job[T]) (from, to int, ok bool) {
	partAt := func(id int) int {
		i := 1
		for i < len(s.parts) && s.parts[i].firstID < id {
			i++
		}
		return i
	}
	if j.from == 0 {
		return 0, partAt(j.endID), true
	}
	from = partAt(j.merged.firstID)
	return from, partAt(j.endID), s.firstIDOf(from) == j.merged.firstID
}

func (s *state[T]) noteWholeRebuilt(j *job[T]) {
	j.merged.epoch = s.main().epoch
	if j.source.main().ids.Dead() > 0 {
		j.merged.epoch++
	}
	if !s.background {
		s.gate = new(gate.Gate) // nobody has seen the new main part, so inserts can go in place again
	}
	s.rebuiltAt, s.failure = j.source.changes, nil
	s.rebuilds++
}
