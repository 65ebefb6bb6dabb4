package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mamushi/mamushi/analysis"
	"github.com/mamushi/mamushi/experiment/internal/figure"
	"github.com/mamushi/mamushi/experiment/internal/page"
)

const (
	maxLines  = 8  // more cannot be told apart
	maxPoints = 28 // the same for markers and bars

	histogramBins = 40

	timeLabel      = "time a query (µs)"
	distancesLabel = "distances a query"
	microseconds   = 1e6
)

// settingCharts returns the charts of one setting.
func (c *Comparison) settingCharts(setting int) []page.Chart {
	runs, scan := c.finished(setting), c.Scans[setting]
	charts := []page.Chart{distancesAgainstTime(runs, scan), pruning(runs, scan), totalCost(c.exact(setting), scan)}
	if slices.ContainsFunc(runs, func(r *Run) bool { return r.Cache != noCache }) {
		charts = append(charts, warmUp(runs))
	}
	if slices.ContainsFunc(runs, func(r *Run) bool { return r.Budget > 0 }) {
		charts = append(charts, recallCurves(runs))
	}
	if name := c.settingName(setting, false); name != "" {
		for i := range charts {
			charts[i].Title += " (" + name + ")"
			charts[i].Name += "-" + slug(name)
		}
	}
	return charts
}

// topRuns keeps at most n of the ranked runs: the scan, the fastest run of each index, and
// then the fastest of the rest. It also returns a sentence for the caption if any was dropped.
func topRuns(ranked []*Run, scan *Run, n int) ([]*Run, string) {
	if len(ranked) <= n {
		return ranked, ""
	}
	chosen, seen := []*Run{scan}, map[string]bool{}
	for _, r := range ranked {
		if !seen[r.index.name] {
			chosen, seen[r.index.name] = append(chosen, r), true
		}
	}
	chosen = distinct(append(chosen, ranked...))[:n]
	slices.SortStableFunc(chosen, byRank)
	return chosen, fmt.Sprintf(" Shown are %d of %d runs: the scan, the fastest of each index, and the next fastest.", n, len(ranked))
}

// inRequestedOrder orders runs as they were asked for, so that legends do not change with the timings.
func inRequestedOrder(runs []*Run) []*Run {
	return slices.SortedStableFunc(slices.Values(runs), func(a, b *Run) int { return cmp.Compare(a.place, b.place) })
}

// series returns a run's line or marker, with no points yet.
func (r *Run) series() figure.Series { return figure.Series{Name: r.Label, Style: r.style} }

func distancesAgainstTime(runs []*Run, scan *Run) page.Chart {
	runs, dropped := topRuns(runs, scan, maxPoints)
	f := figure.Figure{
		Kind: figure.Scatter, Title: "Distances against time",
		X: figure.Axis{Label: distancesLabel, Log: true}, Y: figure.Axis{Label: timeLabel, Log: true},
		Rules: []figure.Rule{{Label: "scan", At: scan.SecondsMean * microseconds, OnY: true}},
	}
	for _, r := range inRequestedOrder(runs) {
		s := r.series()
		s.X = []float64{r.DistancesMean}
		timeMeasure.add(&s, r)
		f.Series = append(f.Series, s)
	}
	return page.Chart{Name: "distances-time", Figure: f,
		Caption: "Lower is faster. A run to the left of the scan but above its line saves distances and spends more than that on bookkeeping." + dropped}
}

func pruning(runs []*Run, scan *Run) page.Chart {
	runs, dropped := topRuns(runs, scan, maxPoints)
	f := figure.Figure{
		Kind: figure.StackedBars, Title: "What became of the objects", Y: figure.Axis{Label: "share of the objects (%)"},
		Series: []figure.Series{{Name: "pruned by index"}, {Name: "pruned by cache", Style: 5}, {Name: "measured", Style: 2 * figure.Colours}},
	}
	for _, r := range runs {
		index := r.share(r.IndexPruned)
		cache := r.share(r.CachePruned + r.CacheHits)
		f.Categories = append(f.Categories, r.Label)
		for i, share := range []float64{index, cache, min(r.share(r.SearchDistances-r.CacheDistances), max(1-index-cache, 0))} {
			f.Series[i].Y = append(f.Series[i].Y, 100*share)
		}
	}
	if slices.ContainsFunc(runs, func(r *Run) bool { return !r.Exact }) {
		dropped += " A bar falls short by the objects that a budget left unsettled."
	}
	return page.Chart{Name: "pruning", Figure: f, Caption: "The fastest run is at the top. A distance that was cut short counts as measured." + dropped}
}

func totalCost(runs []*Run, scan *Run) page.Chart {
	runs, dropped := topRuns(runs, scan, maxLines)
	last := 100 * float64(scan.Queries)
	for _, r := range runs {
		if r.BreakEven != nil {
			last = max(last, min(10*float64(*r.BreakEven), 1e9))
		}
	}
	f := figure.Figure{
		Title: "Total cost against number of queries",
		X:     figure.Axis{Label: "queries", Log: true}, Y: figure.Axis{Label: "build and queries (s)", Log: true},
		Rules: []figure.Rule{{Label: "measured", At: float64(scan.Queries)}},
	}
	for _, r := range inRequestedOrder(runs) {
		s := r.series()
		for n := 1.0; n <= last; n *= 1.25 {
			s.X = append(s.X, n)
			s.Y = append(s.Y, r.BuildSeconds+n*r.SecondsMean)
		}
		f.Series = append(f.Series, s)
	}
	return page.Chart{Name: "total-cost", Figure: f,
		Caption: "The build plus the mean time of each query. An index has paid for itself where it drops below the scan." + dropped}
}

