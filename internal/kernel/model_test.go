//go:build model

package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// modelEdge stands out in a trace. The program in gen/model takes what runs between two calls.
//
//go:noinline
func modelEdge() {}

// traced runs a job under each instruction set, after whatever prepare does.
func traced(name string, elements int, prepare func() (job func())) {
	EachLevel(func(level Level) {
		job := prepare()
		fmt.Printf("model\t%s\t%v\t%d\n", name, level, elements)
		modelEdge()
		job()
		modelEdge()
	})
}

func tracedJob(name string, elements int, job func()) {
	traced(name, elements, func() func() { return job })
}

func drawn[E uint8 | int16 | uint16 | uint32 | uint64 | float32 | float64](n, below int) []E {
	random, all := rand.New(rand.NewPCG(uint64(n), 1)), make([]E, n)
	for i := range all {
		all[i] = E(random.IntN(below))
	}
	return all
}

func traceFolds[Q, R Coordinate](types string) {
	const length, rows = 768, 4
	for fold, name := range []string{"L1", "L2", "Chebyshev", "Angle"} {
		c := Comparison[Q, R]{Fold(fold), drawn[Q](length, 256), drawn[R](rows*length, 256), 1, drawn[float64](rows, 9)}
		out := make([]float64, rows)
		tracedJob(name+", "+types, rows*length, func() { c.Run(0, math.Inf(1), out) })
	}
}

func traceScreen(name string, bytes bool) {
	const queries, rows, length = 16, 2 * TileRows, 128
	traced(name, queries*rows*length, func() func() {
		var s Screen
		s.Reset(queries, length, bytes && ScreensBytes())
		data, squares := make([]byte, 2*rows*length), make([]int32, rows)
		return func() { s.Run(data, squares, data, nil) }
	})
}

func TestModelVectors(*testing.T) {
	traceFolds[uint8, uint8]("bytes")
	traceFolds[float32, float32]("float32")
	traceFolds[float64, float32]("float64 query to float32")
	traceFolds[float64, uint8]("float64 query to bytes")
	traceFolds[float64, float64]("float64")
	traceScreen("Batch screen, bytes", true)
	traceScreen("Batch screen, 16 bits", false)

	const length = 128
	grid := Grid{Centre: make([]float64, length+GridPadding), Density: 1, Reach: 300}
	rows, words, squares := drawn[float32](8*length, 256), make([]int16, 9*length), make([]int32, 8)
	tracedJob("Rounding float32 for the screen", len(rows), func() { Quantise(&grid, rows, length, nil, words, squares) })

	var sketch Sketch
	var q SketchQuery
	for range 2 * SketchRows {
		sketch.Append(drawn[float32](length, 9))
	}
	q.Set(make([]float32, length))
	q.SetLimit(0)
	tracedJob("Dot products with a sketch, bytes", 2*SketchRows*length, func() { sketch.Find(&q, 0, 2*SketchRows) })

	g, corners, found := Gauge{SumSquares, []float64{1, 2, 3}}, drawn[float64](400, 9), make([]uint64, 0, 100)
	tracedJob("Gaps to points", 3*64, func() { g.AppendNear(found, corners, nil, 64, 64, 0, 0) })
	tracedJob("Gaps to boxes", 3*64, func() { g.AppendNear(found, corners, corners, 64, 64, 0, 0) })
}

