package cli

import "strings"

// labelTable gives the labels of hits. Where strings are their own labels, fetching each from the
// space is slow, so once that has been done often enough, it copies them all into one string.
type labelTable struct {
	db      *database
	label   func(id int) string
	lookups int
	packed  bool
}

func newLabelTable(db *database) *labelTable {
	return &labelTable{db: db, label: db.labeller(), packed: !db.labelsItself()}
}

// lookUp returns a function for so many more labels, which any goroutine may call.
func (t *labelTable) lookUp(n int) func(id int) string {
	// Packing fetches every label once, in order. That is several times quicker than at random
	// only if there are too many for the processor's cache.
	const cached = 1 << 17
	t.lookups += n
	if objects := t.db.space.Len(); !t.packed && t.lookups > max(objects/4, min(objects, cached)) {
		t.pack()
	}
	return t.label
}

func (t *labelTable) pack() {
	t.packed = true
	ids := t.db.space.IDs()
	// After many updates the ids of a saved index are too sparse for a table.
	if len(ids) == 0 || ids[len(ids)-1]/4 > len(ids) {
		return
	}
	var all strings.Builder
	starts := make([]int, 1, ids[len(ids)-1]+2)
	for _, id := range ids {
		for len(starts) <= id {
			starts = append(starts, all.Len())
		}
		all.WriteString(t.label(id))
		starts = append(starts, all.Len())
	}
	text := all.String()
	t.label = func(id int) string { return text[starts[id]:starts[id+1]] }
}
