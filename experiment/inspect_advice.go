package experiment

import (
	"fmt"
	"strings"

	"github.com/mamushi/mamushi/experiment/internal/page"
	"github.com/mamushi/mamushi/internal/option"
	"github.com/mamushi/mamushi/metric"
)

// These are rules of thumb. Compare has the last word.
const (
	quickScan = 20e-6 // seconds, below which no index has anything to save
	// A pivot rules an object out if their distances differ by more than the radius, so radii
	// are judged in standard deviations of the distances.
	easyRadius, hardRadius = 2, 3
	snakeLike              = 0.5 // relative snake difference
	manyDuplicates         = 0.1
)

func (in *Inspection) advice() (advice []page.Advice) {
	indexes := func(specs ...string) string { return in.spellEach(option.Index, specs...) }
	caches := func(specs ...string) string { return in.spellEach(option.Cache, specs...) }
	add := func(settings, format string, args ...any) {
		advice = append(advice, page.Advice{Text: in.spelling.Sprintf(format, args...), Code: settings})
	}
	if in.Violation != "" {
		add(indexes("seqfile")+" "+caches("none"), "This distance is no metric, so every index and cache can lose hits. Only the plain scan is safe.")
		return advice
	}
	if in.ScanSeconds < quickScan {
		add(indexes("seqfile"), "A scan takes only %s, which leaves an index nothing to save.", duration(in.ScanSeconds))
		return advice
	}

	costly := metric.Cost{Cut: in.scanSecondsEach() * 1e9}.Costly()
	radius := in.Tenth / max(in.pairs.Deviation(), 1e-300)
	reason := fmt.Sprintf("The tenth neighbour lies %s standard deviations of the distances away", number(rounded(radius, 2)))
	switch {
	case in.pairs.Deviation() == 0:
		add(indexes("seqfile"), "All distances are equal, so nothing can be pruned.")
	case radius <= easyRadius && costly:
		add(indexes("pivottable", "dsat", "vptree"), "%s, so pivots prune well, and distances cost enough for a tree to pay.", reason)
	case radius <= easyRadius:
		add(indexes("pivottable", "vptree"), "%s, so pivots prune well. Distances are cheap, so only a lean index can beat the scan.", reason)
	case in.traits.Embeds():
		add(indexes("pivottable:bound=simplex"), "%s, too far for the triangle inequality to prune much, but this metric allows the stronger simplex bound.", reason)
	case radius <= hardRadius && costly:
		add(indexes("pivottable:pivots=32/128", "dsat"), "%s, so it takes many pivots to prune, but distances cost enough to pay for them.", reason)
	default:
		add(indexes("seqfile", "pivottable"), "%s, so the scan is hard to beat. An index gains at a smaller k or radius, or under a %s.", reason, option.Budget)
	}

	toTry := caches("none", "snake")
	caveat := " With distances this cheap, it may save distances and still lose time."
	if costly {
		toTry = caches("none", "snake", "dcache")
		caveat = ""
	}
	switch s := in.Stream; {
	case s == nil:
		add("", "Whether a cache pays depends on the queries: give a file of them.")
	case s.Relative >= snakeLike:
		add(toTry, "Each query is near the one before, which is what a cache needs.%s", caveat)
	case s.Reordered >= snakeLike:
		add(toTry+" "+in.spellEach(option.Order, "nearest"), "The queries are far apart as given, but near each other once reordered, so a cache may pay in a batch.%s", caveat)
	default:
		add("", "The queries are far apart even when reordered, so a cache is unlikely to pay.")
	}
	if n := in.Duplicates; n != nil && float64(*n) >= manyDuplicates*float64(in.Objects) {
		add("", "%s of the objects are duplicates, which crowd other neighbours out of a kNN answer.", percent(float64(*n)/float64(in.Objects)))
	}
	add("", "These are rules of thumb: %s above, and measures.", option.CompareTakes)
	return advice
}

// spellEach names an option once for each of its values.
func (in *Inspection) spellEach(name option.Name, values ...string) string {
	return strings.Join(mapped(values, func(value string) string { return in.spelling.Name(name) + " " + value }), " ")
}