// warmUp averages over windows that grow, since a cache changes most in its first queries.
func warmUp(runs []*Run) page.Chart {
	caption := "The mean over windows of queries that grow in length. A cache is warm where its line stops falling away from that of its index alone."
	if len(runs) > maxLines {
		// The scan's runs show the caches on their own, and the fastest index with a cache shows what they add.
		fastest := runs[slices.IndexFunc(runs, func(r *Run) bool { return r.Cache != noCache })].index.String()
		runs = filtered(runs, func(r *Run) bool { return r.index.String() == fastest || r.index.name == scanName })
		runs = runs[:min(len(runs), maxLines)]
		caption += " Shown are the scan and the index that is fastest with a cache."
	}
	f := figure.Figure{Title: "Cache warm-up", X: figure.Axis{Label: "position of the query", Log: true}, Y: figure.Axis{Label: distancesLabel, Log: true}}
	for _, r := range inRequestedOrder(runs) {
		s := r.series()
		for from, to := 0, 1; from < len(r.byQuery); from, to = to, min(to+(to+1)/2, len(r.byQuery)) {
			mean, _ := meanAndDeviation(r.byQuery[from:to])
			s.X = append(s.X, float64(from+to+1)/2)
			s.Y = append(s.Y, mean)
		}
		f.Series = append(f.Series, s)
	}
	return page.Chart{Name: "warm-up", Figure: f, Caption: caption}
}

func recallCurves(runs []*Run) page.Chart {
	f := figure.Figure{Title: "Recall under a budget", X: figure.Axis{Label: distancesLabel, Log: true}, Y: figure.Axis{Label: "recall (%)", FromZero: true}}
	name := func(r *Run) string { return label(r.index.String(), r.cache.String(), 0) }
	runs = filtered(runs, func(r *Run) bool { return r.Budget > 0 })
	curves, dropped := groupRuns(runs, name, maxPoints)
	for _, curve := range curves {
		slices.SortFunc(curve, func(a, b *Run) int { return cmp.Compare(a.Budget, b.Budget) })
		f.Series = append(f.Series, figure.Series{
			Name: name(curve[0]), Style: curve[0].style, X: mapped(curve, distancesOf), Y: mapped(curve, func(r *Run) float64 { return 100 * r.Recall }),
		})
	}
	return page.Chart{Name: "recall", Figure: f, Caption: "The share of the scan's hits that a run finds within each budget. Up and to the left is better." + dropped}
}

// groupRuns groups the ranked runs that share a name, and returns the first n groups in the order requested.
func groupRuns(runs []*Run, name func(*Run) string, n int) (groups [][]*Run, dropped string) {
	names := distinct(mapped(runs, name))
	if len(names) > n {
		names, dropped = names[:n], fmt.Sprintf(" Shown are the fastest %d of %d.", n, len(names))
	}
	names = filtered(distinct(mapped(inRequestedOrder(runs), name)), func(kept string) bool { return slices.Contains(names, kept) })
	return mapped(names, func(wanted string) []*Run {
		return filtered(runs, func(r *Run) bool { return name(r) == wanted })
	}), dropped
}

// histogram draws the distances between random pairs, and those of the queries' steps if there are any.
func histogram(pairs, steps *analysis.Distribution, rules []figure.Rule) page.Chart {
	f := figure.Figure{
		Kind: figure.Histogram, Title: "Distance histogram", Rules: rules,
		X: figure.Axis{Label: "distance"}, Y: figure.Axis{Label: "share of the pairs (%)"},
	}
	edges := pairs.Histogram(histogramBins)
	s := figure.Series{Style: 6, X: []float64{edges[0].From}}
	for _, bin := range edges {
		s.X, s.Y = append(s.X, bin.To), append(s.Y, 100*float64(bin.Count)/float64(pairs.Len()))
	}
	f.Series = []figure.Series{s}
	if width := edges[0].To - edges[0].From; steps != nil && width > 0 {
		f.Series[0].Name = "random pairs"
		f.Series = append(f.Series, outline(steps, edges[0].From, width))
	}
	return page.Chart{Name: "histogram", Figure: f, Caption: fmt.Sprintf(
		"%s of objects, with intrinsic dimension %s. The narrower the peak and the farther from zero, the less any index can prune.",
		counted(pairs.Len(), "pair", "pairs"), number(pairs.IntrinsicDimension()))}
}

// outline bins the steps as wide as the pairs, and in line with them, so that the heights compare.
func outline(steps *analysis.Distribution, origin, width float64) figure.Series {
	width = max(width, (steps.Max()-steps.Min())/(4*histogramBins))
	first := origin + math.Floor((steps.Min()-origin)/width)*width
	s := figure.Series{Name: "one query to the next", Style: 2, X: []float64{max(first, 0)}}
	below := 0.0
	for i := 1; below < 1 && i <= 5*histogramBins; i++ {
		edge := first + float64(i)*width
		share := steps.Within(math.Nextafter(edge, math.Inf(-1)))
		s.X = append(s.X, edge)
		s.Y = append(s.Y, 100*(share-below))
		below = share
	}
	return s
}
