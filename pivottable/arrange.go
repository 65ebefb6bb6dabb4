package pivottable

import (
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// arrange orders rows as the leaves of a k-d tree, so that each block and group has a
// small box. It returns their positions among cells, which holds them one after another.
func arrange(b *mam.Builder, cells []uint16, columns int) []entry {
	rows := make([]entry, len(cells)/columns)
	for i := range rows {
		rows[i] = entry(i)
	}
	// Each split halves its part, so the depth is logarithmic.
	var split func(s *selector, part []entry, depth int, later *[][]entry)
	split = func(s *selector, part []entry, depth int, later *[][]entry) {
		if len(part) <= blockRows {
			return
		}
		if depth == 0 {
			*later = append(*later, part)
			return
		}
		column := widestColumn(part, cells, columns)
		for i, row := range part {
			part[i] = newEntry(uint32(cells[int(row.position())*columns+column]), row.position())
		}
		whole := blockRows
		if len(part) > groupRows {
			whole = groupRows
		}
		middle := s.LowestLast(part, ceilDiv(len(part)/2, whole)*whole, 0)
		split(s, part[:middle], depth-1, later)
		split(s, part[middle:], depth-1, later)
	}
	var parts [][]entry
	split(new(selector), rows, 5, &parts)
	b.Parallel(len(parts), func(_ *mam.Builder, i int) { split(new(selector), parts[i], -1, nil) })
	// Equal rows then stand by rising slot, so a search meets first the ones that win ties.
	slices.Reverse(rows)
	return rows
}

// widestColumn returns the boxed column with the most variance in a sample of rows.
func widestColumn(rows []entry, cells []uint16, columns int) int {
	var sums, squares [boxColumns]int64
	var n int64
	for i := 0; i < len(rows); i += 1 + len(rows)/128 {
		n++
		for column, cell := range cells[int(rows[i].position())*columns:][:min(columns, boxColumns)] {
			sums[column] += int64(cell)
			squares[column] += int64(cell) * int64(cell)
		}
	}
	for column, sum := range sums {
		squares[column] = n*squares[column] - sum*sum
	}
	return slices.Index(squares[:], slices.Max(squares[:]))
}
