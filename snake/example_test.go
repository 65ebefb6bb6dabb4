package snake_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/seqfile"
	"github.com/mamushi/mamushi/snake"
)

// This follows a moving point across a grid. There is no index: the first query scans
// the grid, and the others live on what it computed.
func Example() {
	ctx := context.Background()
	var grid [][]float64
	for i := range 10_000 {
		grid = append(grid, []float64{float64(i % 100), float64(i / 100)})
	}
	space, err := mam.NewSpace(metric.L2[float64](), grid)
	if err != nil {
		log.Fatal(err)
	}
	file, err := space.Index(ctx, seqfile.New(seqfile.Options{}), mam.BuildOptions{})
	if err != nil {
		log.Fatal(err)
	}
	searcher, err := file.NewSearcher(snake.New(snake.Options{Mode: mam.PaperMode}))
	if err != nil {
		log.Fatal(err)
	}
	for _, x := range []float64{40.1, 40.9, 41.7} {
		hits, err := searcher.Search(ctx, []float64{x, 70.2}, mam.Query{K: 1})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(grid[hits[0].ID], "under 50 distances:", searcher.Stats().Distances < 50)
	}
	// Output:
	// [40 70] under 50 distances: false
	// [41 70] under 50 distances: true
	// [42 70] under 50 distances: true
}
