// Package scan holds what the scans below package metric share. They cannot import metric,
// so its interfaces are repeated here.
package scan

import "math"

// Sink takes the results of a scan. See metric.Sink.
type Sink interface {
	// Limit returns the largest distance still wanted. A negative one ends the scan.
	Limit() float64
	// Offer takes an exact distance, and returns the new limit.
	Offer(position uint32, distance float64) float64
}

// Ranker is a Sink that wants only the nearest objects. See metric.Ranker.
type Ranker interface {
	// Rank returns how many, or 0 if there is no such number.
	Rank() int
}

// WholeLimit returns the largest whole distance within limit: -1 if there is none,
// and at most a number that is safe to add a length to.
func WholeLimit(limit float64) int {
	const most = math.MaxInt >> 2
	switch {
	case limit < 0:
		return -1
	case limit < most:
		return int(limit)
	default:
		return most
	}
}
