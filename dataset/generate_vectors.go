package dataset

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/mamushi/mamushi/dataset/internal/input"
)

// Uniform generates vectors spread evenly over the unit cube of Dimension (8) dimensions.
func Uniform(ctx context.Context, r Recipe) (*Set[[]float64], error) {
	return uniform().generate(ctx, r)
}

func uniform() model[[]float64] {
	return model[[]float64]{
		name: "uniform", about: "vectors spread evenly over the unit cube, as CSV", metric: "l2",
		kind: Vectors(), encode: appendCSV, defaults: Recipe{Dimension: 8},
		start: func(r Recipe, rng *rand.Rand) (func() []float64, Schema, error) {
			return func() []float64 { return inCube(rng, r.Dimension) }, Schema{Dimension: r.Dimension}, nil
		},
	}
}

// Clusters generates vectors of Dimension (32) numbers round Clusters (50) centres in the unit cube, with Gaussian noise
// of standard deviation Spread (0.1) in each coordinate.
func Clusters(ctx context.Context, r Recipe) (*Set[[]float64], error) {
	return clusters().generate(ctx, r)
}

func clusters() model[[]float64] {
	return model[[]float64]{
		name: "clusters", about: "vectors in Gaussian clusters, as CSV", metric: "l2",
		kind: Vectors(), encode: appendCSV, defaults: Recipe{Dimension: 32, Clusters: 50, Spread: 0.1},
		start: func(r Recipe, rng *rand.Rand) (func() []float64, Schema, error) {
			centres := inCube(rng, r.Clusters*r.Dimension)
			v := make([]float64, r.Dimension)
			return func() []float64 {
				centre := centres[rng.IntN(r.Clusters)*r.Dimension:]
				for i := range v {
					v[i] = jitter(rng, centre[i], r.Spread)
				}
				return v
			}, Schema{Dimension: r.Dimension}, nil
		},
	}
}

// Walks generates a stream in which each vector is near the one before, as a video's frames are. Each walk starts anywhere
// in the unit cube of Dimension (32) dimensions, and takes Length (100) Gaussian steps of standard deviation
// Spread (0.02) in each coordinate, bouncing off the cube's faces.
func Walks(ctx context.Context, r Recipe) (*Set[[]float64], error) { return walks().generate(ctx, r) }

func walks() model[[]float64] {
	return model[[]float64]{
		name: "walks", about: "a stream of vectors along random walks, as CSV", metric: "l2",
		kind: Vectors(), encode: appendCSV, defaults: Recipe{Dimension: 32, Length: 100, Spread: 0.02},
		start: func(r Recipe, rng *rand.Rand) (func() []float64, Schema, error) {
			var v []float64
			left := 0
			return func() []float64 {
				if left == 0 {
					v, left = inCube(rng, r.Dimension), r.Length
				}
				for i := range v {
					v[i] = math.Abs(math.Remainder(jitter(rng, v[i], r.Spread), 2))
				}
				left--
				return v
			}, Schema{Dimension: r.Dimension}, nil
		},
	}
}

// Clouds generates the point sets of Skopal, Lokoč and Bustos, "D-Cache: Universal Distance Cache for Metric Access
// Methods" (2012): a centre anywhere in the unit cube of Dimension (6) dimensions, and Gaussian points round it, Length (60)
// in all. The paper gives no variance, only that it keeps the points in the cube. Here the standard deviation is
// Spread (0.1), or a third of the way to the nearest face if that is less, and a point that falls outside is drawn again.
func Clouds(ctx context.Context, r Recipe) (*Set[[]float64], error) { return clouds().generate(ctx, r) }

func clouds() model[[]float64] {
	return model[[]float64]{
		name: "clouds", about: "the D-cache paper's clouds of points, as JSON Lines", metric: "hausdorff",
		kind: PointSets(), encode: appendPoints, defaults: Recipe{Dimension: 6, Length: 60, Spread: 0.1},
		start: func(r Recipe, rng *rand.Rand) (func() []float64, Schema, error) {
			if r.Length > input.MaxDimension/2/r.Dimension {
				return nil, Schema{}, fmt.Errorf("the product of Length and Dimension may be at most %d", input.MaxDimension/2)
			}
			return func() []float64 {
				cloud := inCube(rng, r.Dimension)
				for i := r.Dimension; i < r.Length*r.Dimension; i++ {
					centre, x := cloud[i%r.Dimension], -1.0
					for x < 0 || x > 1 {
						x = jitter(rng, centre, min(r.Spread, centre/3, (1-centre)/3))
					}
					cloud = append(cloud, x)
				}
				return cloud
			}, Schema{PointSize: r.Dimension}, nil
		},
	}
}

// Generated numbers are float32 values, as most real descriptors are.
func single(x float64) float64 { return float64(float32(x)) }

func inCube(rng *rand.Rand, dimension int) []float64 {
	v := make([]float64, dimension)
	for i := range v {
		v[i] = float64(rng.Float32())
	}
	return v
}

func jitter(rng *rand.Rand, x, deviation float64) float64 {
	return single(x + float64(deviation*rng.NormFloat64())) // the conversion forbids a fused multiply-add
}
