package mam

import (
	"context"
	"errors"
	"slices"

	"github.com/mamushi/mamushi/mam/internal/gate"
)

// Chooser builds the index that suits a Space best, and leaves no other on it.
type Chooser[T any] func(ctx context.Context, space *Space[T], options BuildOptions) (*Index[T], error)

// ChooseWith has the index change its method as the data changes. [Space.Rebuild] calls
// choose on a copy of the Space, and so does any rebuild once the Space has grown by half, shrunk by a
// third or been replaced since the last choice, or if the index was loaded since. Nil keeps the method as it is.
func (ix *Index[T]) ChooseWith(choose Chooser[T]) {
	s := ix.space
	s.writeLock.lock()
	defer s.writeLock.unlock()
	next := s.draft()
	if at := next.position(ix); at >= 0 {
		next.indexes[at].choose = choose
		s.publish(next)
	}
}

// Chooses reports whether the index has a [Chooser].
func (ix *Index[T]) Chooses() bool {
	now := ix.space.current.Load()
	at := now.position(ix)
	return at >= 0 && now.indexes[at].choose != nil
}

func (e *indexState[T]) choiceDue(objects, changes int) bool {
	grown := objects-e.chosenFor >= e.chosenFor/2
	shrunk := e.chosenFor-objects >= objects/2
	replaced := (changes-e.chosenAt)/2 >= e.chosenFor
	return e.choose != nil && (grown || shrunk || replaced)
}

// chooseAgain makes a choice due in a successor.
func (s *state[T]) chooseAgain() {
	for i := range s.indexes {
		s.indexes[i].chosenFor = 0
	}
}

var errChooser = errors.New("the Chooser returned no open index of the space that it was given")

// choose runs a Chooser on a Space of the job's merged part alone.
func (s *Space[T]) choose(ctx context.Context, j *job[T], index int, options BuildOptions) (*built[T], error) {
	first := &state[T]{
		parts: []*part[T]{j.merged}, gate: new(gate.Gate),
		prototype: j.source.prototype, references: slices.Clip(j.source.references),
	}
	first.gate.Share() // the Chooser must not change the part
	private := newSpace(s.metric)
	private.start(first)
	ix, err := j.source.indexes[index].choose(ctx, private, options)
	if err != nil {
		return nil, err
	}
	now := private.current.Load()
	at := now.position(ix)
	if at < 0 || now.main().storeID != j.merged.storeID {
		return nil, errChooser
	}
	j.chosen[index], j.stats[index] = now.indexes[at].method, now.indexes[at].stats
	return now.main().builds[at], nil
}