func TestModelTables(*testing.T) {
	const blocks = 8
	tiles := make([]Tile, blocks)
	for variant, name := range []string{"largest gap", "squares", "largest gap to boxes", "squares to boxes"} {
		traced("Pivot filter, "+name, blocks*len(Tile{}), func() func() {
			s := Sieve{Squares: variant&1 != 0, Blocks: slices.Clone(consecutive[:blocks])}
			s.Start()
			return func() { s.sift(tiles, tiles, variant&2 != 0, new(Window), 0) }
		})
	}

	s, cells, out := &SnakeScreen{Limit: -1, Tags: SnakeTags}, drawn[uint32](512, 1<<30), make([]uint32, 512)
	snakeBlocks, batch := make([]SnakeBlock, 16), &SnakeBatch{Rows: [SnakeBatchSize]uint32(consecutive[:])}
	tracedJob("Snake cells, in a run", 512, func() { s.Sift(cells, 0, out) })
	tracedJob("Snake cells, in blocks", 512, func() { s.TestBlocks(cells, snakeBlocks) })
	tracedJob("Snake cells, in rows", 4*SnakeBatchSize, func() { s.TestRows(cells, 4, batch, SnakeBatchSize) })
}

func TestModelSets(*testing.T) {
	words, out := drawn[uint64](512, math.MaxInt32), make([]int, 16)
	tracedJob("Counting bits, rows of 32 words", 512, func() { BitsDiffer(words[:32], words, consecutive[:16], out) })
	for _, n := range []int{1, 2, 4} {
		tracedJob(fmt.Sprintf("Counting bits, rows of %d", n), 512, func() { BitsSkip(words[:n], words, -1) })
	}
	counts, members, test := make([]uint8, 2048), drawn[uint32](64, math.MaxInt32), NewTallyTest(100, 0.5)
	tracedJob("Tally, adding", 2048, func() { TallyAdd(counts, members) })
	tracedJob("Tally, testing", 2048, func() { test.Find(counts, counts) })
}

func TestModelEdits(*testing.T) {
	planes, offsets, digits := drawn[uint64](32, math.MaxInt32), make([]int, 12), make([]editDigits, 4)
	words, bases := make([]uint64, 32), make([]uint64, 32)
	tracedJob("Edit sieve, counting", 32*12, func() { editCount(planes, offsets, digits) })
	tracedJob("Edit sieve, picking", 32, func() { editPick(digits, 1, words, bases) })
	bags, bounds := make([]EditBag, 64), make([]uint8, 64)
	tracedJob("Letter counts, bytes", 64*editLetters, func() { bags[0].Bounds(bags, bounds) })

	traceTails[uint16](8)
	traceTails[uint32](20)
	traceTails[uint64](40)
	for _, length := range []int{32, 64, 128} {
		traceEdits(fmt.Sprint("phrases of ", length), length, func(texts *EditTexts, query []byte, positions []uint32) func() {
			lanes := new(EditByLength)
			lanes.Set(query)
			lanes.Queue(texts, positions)
			return func() { lanes.Distances(texts, length, len(positions)) }
		})
	}
	traceEdits("a band of 256", 256, func(texts *EditTexts, query []byte, positions []uint32) func() {
		band, limits, out := new(EditBand), slices.Repeat([]int{256}, len(positions)), make([]int, len(positions))
		band.Set(query)
		return func() { band.Distances(texts, positions, limits, out) }
	})
}

func traceTails[L EditLane](length int) {
	traceEdits(fmt.Sprint("words of ", length), length, func(texts *EditTexts, query []byte, positions []uint32) func() {
		out := make([]L, len(positions))
		return func() { EditTails(texts, query, positions, out) }
	})
}

// traceEdits sets lanes against single pairs, which pure Go takes since they beat the lanes' twins.
func traceEdits(name string, length int, lanes func(texts *EditTexts, query []byte, positions []uint32) func()) {
	texts, positions := new(EditTexts), consecutive[:EditBandLanes]
	for text := range slices.Chunk(drawn[uint8](length*len(positions), 4), length) {
		texts.Append(text)
	}
	query := drawn[uint8](length, 4)
	traced("Edit lanes, "+name, length*len(positions), func() func() {
		if active != Go {
			return lanes(texts, query, positions)
		}
		var pattern EditPattern
		pattern.Set(string(query))
		all := string(texts.codes)
		return func() {
			for _, end := range texts.ends {
				pattern.Distance(all[end-length:end], length)
			}
		}
	})
}
