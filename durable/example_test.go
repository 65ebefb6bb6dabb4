package durable_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/mamushi/mamushi/durable"
	"github.com/mamushi/mamushi/metric"
)

func Example() {
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "places")
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"Oslo", "Christiania"} {
		places, err := durable.Open[string](ctx, folder, metric.Haversine(), durable.Options[[]float64]{})
		if err != nil {
			log.Fatal(err)
		}
		if err := places.Put(ctx, name, []float64{59.9, 10.7}); err != nil {
			log.Fatal(err)
		}
		fmt.Println(places.KNN(ctx, []float64{59.9, 10.7}, 5))
		places.Close()
	}
	os.RemoveAll(folder)
	// Output:
	// [{Oslo 0}] <nil>
	// [{Oslo 0} {Christiania 0}] <nil>
}
