// Package rebuild says what a space should rebuild, from counts alone.
//
// A space has a main part, and after it smaller and smaller parts of new objects. Each rule
// asks for changes in proportion to what it rebuilds, which amortises the cost.
package rebuild

// Part is the counts of one part of a space.
type Part struct {
	Slots, Live int
	// Indexed says that it has structures. Any other part is scanned.
	Indexed bool
	// Taken says that a rebuild under way will replace it.
	Taken bool
}

// Counts describe a space in the middle of an update.
type Counts struct {
	// Parts start with the main one.
	Parts []Part
	// Added objects are in no part yet.
	Added int
	// Changes counts the inserts and deletes since the whole was last rebuilt, Added included.
	Changes int
	// Unindexed is the most objects of the main part that any structure would lack, were the
	// update to rebuild nothing.
	Unindexed int

	// InPlace says that inserts go into the main part.
	InPlace bool
	// Costly says that a distance costs so much that building again is worse than searching more parts.
	Costly bool
	// HasIndex is false for a space of objects alone.
	HasIndex bool
	// Broken says that an index lost its structure in a failed insert.
	Broken bool
	// Requested says that a structure has asked to be rebuilt.
	Requested bool
	// Chooses says that an index chooses its method again as the data changes.
	Chooses bool
	// BackingOff says that a rebuild has failed, and that fewer than [Interval] changes have come since.
	BackingOff bool
}

// Plan is what to rebuild. If both are due, the tail is worth rebuilding while the whole is under way.
type Plan struct {
	Whole bool
	// Tail, unless it is 0, is the first of the last parts that should become one with
	// structures, together with the added objects.
	Tail int
}

// Due returns what to rebuild now.
func Due(c Counts) Plan {
	live, _ := c.objects()
	if c.Added > max(bulkInsert, (live-c.Added)/4) {
		return Plan{Whole: true} // a build costs less than so many inserts
	}
	if c.BackingOff {
		return Plan{}
	}
	if c.InPlace {
		return Plan{Whole: c.Broken || c.wholeIsDueInPlace()}
	}
	plan := Plan{Tail: c.overgrownTail()}
	plan.Whole = !c.Parts[0].Taken && (c.Broken || c.wholeIsDueInParts())
	if plan.Whole && 4*c.scanned() > live {
		plan.Tail = 0 // it would take nearly as long as the whole
	}
	return plan
}

// Interval returns the fewest changes that pay for rebuilding so many slots.
func Interval(slots int) int { return 4 + slots/16 }

const (
	bulkInsert = 256
	// smallPart is the most objects that an insert of one object copies.
	smallPart = 32
)

// SmallestIndexed returns the size from which a part is worth a structure.
func SmallestIndexed(costly bool) int {
	if costly {
		return 128
	}
	return 256
}

// ratio is the least that an indexed part's size may be, over that of all the parts after it.
func (c *Counts) ratio() int {
	if c.Costly {
		return 4
	}
	return 16
}

func (c *Counts) objects() (live, dead int) {
	for _, p := range c.Parts {
		live += p.Live
		dead += p.Slots - p.Live
	}
	return live + c.Added, dead
}

// scanned counts the objects that are in no structure.
func (c *Counts) scanned() int {
	n := c.Unindexed + c.Added
	for _, p := range c.Parts[1:] {
		if !p.Indexed {
			n += p.Slots
		}
	}
	return n
}

func (c *Counts) wholeIsDueInPlace() bool {
	slots := c.Parts[0].Slots
	if c.Changes < Interval(slots) {
		return false
	}
	_, dead := c.objects()
	manyDeleted := 4*dead > slots+c.Added
	choiceIsOld := c.Chooses && 3*c.Changes > slots
	return manyDeleted || choiceIsOld || c.Requested || c.Unindexed >= Interval(slots)
}

func (c *Counts) wholeIsDueInParts() bool {
	main := c.Parts[0]
	if c.Unindexed >= max(SmallestIndexed(c.Costly), main.Slots/32) {
		return true // left over from inserts in place, and no tail can take them
	}
	live, dead := c.objects()
	manyDeleted := 8*dead > live
	manyNew := c.ratio()/2*(live-main.Live) > main.Live
	return c.Changes >= smallPart && (manyDeleted || manyNew)
}

func (c *Counts) overgrownTail() int {
	smallest := SmallestIndexed(c.Costly)
	first, size := len(c.Parts), c.Added
	for ; first > 1; first-- {
		p := c.Parts[first-1]
		staysApart := p.Indexed && (size < smallest || p.Live >= c.ratio()*size)
		if p.Taken || staysApart {
			break
		}
		size += p.Live
	}
	if size < smallest || !c.HasIndex {
		return 0
	}
	return first
}

// Absorbed returns the first of the last parts that a new scanned part of the added objects
// should take in, so that such parts stay few and each object is copied only a few times.
func Absorbed(c Counts) int {
	const mostCopied = 4096
	first, size := len(c.Parts), c.Added
	for ; first > 1; first-- {
		p := c.Parts[first-1]
		alike := size >= smallPart && p.Slots < max(SmallestIndexed(c.Costly), min(2*size, mostCopied))
		if p.Indexed || p.Taken || p.Slots >= smallPart && !alike {
			break
		}
		size += p.Live
	}
	return first
}

// Overdue says which rebuilds under way the updates are getting too far ahead of: that of
// the whole if deleted objects pile up, and that of the tail if scanned ones do.
func Overdue(c Counts) (whole, tail bool) {
	const leeway = 8192 // for a small space
	live, dead := c.objects()
	return 7*dead > live+leeway, c.scanned() > 4*SmallestIndexed(c.Costly)
}
