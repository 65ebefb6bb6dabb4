package pivottable

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// bestSparseSet draws four sets by SSS and keeps the one with the highest mean
// bound, as in Barrios, Bustos and Skopal, "Analyzing and dynamically indexing the
// query set" (2014), section 6.1.1.
func bestSparseSet(b *mam.Builder, pool, objects []mam.Slot, n int) []mam.Slot {
	const sets = 4
	if len(pool) <= n {
		return slices.Clone(pool)
	}
	pool = slices.Clone(pool)
	var best []mam.Slot
	bestMean := -1.0
	for set := range sets {
		b.Rand().Shuffle(len(pool), func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
		pivots := sparseSet(b, pool, n)
		pairs, total := newPairSample(objects), 0.0
		for _, pivot := range pivots {
			total = pairs.take(pairs.measure(b, pivot))
		}
		if total > bestMean {
			best, bestMean = pivots, total
		}
		b.Progress(set+1, sets)
	}
	return best
}

// sparseSet is Sparse Spatial Selection (Pedreira and Brisaboa, 2007): an object
// becomes a pivot if it is at least some gap away from all pivots so far. There the
// gap decides the number of pivots. Here it starts at the diameter and shrinks until
// there are n.
func sparseSet(b *mam.Builder, pool []mam.Slot, n int) []mam.Slot {
	const shrink = 0.8
	var pivots []mam.Slot
	nearest := slices.Repeat([]float64{math.Inf(1)}, len(pool))
	distances := make([]float64, len(pool))
	for gap := math.Inf(1); gap > 0; gap = shrink * slices.Max(nearest) {
		for i, candidate := range pool {
			if nearest[i] < gap {
				continue
			}
			pivots = append(pivots, candidate)
			if len(pivots) == n {
				return pivots
			}
			b.Distances(candidate, pool, distances)
			for j, distance := range distances {
				nearest[j] = min(nearest[j], distance)
			}
			nearest[i] = 0
		}
	}
	return pivots
}
