package kernel

import "math"

// Frechet is a query under the discrete Fréchet distance.
type Frechet struct {
	// Points has Dim coordinates for each point.
	Points []float64
	Dim    int
	// Between measures two points. If it is nil, the table holds sums of squares, in lanes.
	Between func(a, b []float64) float64
}

func (q *Frechet) shape() (columns, dim int, toll float64) { return len(q.Points) / q.Dim, q.Dim, 0 }

func (q *Frechet) fillGo(t *Alignment, rows int) {
	cells := t.cells[:t.columns+1]
	for row := range rows {
		point := t.points[row*q.Dim:][:q.Dim]
		diagonal, end := t.startRow()
		j, left := t.from, math.Inf(1)
		for ; j <= end; j++ {
			above := cells[j]
			left = greater(q.leash(point, j), lesser(lesser(diagonal, above), left))
			cells[j], diagonal = left, above
		}
		for ; j < len(cells) && t.isLive(j-1); j++ {
			left = greater(q.leash(point, j), left)
			cells[j] = left
		}
		t.endRow(j - 1)
	}
}

// leash measures from point to the query's point in a column.
func (q *Frechet) leash(point []float64, column int) (sum float64) {
	other := q.Points[(column-1)*len(point):][:len(point)]
	if q.Between != nil {
		return q.Between(point, other)
	}
	for i, x := range point {
		sum += float64((x - other[i]) * (x - other[i]))
	}
	return sum
}
