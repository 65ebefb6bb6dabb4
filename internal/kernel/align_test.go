package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel/guard"
)

// lastCell fills a whole table, in which what lies outside is infinite.
func lastCell(rows, columns int, cell func(i, j int, diagonal, above, left float64) float64) float64 {
	above := make([]float64, columns+1)
	for j := range columns {
		above[j+1] = math.Inf(1)
	}
	for i := range rows {
		row := []float64{math.Inf(1)}
		for j := range columns {
			row = append(row, cell(i, j, above[j], above[j+1], row[j]))
		}
		above = row
	}
	return above[columns]
}

func wholeMSM(cost float64, a, b []float64) float64 {
	step := func(value, previous, other float64) float64 {
		if min(previous, other) <= value && value <= max(previous, other) {
			return cost
		}
		return cost + min(math.Abs(value-previous), math.Abs(value-other))
	}
	return lastCell(len(a), len(b), func(i, j int, diagonal, above, left float64) float64 {
		return min(diagonal+math.Abs(a[i]-b[j]), above+step(a[i], a[max(i-1, 0)], b[j]), left+step(b[j], b[max(j-1, 0)], a[i]))
	})
}

func wholeFrechet(dim int, a, b []float64) float64 {
	return lastCell(len(a)/dim, len(b)/dim, func(i, j int, diagonal, above, left float64) float64 {
		sum := 0.0
		for c := range dim {
			gap := a[i*dim+c] - b[j*dim+c]
			sum += float64(gap * gap)
		}
		return max(sum, min(diagonal, above, left))
	})
}

// drawSeries returns a random walk. Some stand still or take whole steps, so that paths tie.
func drawSeries(random *rand.Rand, length int, scale float64) []float64 {
	series, kind, at := make([]float64, length), random.IntN(4), 0.0
	for i := range series {
		switch kind {
		case 0:
		case 1:
			at += float64(random.IntN(3) - 1)
		default:
			at += random.NormFloat64()
		}
		series[i] = at * scale
	}
	return series
}

// requireAligns tries queries of every length, with any number of lanes in use, each with its own length and limit.
func requireAligns(t *testing.T, dim int, scale float64, prepare func([]float64) Recurrence, whole func(a, b []float64) float64) {
	const longest = 40
	random := rand.New(rand.NewPCG(3, uint64(dim)))
	cells, points := guard.Region[float64](t, (longest+2)*AlignLanes), guard.Region[float64](t, alignRows*dim*AlignLanes)
	for trial := range 10 * longest {
		columns := 1 + trial%longest
		query := drawSeries(random, columns*dim, scale)
		var objects [][]float64
		var want, limits []float64
		for range 1 + random.IntN(2*AlignLanes) {
			object := drawSeries(random, []int{columns, 1 + random.IntN(longest)}[random.IntN(2)]*dim, scale)
			d := whole(query, object)
			choices := []float64{d, d, math.Nextafter(d, -1), d / 2, 2 * d, 0, -1, math.Inf(1)}
			objects, want, limits = append(objects, object), append(want, d), append(limits, choices[random.IntN(len(choices))])
		}
		EachLevel(func(level Level) {
			recurrence, got := prepare(query), make([]float64, len(objects))
			lanes := recurrence.lanes()
			table := Alignment{cells: cells[:0], points: points[:0]}
			if random.IntN(2) == 0 {
				table = Alignment{cells: cells[len(cells)-(columns+2)*lanes:], points: points[len(points)-alignRows*dim*lanes:]}
			}
			Align(&table, recurrence, objects, limits, got)
			for i, limit := range limits {
				if want[i] <= limit {
					require.Equal(t, math.Float64bits(want[i]), math.Float64bits(got[i]), "%v: %v, %v within %v", level, query, objects[i], limit)
				} else {
					require.Greater(t, got[i], limit, "%v: %v, %v", level, query, objects[i])
				}
			}
		})
	}
}

func TestMSMLanesHaveTheBitsOfTheWholeTable(t *testing.T) {
	for _, c := range []struct{ cost, scale float64 }{{1, 1}, {0, 1}, {0.1, 0.3}, {50, 1}, {1e-320, 1e-320}, {1e300, 1e298}} {
		prepare := func(series []float64) Recurrence {
			q := new(MSM)
			SetMSM(q, series, c.cost)
			return q
		}
		requireAligns(t, 1, c.scale, prepare, func(a, b []float64) float64 { return wholeMSM(c.cost, a, b) })
	}
}

func TestFrechetLanesHaveTheBitsOfTheWholeTable(t *testing.T) {
	region := guard.Region[float64](t, 200)
	for _, dim := range []int{1, 2, 3, 5} {
		prepare := func(points []float64) Recurrence {
			return &Frechet{Points: append(region[:len(region)-len(points)], points...)[len(region)-len(points):], Dim: dim}
		}
		requireAligns(t, dim, 1, prepare, func(a, b []float64) float64 { return wholeFrechet(dim, a, b) })
	}
}

// countedRecurrence adds up the widths of the rows that it fills.
type countedRecurrence struct {
	Recurrence
	cells int
}

func (c *countedRecurrence) fill(t *Alignment, rows int) {
	c.Recurrence.fill(t, rows)
	c.cells += rows * (t.to - t.from + 1)
}

func TestAlignCountsTheWayBackToTheDiagonal(t *testing.T) {
	const length, limit = 1000, 100
	flat := make([]float64, length)
	EachLevel(func(level Level) {
		var q MSM
		SetMSM(&q, flat, 1)
		counted, out := &countedRecurrence{Recurrence: &q}, []float64{-1}
		Align(new(Alignment), counted, [][]float64{flat}, []float64{limit}, out)
		require.Zero(t, out[0])
		// A cell is within the limit up to 100 columns to either side, but can get back only from 50.
		require.Less(t, counted.cells, length*(limit+2*alignRows), level)
	})
}
