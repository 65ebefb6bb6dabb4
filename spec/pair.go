package spec

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/seqfile"
)

// Auto stands in place of a spec in a [Pair], and leaves the choice to package auto.
const Auto = "auto"

// Pair is the specs of an index and of its cache, as a command takes them. Either may
// be empty, for the default, or [Auto].
type Pair struct {
	Index, Cache string
}

func named(spec string) bool { return spec != "" && spec != Auto }

// CacheOrDefault fills in an empty Cache: it is Auto, unless Index names a method.
func (p Pair) CacheOrDefault() string {
	if named(p.Index) {
		return p.Cache
	}
	return cmp.Or(p.Cache, Auto)
}

// Parse returns nil for a spec that is empty or Auto, and for the cache "none".
func (p Pair) Parse() (method mam.Method, cache *mam.Cache, err error) {
	if named(p.Index) {
		method, err = ParseMethod(p.Index)
		if err != nil {
			return nil, nil, err
		}
	}
	if named(p.Cache) {
		cache, err = ParseCache(p.Cache)
	}
	return method, cache, err
}

// Check tries the specs on no objects, which finds the options that are out of range
// or do not suit the metric, at no cost.
func Check[T any](ctx context.Context, m metric.Metric[T], p Pair) error {
	method, cache, err := p.Parse()
	if err != nil {
		return err
	}
	if method == nil {
		method = seqfile.New(seqfile.Options{})
	}
	empty, err := mam.NewSpace(m, nil)
	if err != nil {
		return err
	}
	ix, err := empty.Index(ctx, method, mam.BuildOptions{})
	if err != nil {
		return fmt.Errorf("index %q: %w", p.Index, err)
	}
	if _, err := ix.NewSearcher(cache); err != nil {
		return fmt.Errorf("cache %q: %w", p.Cache, err)
	}
	return nil
}

// ForRadius returns the spec of a method with its key "radius" set, if the method has that key
// and the spec leaves it out. It returns any other spec as it is.
func ForRadius(method string, radius float64) string {
	name, keys, _ := strings.Cut(method, ":")
	if keys != "" {
		keys += ","
	}
	fitted := fmt.Sprintf("%s:%sradius=%v", name, keys, radius)
	if _, err := ParseMethod(fitted); err != nil {
		return method
	}
	return fitted
}
