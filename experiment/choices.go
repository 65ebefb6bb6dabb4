package experiment

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/mamushi/mamushi"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/seqfile"
	"github.com/mamushi/mamushi/spec"
)

const (
	auto     = spec.Auto
	noCache  = "none"
	scanName = "seqfile"

	maxVariants = 1000 // of one spec; more is probably a typing error
)

// variant is one of the specs that a swept spec stands for.
type variant struct {
	name  string
	pairs []pair
	value bool // it was given as a value, so its name is a label and no spec
}

type pair struct {
	key, value string
	swept      bool
}

func (v variant) String() string { return v.without("") }

// spec is empty for a value.
func (v variant) spec() string {
	if v.value {
		return ""
	}
	return v.String()
}

// labelled names a value so that it cannot be taken for another, or for a name with a meaning here.
func labelled(name string, others []variant) variant {
	name = cmp.Or(name, "unnamed")
	taken := append(mapped(others, variant.String), auto, noCache, scanName)
	unique := name
	for n := 2; slices.Contains(taken, unique); n++ {
		unique = fmt.Sprintf("%s #%d", name, n)
	}
	return variant{name: unique, value: true}
}

// without returns the spec less one key.
func (v variant) without(key string) string {
	spec, separator := v.name, ":"
	for _, p := range v.pairs {
		if p.key != key {
			spec, separator = spec+separator+p.key+"="+p.value, ","
		}
	}
	return spec
}

// expand returns every combination of the values in specs such as "dsat:arity=4/8,pivots=1/2" and "none/snake".
func expand(kind string, swept []string) (all []variant, err error) {
	for _, spec := range swept {
		names, pairs, _ := strings.Cut(spec, ":")
		variants := mapped(strings.Split(strings.ReplaceAll(names, ",", "/"), "/"), func(name string) variant {
			return variant{name: strings.ToLower(strings.TrimSpace(name))}
		})
		for text := range strings.FieldsFuncSeq(pairs, func(r rune) bool { return r == ',' }) {
			key, list, ok := strings.Cut(text, "=")
			if !ok || strings.TrimSpace(key) == "" {
				return nil, &mamushi.SpecError{Kind: kind, Spec: spec, Err: fmt.Errorf("%q is not key=value; write name:key=a/b/c,key=value", text)}
			}
			values := strings.Split(list, "/")
			if len(variants)*len(values) > maxVariants {
				return nil, &mamushi.SpecError{Kind: kind, Spec: spec, Err: fmt.Errorf("it has over %d combinations; sweep fewer values", maxVariants)}
			}
			var longer []variant
			for _, v := range variants {
				for _, value := range values {
					longer = append(longer, variant{name: v.name, pairs: append(slices.Clone(v.pairs), pair{strings.TrimSpace(key), strings.TrimSpace(value), len(values) > 1})})
				}
			}
			variants = longer
		}
		for _, v := range variants {
			if !slices.ContainsFunc(all, func(other variant) bool { return other.String() == v.String() }) {
				all = append(all, v)
			}
		}
	}
	return all, nil
}

// indexChoice is an index with the caches that it is to run with.
type indexChoice struct {
	variant
	method mam.Method // nil for auto
	caches []cacheChoice
}

type cacheChoice struct {
	variant
	cache *mam.Cache // nil for none and for auto
}

func (o Options) listChoices() ([]indexChoice, error) {
	indexSpecs, cacheSpecs := o.Indexes, o.Caches
	if len(indexSpecs)+len(o.IndexValues) == 0 {
		indexSpecs = registered(scanName, mamushi.Methods())
		// The whole matrix would take longer to build than all the other runs together.
		indexSpecs[slices.Index(indexSpecs, "aesa")] = "aesa:links=32"
		if len(cacheSpecs)+len(o.CacheValues) == 0 {
			cacheSpecs = registered(noCache, mamushi.Caches())
		}
	}
	choices, err := parseIndexes(indexSpecs, o.IndexValues)
	if err != nil {
		return nil, err
	}
	for i, e := range choices {
		specs := cacheSpecs
		switch {
		case len(cacheSpecs)+len(o.CacheValues) > 0:
		case e.method == nil:
			specs = []string{auto}
		default:
			specs = []string{noCache}
		}
		choices[i].caches, err = parseCaches(specs, o.CacheValues)
		if err != nil {
			return nil, err
		}
	}
	return choices, nil
}

func parseIndexes(swept []string, values []mam.Method) ([]indexChoice, error) {
	isScan := func(method mam.Method) bool { return method == seqfile.New(seqfile.Options{}) }
	if slices.ContainsFunc(values, isScan) {
		swept = append(slices.Clone(swept), scanName)
	}
	variants, err := expand("index", swept)
	if err != nil {
		return nil, err
	}
	choices := make([]indexChoice, len(variants))
	for i, v := range variants {
		choices[i].variant = v
		if v.String() != auto {
			choices[i].method, err = mamushi.ParseMethod(v.String())
			if err != nil {
				return nil, err
			}
		}
	}
	for _, method := range slices.DeleteFunc(slices.Clone(values), isScan) {
		v := labelled(method.String(), variants)
		variants = append(variants, v)
		choices = append(choices, indexChoice{variant: v, method: method})
	}
	return choices, nil
}

func registered(first string, entries []mamushi.Entry) []string {
	names := []string{first}
	for _, entry := range entries {
		names = append(names, entry.Name)
	}
	return names
}

func parseCaches(swept []string, values []*mam.Cache) ([]cacheChoice, error) {
	if slices.Contains(values, nil) {
		swept = append(slices.Clone(swept), noCache)
	}
	variants, err := expand("cache", swept)
	if err != nil {
		return nil, err
	}
	choices := make([]cacheChoice, len(variants))
	for i, v := range variants {
		choices[i].variant = v
		if v.String() != auto {
			choices[i].cache, err = mamushi.ParseCache(v.String())
			if err != nil {
				return nil, err
			}
		}
	}
	for _, cache := range filtered(values, func(cache *mam.Cache) bool { return cache != nil }) {
		v := labelled(cache.String(), variants)
		variants = append(variants, v)
		choices = append(choices, cacheChoice{v, cache})
	}
	return choices, nil
}

// checkSpecs tries the chosen specs on no objects, so that options which are out of range
// or do not suit the metric are found before any long work.
func checkSpecs[T any](ctx context.Context, m metric.Metric[T], choices []indexChoice) error {
	for _, e := range choices {
		for _, cache := range e.caches {
			if err := spec.Check(ctx, m, spec.Pair{Index: e.spec(), Cache: cache.spec()}); err != nil {
				return err
			}
		}
	}
	return nil
}
