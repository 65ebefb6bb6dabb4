package kernel

import (
	"math"

	"github.com/mamushi/mamushi/internal/grow"
)

// MSM is a query under the Move-Split-Merge distance.
type MSM struct {
	cost    float64
	columns []msmColumn // from 1
}

// msmColumn is a value of the query. The assembly knows the order of the fields.
type msmColumn struct {
	value float64
	// A split costs more than the least only against a number on one side of value: above it if
	// back is 1, and below it if back is −1. It costs at most dearest.
	back, dearest float64
}

// SetMSM makes q the query for a series, where a split or a merge costs cost.
func SetMSM[E Coordinate](q *MSM, series []E, cost float64) {
	q.cost = cost
	q.columns = grow.Resize(q.columns, len(series)+1)
	for i, x := range series {
		step := float64(series[max(i-1, 0)]) - float64(x)
		q.columns[i+1] = msmColumn{value: float64(x), back: math.Copysign(1, step), dearest: cost + math.Abs(step)}
	}
}

func (q *MSM) shape() (columns, dim int, toll float64) { return len(q.columns) - 1, 1, q.cost }

func (q *MSM) fillGo(t *Alignment, rows int) {
	cells := t.cells[:len(q.columns)]
	for _, x := range t.points[:rows] {
		step := x - t.previous[0]
		t.previous[0] = x
		back, dearest := math.Copysign(1, step), q.cost+math.Abs(step)
		diagonal, end := t.startRow()
		j, left := t.from, math.Inf(1)
		for ; j <= end; j++ {
			y, above := &q.columns[j], cells[j]
			gap := x - y.value
			move, merge := diagonal+math.Abs(gap), above+q.price(gap*back, dearest)
			left = lesser(lesser(move, merge), left+q.price(gap*y.back, y.dearest))
			cells[j], diagonal = left, above
		}
		for ; j < len(cells) && t.isLive(j-1); j++ {
			y := &q.columns[j]
			left += q.price((x-y.value)*y.back, y.dearest)
			cells[j] = left
		}
		t.endRow(j - 1)
	}
}

// price returns what it costs to split off or merge a value that lies by excess outside the
// interval between its predecessor and its partner in the other series.
func (q *MSM) price(excess, dearest float64) float64 {
	positive := max(int64(math.Float64bits(excess)), 0)
	return lesser(q.cost+math.Float64frombits(uint64(positive)), dearest)
}
