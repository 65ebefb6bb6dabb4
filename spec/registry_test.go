package spec

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func toyRegistry() *registry[string] {
	r := &registry[string]{kind: "toy"}
	r.add("bare", "no keys", func(*Params) string { return "bare" })
	r.add("full", "every kind of key", func(p *Params) string {
		n := p.Int("n", 3, "a count")
		if n < 0 {
			p.Refuse("n", "must be 0 or more")
		}
		return fmt.Sprintf("%v %v %v %v %v", n, p.Float("x", 0.5, "a share"), p.Bool("on", true, "a switch"),
			p.Text("note", "-", "a note"), Choice(p, "day", time.Sunday, "a day", time.Monday, time.Friday))
	})
	return r
}

func TestSpecsGiveValuesOrDefaults(t *testing.T) {
	t.Parallel()
	for spec, want := range map[string]string{
		"full":  "3 0.5 true - Sunday",
		"Full:": "3 0.5 true - Sunday",
		"full:day=Friday, n=7,x=1e3,on=false,note=f(a,b=c):d": "7 1000 false f(a,b=c):d Friday",
	} {
		got, err := toyRegistry().parse(spec)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestBadSpecsNameTheAlternatives(t *testing.T) {
	t.Parallel()
	for spec, want := range map[string]string{
		"ful":          "unknown name; use bare or full",
		"bare:n=1":     `unknown key "n"; it takes none`,
		"full:m=1,n=x": `unknown key "m"; use n, x, on, note or day`,
		"full:n=1.5":   `n is "1.5", and must be a whole number`,
		"full:n=-1":    "n must be 0 or more",
		"full:x=NaN":   `x is "NaN", and must be a number`,
		"full:on=yes":  `on is "yes", and must be true or false`,
		"full:day=May": `day is "May", and must be Sunday, Monday or Friday`,
		"full:n":       `"n" is not key=value; write name:key=value,key=value`,
		"full:n=1,n=2": `key "n" is given twice`,
	} {
		_, err := toyRegistry().parse(spec)
		assert.EqualError(t, err, fmt.Sprintf("toy %q: %s", spec, want))
	}
}

func TestListingComesFromTheSameFunction(t *testing.T) {
	t.Parallel()
	list := toyRegistry().list()
	require.Len(t, list, 2)
	assert.Equal(t, Entry{Name: "bare", Summary: "no keys"}, list[0])
	assert.Equal(t, Key{"day", "Sunday|Monday|Friday", "Sunday", "a day"}, list[1].Keys[4])
}

func TestBadOrTakenNamesPanic(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"bare", "auto", "", "a:b", "Upper"} {
		assert.Panics(t, func() { toyRegistry().add(name, "", nil) }, name)
	}
}

// variants returns the entry's name, and a spec for each default and each choice.
func variants(entry Entry) []string {
	specs := []string{entry.Name}
	for _, key := range entry.Keys {
		values := []string{key.Default}
		if strings.Contains(key.Values, "|") {
			values = strings.Split(key.Values, "|")
		}
		for _, value := range values {
			specs = append(specs, entry.Name+":"+key.Name+"="+value)
		}
	}
	return specs
}

func requireFixedPoint[V fmt.Stringer](t *testing.T, parse func(string) (V, error), spec string) V {
	t.Helper()
	first, err := parse(spec)
	require.NoError(t, err)
	second, err := parse(first.String())
	require.NoError(t, err)
	require.Equal(t, first.String(), second.String(), spec)
	return first
}

func TestEverySpecParsesBackToItself(t *testing.T) {
	t.Parallel()
	space, err := mam.NewSpace(metric.Levenshtein(), strings.Fields("a ab abc abd bcd cde xyz xy x stone shine"))
	require.NoError(t, err)
	for _, entry := range Methods() {
		for _, spec := range variants(entry) {
			requireFixedPoint(t, ParseMethod, spec)
		}
		ix, err := space.Index(t.Context(), requireFixedPoint(t, ParseMethod, entry.Name), mam.BuildOptions{})
		require.NoError(t, err)
		requireFixedPoint(t, ParseMethod, ix.String())
	}
	for _, entry := range Caches() {
		for _, spec := range variants(entry) {
			cache := requireFixedPoint(t, ParseCache, spec)
			assert.Equal(t, spec == "none", cache == nil)
		}
	}
}
