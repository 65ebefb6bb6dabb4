package dataset

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
)

const (
	paletteSize     = 5    // main colours of a scene
	histogramPixels = 1024 // a power of two, so that the bins add up to exactly 1
	maxColourLevels = 16
)

// Histograms generates RGB histograms of imaginary photographs. Dimension (64) is the number of bins, a cube such as 512.
// A photograph shows one of Clusters (100) scenes: it takes the scene's few colours in proportions of its own, each
// shifted and blurred by Spread (0.08). The bins add up to 1.
func Histograms(ctx context.Context, r Recipe) (*Set[[]float64], error) {
	return histograms().generate(ctx, r)
}

func histograms() model[[]float64] {
	return model[[]float64]{
		name: "histograms", about: "colour histograms of imaginary photographs, as CSV", metric: "jensenshannon",
		kind: Vectors(), encode: appendCSV, defaults: Recipe{Dimension: 64, Clusters: 100, Spread: 0.08},
		start: func(r Recipe, rng *rand.Rand) (func() []float64, Schema, error) {
			levels, err := colourLevels(r.Dimension)
			if err != nil {
				return nil, Schema{}, err
			}
			scenes := inCube(rng, r.Clusters*paletteSize*3)
			bins := make([]float64, r.Dimension)
			return func() []float64 {
				clear(bins)
				scene := scenes[rng.IntN(r.Clusters)*paletteSize*3:]
				left := histogramPixels
				for c := range paletteSize {
					pixels := left
					if c < paletteSize-1 {
						pixels = rng.IntN(left*2/3 + 1)
					}
					paint(rng, bins, levels, [3]float64(scene[3*c:]), pixels, r.Spread)
					left -= pixels
				}
				return bins
			}, Schema{Dimension: r.Dimension}, nil
		},
	}
}

// paint adds to bins some pixels of about the given colour.
func paint(rng *rand.Rand, bins []float64, levels int, colour [3]float64, pixels int, spread float64) {
	for i := range colour {
		colour[i] = jitter(rng, colour[i], spread)
	}
	for range pixels {
		bin := 0
		for _, channel := range colour {
			bin = bin*levels + min(max(int(jitter(rng, channel, spread)*float64(levels)), 0), levels-1)
		}
		bins[bin] += 1.0 / histogramPixels
	}
}

func colourLevels(bins int) (int, error) {
	for levels := 2; levels <= maxColourLevels; levels++ {
		if levels*levels*levels == bins {
			return levels, nil
		}
	}
	return 0, fmt.Errorf("a histogram's Dimension is %d, but must be a cube from 8 to 4096, such as 64 or 512", bins)
}

// ColourSimilarity returns a matrix for the quadratic form distance between [Histograms] with the given number of bins.
// An entry is exp(-d/25), where d is the distance between two bins' colours in CIE Lab, so the matrix is positive definite.
// Its last bits depend on the processor, so keep it with any index that is to be opened elsewhere.
func ColourSimilarity(bins int) ([][]float64, error) {
	levels, err := colourLevels(bins)
	if err != nil {
		return nil, err
	}
	middle := func(level int) float64 { return (float64(level%levels) + 0.5) / float64(levels) }
	colours := make([][3]float64, bins)
	matrix := make([][]float64, bins)
	for i := range matrix {
		colours[i], matrix[i] = lab(middle(i/levels/levels), middle(i/levels), middle(i)), make([]float64, bins)
		for j, other := range colours[:i+1] {
			d := math.Hypot(math.Hypot(colours[i][0]-other[0], colours[i][1]-other[1]), colours[i][2]-other[2])
			matrix[i][j] = math.Exp(-d / 25)
			matrix[j][i] = matrix[i][j]
		}
	}
	return matrix, nil
}

// lab converts sRGB to CIE Lab under D65 light.
func lab(r, g, b float64) [3]float64 {
	linear := func(c float64) float64 {
		if c <= 0.04045 {
			return c / 12.92
		}
		return math.Pow((c+0.055)/1.055, 2.4)
	}
	f := func(t float64) float64 {
		if t <= 216.0/24389 {
			return t*841/108 + 4.0/29
		}
		return math.Cbrt(t)
	}
	r, g, b = linear(r), linear(g), linear(b)
	x := f((0.4124*r + 0.3576*g + 0.1805*b) / 0.9505)
	y := f(0.2126*r + 0.7152*g + 0.0722*b)
	z := f((0.0193*r + 0.1192*g + 0.9505*b) / 1.089)
	return [3]float64{116*y - 16, 500 * (x - y), 200 * (y - z)}
}
