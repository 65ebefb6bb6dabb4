// Service keeps named places in a durable collection, and finds the nearest over HTTP.
//
//	go run ./examples/service places
//	curl -X PUT 'localhost:8080/places/Oslo?at=59.9,10.7'
//	curl 'localhost:8080/near?at=60,11'
//	curl localhost:8080/status
//
// A change that has been answered is in the folder, however the process ends.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/mamushi/mamushi"
	"github.com/mamushi/mamushi/durable"
	"github.com/mamushi/mamushi/metric"
)

type places = durable.Collection[string, []float64]

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: service FOLDER")
	}
	if err := run(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(folder string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	c, err := open(ctx, folder)
	if err != nil {
		return err
	}
	defer c.Close()
	server := &http.Server{Addr: "localhost:8080", Handler: http.TimeoutHandler(routes(c), time.Second, ""), ReadHeaderTimeout: time.Second}
	failed := make(chan error, 1)
	go func() { failed <- server.ListenAndServe() }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		return server.Shutdown(context.Background())
	}
}

func open(ctx context.Context, folder string) (*places, error) {
	return durable.Open[string](ctx, folder, metric.Haversine(), durable.Options[[]float64]{})
}

// routes needs no lock: any number of requests may use c at once.
func routes(c *places) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("PUT /places/{name}", at(func(r *http.Request, place []float64) (int, error) {
		err := c.Put(r.Context(), r.PathValue("name"), place)
		return c.Len(), err
	}))
	mux.HandleFunc("DELETE /places/{name}", func(w http.ResponseWriter, r *http.Request) {
		err := c.Delete(r.Context(), r.PathValue("name"))
		reply(w, c.Len(), err)
	})
	mux.HandleFunc("GET /near", at(func(r *http.Request, place []float64) ([]mamushi.KeyedHit[string], error) {
		return c.KNN(r.Context(), place, 10)
	}))
	mux.HandleFunc("GET /status", func(w http.ResponseWriter, _ *http.Request) {
		status := c.Status()
		reply(w, status, status.Err)
	})
	return mux
}

// at reads the place of a request.
func at[V any](handle func(r *http.Request, place []float64) (V, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var place []float64
		err := json.Unmarshal([]byte("["+r.FormValue("at")+"]"), &place)
		if err == nil {
			err = metric.Validate(metric.Haversine(), place, place)
		}
		if err != nil {
			http.Error(w, fmt.Sprint("give at=LATITUDE,LONGITUDE: ", err), http.StatusBadRequest)
			return
		}
		value, err := handle(r, place)
		reply(w, value, err)
	}
}

func reply[V any](w http.ResponseWriter, value V, err error) {
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value) // the client has gone
}
