package pending

import (
	"cmp"
	"slices"
)

// Hit is any type with the fields of a hit.
type Hit interface{ ~hit }

type hit = struct {
	ID       int
	Distance float64
}

func before(a, b hit) bool { return a.Distance < b.Distance || a.Distance == b.Distance && a.ID < b.ID }

// Sort puts hits in the order of an answer: by distance, and then by id.
func Sort[H Hit](hits []H) {
	const few = 48 // up to here, insertion beats a sort that calls a function to compare
	if len(hits) > few {
		slices.SortFunc(hits, func(a, b H) int { return compare(hit(a), hit(b)) })
		return
	}
	for i := 1; i < len(hits); i++ {
		moving, at := hits[i], i
		for ; at > 0 && before(hit(moving), hit(hits[at-1])); at-- {
			hits[at] = hits[at-1]
		}
		hits[at] = moving
	}
}

func compare(a, b hit) int {
	switch {
	case a.Distance < b.Distance:
		return -1
	case a.Distance > b.Distance:
		return 1
	}
	return cmp.Compare(a.ID, b.ID)
}
