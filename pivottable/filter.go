package pivottable

import (
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
)

// findGroups lists the groups whose boxes are within the radius.
func (s *search) findGroups() {
	groups := &s.table.grid.groups
	for tile := range groups.lows[0] {
		s.blocks = append(s.blocks, newEntry(0, uint32(tile)))
	}
	s.groups = s.filterBoxes(s.groups[:0], groups, s.blocks)
	s.blocks = s.blocks[:0]
}

// filterBoxes appends those boxes in some tiles that are within the radius.
func (s *search) filterBoxes(found []entry, b *boxes, tiles []entry) []entry {
	for limit := s.limit(); s.load(&tiles, limit); {
		for stage := range b.lows {
			s.sieve.Boxes(b.lows[stage], b.highs[stage], &s.window.stages[stage], limit)
		}
		found = kernel.AppendSurvivors(found, &s.sieve, b.count)
	}
	return found
}

// filterRows appends those rows of some blocks that are within the radius.
func (s *search) filterRows(found, blocks []entry) []entry {
	g := &s.table.grid
	for limit := s.limit(); s.load(&blocks, limit); {
		for range s.sieve.Blocks {
			s.probe.CountNode()
		}
		for stage := 0; stage < len(g.stages) && len(s.sieve.Blocks) > 0; stage++ {
			s.sieve.Points(g.stages[stage], &s.window.stages[stage], limit)
		}
		found = kernel.AppendSurvivors(found, &s.sieve, len(g.slots))
	}
	return found
}

// load starts the sieve, the kernel that filters rows by their cells, on the next tiles
// within limit, and reports whether there are any.
func (s *search) load(tiles *[]entry, limit uint32) bool {
	rest := *tiles
	loaded := slices.Grow(s.sieve.Blocks[:0], sieveBlocks)[:sieveBlocks]
	n := 0
	for ; len(rest) > 0 && n < sieveBlocks; rest = rest[1:] {
		loaded[n] = rest[0].position()
		if rest[0].key() <= limit {
			n++
		}
	}
	*tiles, s.sieve.Blocks = rest, loaded[:n]
	s.sieve.Start()
	return n > 0 && !s.probe.Done()
}
