package mtree

import "math"

// promoter is a split strategy.
type promoter interface {
	// promote picks two of the matrix's entries as the new routing objects. It pays
	// for the rows that it asks for.
	promote(m *matrix) (i, j int)
}

// promoter returns nil for a Split that does not exist.
func (s Split) promoter() promoter {
	switch s {
	case MinMaxRadius:
		return minMaxRadius{}
	case Random:
		return randomPair{}
	}
	return nil
}

// minMaxRadius is mM_RAD of Ciaccia, Patella and Zezula, "M-tree: An Efficient Access
// Method for Similarity Search in Metric Spaces" (1997).
type minMaxRadius struct{}

func (minMaxRadius) promote(m *matrix) (left, right int) {
	left, right = 0, 1
	least, leastSum := math.Inf(1), math.Inf(1)
	for i := range m.entries {
		toLeft := m.row(i)
		for j := range i {
			// Many pairs share one radius, set by the same outlier. The paper leaves
			// that tie open; here the pair nearest to all the entries wins.
			radius, sum := largerRadius(m.entries, toLeft, m.row(j), least)
			if radius < least || radius == least && sum < leastSum {
				left = i
				right = j
				least = radius
				leastSum = sum
			}
		}
	}
	return left, right
}

// largerRadius returns the larger covering radius when each entry goes to the nearer
// centre, and the sum of those distances. It stops once the radius is above limit.
func largerRadius(entries []entry, toLeft, toRight []float64, limit float64) (radius, sum float64) {
	for k := 0; k < len(entries) && radius <= limit; k++ {
		distance := min(toLeft[k], toRight[k])
		radius = max(radius, distance+entries[k].radius)
		sum += distance
	}
	return radius, sum
}

// randomPair is RANDOM of the same paper.
type randomPair struct{}

func (randomPair) promote(m *matrix) (i, j int) {
	n, random := len(m.entries), m.b.Rand()
	i = random.IntN(n)
	return i, (i + 1 + random.IntN(n-1)) % n
}
