package dcache_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/mamushi/mamushi/dcache"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/seqfile"
)

// A D-file needs no index: the first query pays for the ones after it.
func Example() {
	ctx := context.Background()
	var repeats []string
	for n := range 200 {
		repeats = append(repeats, strings.Repeat("CAG", n))
	}
	space, err := mam.NewSpace(metric.Levenshtein(), repeats)
	if err != nil {
		log.Fatal(err)
	}
	file, err := space.Index(ctx, seqfile.New(seqfile.Options{}), mam.BuildOptions{})
	if err != nil {
		log.Fatal(err)
	}
	searcher, err := file.NewSearcher(dcache.New(dcache.Options{Size: 10_000, Mode: mam.PaperMode}))
	if err != nil {
		log.Fatal(err)
	}
	for _, query := range []string{repeats[40] + "T", repeats[41] + "TT"} {
		hits, err := searcher.Search(ctx, query, mam.Query{K: 1})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(hits, searcher.Stats().Distances < 20)
	}
	// Output:
	// [{40 1}] false
	// [{41 2}] true
}
