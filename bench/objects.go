package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// This file makes the kinds of objects that package dataset has no generator for.

// withCopies returns n objects, of which about a tenth are changed copies of earlier ones.
func withCopies[E any](n int, fresh func(*rand.Rand) []E, change func(*rand.Rand, []E)) [][]E {
	random := rand.New(rand.NewPCG(1, 0))
	objects := make([][]E, n)
	for i := range objects {
		if i == 0 || random.IntN(10) > 0 {
			objects[i] = fresh(random)
			continue
		}
		objects[i] = slices.Clone(objects[random.IntN(i)])
		change(random, objects[i])
	}
	return objects
}

func repeated[E any](n int, next func() E) []E {
	list := make([]E, n)
	for i := range list {
		list[i] = next()
	}
	return list
}

// nearCopies makes hashes, whose copies have up to a tenth of their bits flipped.
func nearCopies(bits int) func(n int) ([][]byte, error) {
	fresh := func(r *rand.Rand) []byte { return repeated(bits/8, func() byte { return byte(r.Uint32()) }) }
	change := func(r *rand.Rand, hash []byte) {
		for range r.IntN(bits/10 + 1) {
			hash[r.IntN(len(hash))] ^= 1 << r.IntN(8)
		}
	}
	return func(n int) ([][]byte, error) { return withCopies(n, fresh, change), nil }
}

// symbols makes lines of symbols, whose copies have one or two replaced.
func symbols(n int, length func(*rand.Rand) int, symbol func(*rand.Rand) string, separator string) []string {
	fresh := func(r *rand.Rand) []string { return repeated(length(r), func() string { return symbol(r) }) }
	change := func(r *rand.Rand, line []string) {
		for range 1 + r.IntN(2) {
			line[r.IntN(len(line))] = symbol(r)
		}
	}
	lines := make([]string, n)
	for i, line := range withCopies(n, fresh, change) {
		lines[i] = strings.Join(line, separator)
	}
	return lines
}

// barcodes makes strings of 16 bases.
func barcodes(n int) ([]string, error) {
	bases := []string{"A", "C", "G", "T"}
	return symbols(n, func(*rand.Rand) int { return 16 }, func(r *rand.Rand) string { return bases[r.IntN(4)] }, ""), nil
}

// phrases makes lines of 5 to 20 words, whose frequencies follow Zipf's law.
func phrases(n int) ([]string, error) {
	const vocabulary = 100_000
	word := func(r *rand.Rand) string { return fmt.Sprintf("w%.0f", math.Pow(vocabulary, r.Float64())) }
	return symbols(n, func(r *rand.Rand) int { return 5 + r.IntN(16) }, word, " "), nil
}

// lowRank makes vectors from 0 to top that vary mostly along a few directions, as learnt features
// and images do. Each also has noise in every coordinate.
func lowRank(dimension int, top float64) func(n int) ([][]float64, error) {
	const directions, noise = 32, 0.02
	return func(n int) ([][]float64, error) {
		random := rand.New(rand.NewPCG(1, 0))
		axes := repeated(directions, func() []float64 { return repeated(dimension, random.NormFloat64) })
		return repeated(n, func() []float64 {
			row := repeated(dimension, func() float64 { return 0.5 + noise*random.NormFloat64() })
			for i, axis := range axes {
				floats.AddScaled(row, 0.08*random.NormFloat64()/math.Sqrt(float64(i+1)), axis)
			}
			for i, x := range row {
				row[i] = top * min(1, max(0, x))
			}
			return row
		}), nil
	}
}

// outlines makes smooth series of a few shapes, each shifted and stretched in time.
func outlines(n int) ([][]float64, error) {
	const length, waves = 400, 6
	random := rand.New(rand.NewPCG(1, 0))
	shapes := repeated(12, func() []float64 { return repeated(waves, random.NormFloat64) })
	return repeated(n, func() []float64 {
		shape := shapes[random.IntN(len(shapes))]
		shift, stretch := 0.2*random.NormFloat64(), 1+0.1*random.NormFloat64()
		series := repeated(length, func() float64 { return 0.02 * random.NormFloat64() })
		for i := range series {
			for wave, height := range shape {
				series[i] += height / waves * 2 * math.Sin(float64(wave+1)*(shift+stretch*2*math.Pi*float64(i)/length))
			}
		}
		return series
	}), nil
}
