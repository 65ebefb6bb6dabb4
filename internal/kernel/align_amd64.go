//go:build !purego

package kernel

func (*MSM) lanes() int {
	if active == Go {
		return 1
	}
	return AlignLanes
}

func (q *MSM) fill(t *Alignment, rows int) {
	if t.lanes == 1 {
		q.fillGo(t, rows)
		return
	}
	msmRowsAVX2(&t.from, &t.cells[0], &t.points[0], &q.columns[1].value, rows)
}

func (q *Frechet) lanes() int {
	if active == Go || q.Between != nil {
		return 1
	}
	return AlignLanes
}

func (q *Frechet) fill(t *Alignment, rows int) {
	if t.lanes == 1 {
		q.fillGo(t, rows)
		return
	}
	frechetRowsAVX2(&t.from, &t.cells[0], &t.points[0], &q.Points[0], rows, q.Dim)
}
