package pivottable

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mamushi/mamushi/filters"
)

// scale turns coordinates into 16-bit cells, with one step for all columns. A value
// outside a column's range goes to its first or last cell. That can only bring two
// points closer, so bounds stay true for outliers and for objects inserted later.
type scale struct {
	step    float64
	origins []float64
	tops    []float64 // the last cell of each column
}

const (
	lastCell = math.MaxUint16
	// maxDiagonal keeps a sum of squared gaps within 32 bits, and half of it keeps
	// a gap within 15.
	maxDiagonal  = 64000
	finestStep   = 0x1p-1000
	largestValue = 1e300
)

func (s *scale) cell(column int, value float64) uint16 {
	cell := (value - s.origins[column]) / s.step
	if !(cell > 0) {
		return 0
	}
	if cell > s.tops[column] {
		cell = s.tops[column]
	}
	return uint16(cell)
}

// values returns what a cell may stand for, with a cell to spare for rounding.
func (s *scale) values(column int, cell uint16) filters.Interval {
	values := filters.Unknown()
	if cell > 0 {
		values.Lo = max(0, s.origins[column]+(float64(cell)-1)*s.step)
	}
	if float64(cell) < s.tops[column] {
		values.Hi = s.origins[column] + (float64(cell)+2)*s.step
	}
	return values
}

// cubeScale is the scale for bounds that take the largest gap in any column.
// Whole numbers keep a step of 1 if they fit, which
// loses nothing.
func cubeScale(sample [][]float64, columns int, whole bool) scale {
	ranges, _ := columnRanges(sample, columns)
	widest := 0.0
	for _, r := range ranges {
		widest = max(widest, r.Hi-r.Lo)
	}
	_, exponent := math.Frexp(min(widest, math.MaxFloat64) / lastCell)
	s := scale{step: max(math.Ldexp(1, exponent), finestStep)}
	if whole {
		s.step = max(1, s.step)
	}
	if widest == 0 {
		s.step = 1
	}
	for _, r := range ranges {
		origin := max(0, r.Lo/2+r.Hi/2-lastCell/2*s.step)
		if whole {
			origin = math.Floor(origin)
		}
		s.origins = append(s.origins, origin)
		s.tops = append(s.tops, lastCell)
	}
	return s
}

// ballScale is the scale for bounds that sum the squared gaps.
// The last column is the height, whose few
// lowest values are given up for a higher floor.
func ballScale(sample [][]float64, columns int) scale {
	ranges, cores := columnRanges(sample, columns)
	ranges[columns-1].Lo = cores[columns-1].Lo
	var diagonal, widest float64
	for _, r := range ranges {
		diagonal = math.Hypot(diagonal, r.Hi-r.Lo)
		widest = max(widest, r.Hi-r.Lo)
	}
	s := scale{step: max(max(diagonal, 2*widest)/maxDiagonal, finestStep)}
	for _, r := range ranges {
		s.origins = append(s.origins, r.Lo)
		s.tops = append(s.tops, math.Floor((r.Hi-r.Lo)/s.step))
	}
	return s
}

// columnRanges returns a little more than each column spans in the sample, leaving
// out values so far from the rest that they would use up the cells. A column's core
// leaves out outliers, and the lowest and the highest hundredth of the others.
func columnRanges(sample [][]float64, columns int) (ranges, cores []filters.Interval) {
	const outlying, margin = 2, 0.125
	ranges = make([]filters.Interval, columns)
	cores = make([]filters.Interval, columns)
	widestCore := 0.0
	tame := withoutOutliers(first(sample, max(256, len(sample)/4)), columns)
	for column := range ranges {
		values := sortedColumn(tame, column)
		if last := len(values) - 1; last >= 0 {
			ranges[column] = filters.Interval{Lo: values[0], Hi: values[last]}
			cores[column] = filters.Interval{Lo: values[last/100], Hi: values[last-last/100]}
			widestCore = max(widestCore, cores[column].Hi-cores[column].Lo)
		}
	}
	for _, point := range sample {
		for column, value := range point {
			if r := &ranges[column]; value < r.Lo && value > -largestValue {
				r.Lo = value
			} else if value > r.Hi && value < largestValue {
				r.Hi = value
			}
		}
	}
	for column, r := range ranges {
		if widestCore > 0 {
			r = r.Intersect(filters.Interval{Lo: cores[column].Lo - outlying*widestCore, Hi: cores[column].Hi + outlying*widestCore})
		}
		ranges[column] = filters.Interval{Lo: r.Lo - margin*(r.Hi-r.Lo), Hi: r.Hi + margin*(r.Hi-r.Lo)}
	}
	return ranges, cores
}

// withoutOutliers drops extreme points, such as those with a number that stands for "missing".
// It judges by the middle 80% of each column, so up to a tenth of the points may be outliers.
func withoutOutliers(sample [][]float64, columns int) [][]float64 {
	const wild = 128
	middles, widest := make([]float64, columns), 0.0
	for column := range middles {
		if values := sortedColumn(first(sample, 128), column); len(values) > 0 {
			middles[column] = values[len(values)/2]
			widest = max(widest, values[len(values)-1-len(values)/10]-values[len(values)/10])
		}
	}
	return slices.DeleteFunc(slices.Clone(sample), func(point []float64) bool {
		return widest > 0 && floats.Distance(point, middles, math.Inf(1)) > wild*widest
	})
}

func sortedColumn(sample [][]float64, column int) []float64 {
	values := make([]float64, 0, len(sample))
	for _, point := range sample {
		if math.Abs(point[column]) < largestValue {
			values = append(values, point[column])
		}
	}
	slices.Sort(values)
	return values
}
