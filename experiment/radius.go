package experiment

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/mamushi/mamushi/mam"
)

// hitTolerance is the share by which the hits may be off, for the sake of a round radius.
const hitTolerance = 0.01

// Reach is a radius chosen to find a share of the objects.
type Reach struct {
	// Selectivity is the share that was wanted, from 0 to 1.
	Selectivity float64 `json:"selectivity"`
	Radius      float64 `json:"radius"`
	// Found is the share within the radius, in the sample. Where distances tie, it can be far from Selectivity.
	Found float64 `json:"found"`
}

// findRadii measures from the queries, since they need not be distributed as the objects are.
func findRadii[T any](ctx context.Context, scan *mam.Index[T], queries []T, shares []float64, workers int) ([]Reach, error) {
	if len(shares) == 0 {
		return nil, nil
	}
	objects := float64(scan.Space().Len())
	pairs := objects * float64(len(queries))
	rank := func(share float64) int { return min(max(int(math.Round(share*pairs)), 1), int(pairs)) }
	pooled := func(q mam.Query) (distances []float64, err error) {
		batch, err := scan.SearchBatch(ctx, queries, q, mam.BatchOptions{Workers: workers})
		for _, result := range batch.Results {
			for _, hit := range result.Hits {
				distances = append(distances, hit.Distance)
			}
		}
		slices.Sort(distances)
		return distances, err
	}

	// Each query's nearest objects bound the widest radius from above. A range search then finds all pairs within it.
	widest := slices.Max(shares)
	distances, err := pooled(mam.Query{K: int(2*widest*objects) + 1})
	if err != nil {
		return nil, err
	}
	distances, err = pooled(mam.Query{Radius: &distances[min(rank(widest*(1+2*hitTolerance)), len(distances)-1)]})
	if err != nil {
		return nil, err
	}
	reaches := make([]Reach, len(shares))
	for i, share := range shares {
		radius, within := nearestCut(distances, rank(share))
		reaches[i] = Reach{share, radius, float64(within) / pairs}
	}
	return reaches, nil
}

// nearestCut returns a radius that holds as nearly as possible the wanted number of the
// sorted distances, by ratio, and the number that it does hold.
func nearestCut(sorted []float64, wanted int) (radius float64, within int) {
	count := func(radius float64) int {
		return sort.Search(len(sorted), func(i int) bool { return sorted[i] > radius })
	}
	below := sort.SearchFloat64s(sorted, sorted[wanted-1])
	within = count(sorted[wanted-1])
	if float64(wanted)*float64(wanted) < float64(below)*float64(within) {
		within = below
	}
	radius = sorted[within-1]
	if within == len(sorted) || radius == math.Trunc(radius) {
		return radius, within
	}
	// Prefer a number that is easy to type and to print in a paper.
	for digits := 1; digits <= 17; digits++ {
		short := rounded(radius/2+sorted[within]/2, digits)
		if n := count(short); n < len(sorted) && math.Abs(float64(n-within)) <= hitTolerance*float64(within) {
			return short, n
		}
	}
	return radius, within
}
