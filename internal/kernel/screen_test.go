package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel/guard"
)

func TestTallyAddCountsBitsUpToTheTop(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	countRoom, wordRoom := guard.Region[uint8](t, 20*TallyGroup), guard.Region[uint32](t, 20)
	for trial := range 40 {
		n, end := trial/2, trial%2
		words, before := guardedEnds(wordRoom, n, 0)[end], make([]uint8, n*TallyGroup)
		for i := range words {
			words[i] = random.Uint32() >> random.IntN(33)
		}
		want := slices.Clone(before)
		for i := range before {
			before[i] = []uint8{0, 1, 127, 128, 254, 255}[random.IntN(6)]
			want[i] = uint8(min(TallyTop, uint32(before[i])+words[i/TallyGroup]>>(i%TallyGroup)&1))
		}
		EachLevel(func(Level) {
			counts := guardedEnds(countRoom, len(before), 0)[end]
			copy(counts, before)
			TallyAdd(counts, words)
			require.Equal(t, want, counts)
		})
	}
}

func TestTallyTestPassesWhatSharesEnough(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	countRoom, sizeRoom := guard.Region[uint8](t, 8*TallyGroup), guard.Region[uint8](t, 8*TallyGroup)
	for trial := range 2000 {
		n, end := trial/2%9*TallyGroup, trial%2
		counts, sizes := guardedEnds(countRoom, n, 0)[end], guardedEnds(sizeRoom, n, 0)[end]
		for i := range counts {
			counts[i], sizes[i] = uint8(random.IntN(256)>>random.IntN(8)), uint8(random.IntN(256))
		}
		base, perMember := float64(random.IntN(900)-300), float64(random.IntN(9))/8
		test := NewTallyTest(base, perMember)
		wantStart, wantPassed := test.findGo(counts, sizes)
		for i, count := range counts[:min(n, wantStart+TallyGroup)] {
			spare := float64(count) - base - perMember*float64(sizes[i])
			if i >= wantStart && wantPassed>>(i-wantStart)&1 != 0 {
				require.True(t, spare > -3 || count > TallyTop-3 || base+255*perMember > TallyTop)
			} else {
				require.True(t, spare < 0 && count < TallyTop)
			}
		}
		EachLevel(func(Level) {
			start, passed := test.Find(counts, sizes)
			require.Equal(t, wantStart, start)
			require.Equal(t, wantPassed, passed)
		})
	}
}

// sketchVector is Gaussian, or of a shape whose sums come near to overflowing.
func sketchVector(random *rand.Rand, length int, scale float64) []float64 {
	x, shape := make([]float64, length), random.IntN(5)
	for i := range x {
		x[i] = scale * []float64{random.NormFloat64(), float64(2*random.IntN(2) - 1), 1, -1, float64(i / 2 % 8 / 7)}[shape]
	}
	return x
}

func framed(x []float64) []float32 {
	return ToFrame(nil, &Frame{Centre: make([]float64, len(x)), Scale: 1}, x, 1)
}

func TestSketchRoundsAlikeOnEveryKernel(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 5))
	singleRoom, doubleRoom, outRoom := guard.Region[float32](t, 140), guard.Region[float64](t, 140), guard.Region[float32](t, 140)
	for length := 1; length < 140; length++ {
		end, frame := length%2, Frame{Centre: sketchVector(random, length, 1), Scale: 0.25}
		doubles, singles := guardedEnds(doubleRoom, length, 0)[end], guardedEnds(singleRoom, length, 0)[end]
		copy(doubles, sketchVector(random, length, 3))
		copy(singles, framed(doubles))
		var want [2]rounded
		EachLevel(func(level Level) {
			var got [2]rounded
			out := guardedEnds(outRoom, length, 0)[end]
			got[0].round(ToFrame(out, &frame, doubles, 0.7))
			got[1].round(ToFrame(out, &frame, singles, 0.7))
			if level == Go {
				want = got
			}
			require.True(t, got[0].fits)
			require.Equal(t, want, got, level)
		})
	}
}

