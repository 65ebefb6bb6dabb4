package mam

// This file keeps released names that newer ones have replaced.

// Learner is a Structure that gains from the distances of a self-join. [Index.Join] then
// takes one object at a time, on all its workers, and searches a fork that it teaches as it goes.
//
// Deprecated: Implement [Joiner], with [Probe.Known] and [Join.Replace].
type Learner interface {
	Structure
	// Fork returns a copy, which later changes to either leave alone. Searches may be under way.
	Fork() Learner
	// Learn takes exact distances from one slot to others, of which it may know some.
	Learn(from Slot, slots []Slot, distances []float64)
}

// Arranger is a Structure that knows which of its objects are close together. A join
// without a cache takes them in that order.
//
// Deprecated: Implement [Joiner].
type Arranger interface {
	// Arrangement returns each slot that the Structure holds, neighbours side by side.
	Arrangement() []Slot
}

// Follows reports whether the last query of this Probe came just before this one in an
// [Arranger]'s order. Updates may have come between the two.
//
// Deprecated: A [Joiner] knows the order of its own searches.
func (p *Probe) Follows() bool { return p.follows }

// joinerOf returns the Joiner that a structure is, or that stands in for it.
func joinerOf(s Structure) (Joiner, bool) {
	switch s := s.(type) {
	case Joiner:
		return s, true
	case Learner:
		return learnerJoiner{s}, true
	case arrangedStructure:
		return arrangerJoiner{s}, true
	}
	return nil, false
}

type learnerJoiner struct{ Learner }

func (l learnerJoiner) Join(j *Join) {
	if !j.Self() {
		return
	}
	fork, ok := j.Replacement().(Learner)
	if !ok {
		fork = l.Fork()
		j.Replace(fork)
	}
	var slots []Slot
	var distances []float64
	search := func(p *Probe) {
		fork.Search(p)
		p.visitWaiting()
		slots, distances = slots[:0], distances[:0]
		for slot, distance := range p.Known() {
			slots = append(slots, slot)
			distances = append(distances, distance)
		}
		fork.Learn(p.mask.self, slots, distances)
	}
	j.Parallel(1, func(w *JoinWorker, _ int) {
		for _, slot := range j.Queries() {
			w.Search(slot, search)
		}
	})
}

type arrangedStructure interface {
	Structure
	Arranger
}

type arrangerJoiner struct{ arrangedStructure }

func (a arrangerJoiner) Join(j *Join) {
	const run = 512
	if !j.Self() || j.Ordered() {
		return
	}
	slots := a.Arrangement()
	j.Parallel((len(slots)+run-1)/run, func(w *JoinWorker, i int) {
		follows := false
		search := func(p *Probe) {
			p.follows = follows
			a.Search(p)
			p.follows, follows = false, true
		}
		for _, slot := range slots[i*run : min((i+1)*run, len(slots))] {
			w.Search(slot, search)
		}
	})
}