func TestTransposedProduct(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 7))
	drawn := func(rows, columns int) Dense {
		m := NewDense(rows, columns)
		for i := range rows {
			copy(m.Row(i), framed(sketchVector(random, columns, 1)))
		}
		return m
	}
	for range 30 {
		depth := 1 + random.IntN(3*productDepth)
		left, right := drawn(1+random.IntN(20), depth), drawn(depth, 1+random.IntN(40))
		var want Dense
		EachLevel(func(level Level) {
			got := TransposedProduct(left.Transposed(), right)
			if level == Go {
				want = got
			}
			require.Equal(t, want, got, level)
		})
		for i := range left.Rows {
			for j, got := range want.Row(i) {
				sum := 0.0
				for k, x := range left.Row(i) {
					sum += float64(x) * float64(right.Row(k)[j])
				}
				require.InDelta(t, sum, got, 1e-3)
			}
		}
	}
}

func TestSketchBoundsEveryDistance(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 3))
	const n = 70
	codeRoom, termRoom := guard.Region[uint8](t, 3*tileBytes(40)), guard.Region[sketchTerms](t, 3)
	for length := MinSketchLength; length < 140; length++ {
		scale, end := []float64{1, 1e-6, 1e6, 1e-12}[length/2%4], length%2
		x, distances := sketchVector(random, length, scale), make([]float64, n)
		var sketch Sketch
		for i := range distances {
			row := sketchVector(random, length, scale*[]float64{1, 1, 1, 1e-3, 1e200}[i%5])
			if i%7 == 0 {
				row = x
			}
			for j := range row {
				distances[i] = math.Hypot(distances[i], row[j]-x[j])
			}
			sketch.Append(framed(row))
		}
		sketch.codes = append(guardedEnds(codeRoom, len(sketch.codes), 0)[end][:0], sketch.codes...)
		sketch.terms = append(guardedEnds(termRoom, len(sketch.terms), 0)[end][:0], sketch.terms...)
		q := SketchQuery{Cold: length%3 == 0}
		require.True(t, q.Set(framed(x)))
		q.SetLimit(math.Inf(1))
		q.findGo(sketch.codes, sketch.terms, sketch.quads)
		want := q.products
		EachLevel(func(level Level) {
			clear(q.products[:])
			sketch.Find(&q, 0, n)
			require.Equal(t, want, q.products, level)
		})
		for _, limit := range []float64{0, distances[1], distances[2], math.Inf(1)} {
			q.SetLimit(limit)
			from, to := random.IntN(40), n-random.IntN(20)
			EachLevel(func(Level) {
				passed := sketchPassed(t, &sketch, &q, from, to, distances)
				if SketchBatches() {
					require.Equal(t, passed, passedInBatch(t, &sketch, q, length, from, to))
				}
				for i, distance := range distances {
					if i < from || i >= to || distance > 1.1*limit+(scale+1e-9)*float64(length)/20 && distance < 1e100 {
						require.NotContains(t, passed, i)
					} else if distance <= limit {
						require.Contains(t, passed, i)
					}
				}
			})
		}
	}
	require.False(t, new(SketchQuery).Set(framed(sketchVector(random, 20, 1e10))))
}

// passedInBatch puts q among queries that pass other rows, in a place that goes by its length.
func passedInBatch(t *testing.T, sketch *Sketch, q SketchQuery, length, from, to int) (rows []int) {
	var batch SketchBatch
	for i := range batch {
		batch[i] = new(SketchQuery)
		require.True(t, batch[i].Set(framed(sketchVector(rand.New(rand.NewPCG(uint64(i), 0)), length, 1))))
		batch[i].SetLimit(float64(i))
	}
	for batch[length%len(batch)] = &q; from < to; from += SketchRows {
		from = sketch.FindBatch(&batch, from, to)
		for row := range SketchRows {
			if q.Passed>>row&1 != 0 {
				rows = append(rows, from+row)
			}
		}
	}
	return rows
}

func sketchPassed(t *testing.T, sketch *Sketch, q *SketchQuery, from, to int, distances []float64) (rows []int) {
	for from < to {
		start, passed := sketch.Find(q, from, to)
		for row := range SketchRows {
			if passed>>row&1 != 0 {
				low, high := sketch.Bounds(q, uint32(start+row))
				require.True(t, float64(low) <= distances[start+row] && distances[start+row] <= float64(high))
				rows = append(rows, start+row)
			}
		}
		from = start + SketchRows
	}
	return rows
}
