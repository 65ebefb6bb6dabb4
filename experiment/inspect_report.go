package experiment

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/mamushi/mamushi/analysis"
	"github.com/mamushi/mamushi/experiment/internal/figure"
	"github.com/mamushi/mamushi/experiment/internal/page"
)

// Write writes the inspection as a Table, as JSON or as HTML.
func (in *Inspection) Write(w io.Writer, format Format) error {
	if in.pairs == nil {
		return errNoResults
	}
	switch format {
	case Table:
		return in.page(false).WriteText(w)
	case HTML:
		return in.page(true).WriteHTML(w)
	case JSON:
		return writeJSON(w, struct {
			*Inspection
			Distances distribution `json:"distances"`
			Advice    []string     `json:"advice"`
		}{in, describe(in.pairs), sentences(in.advice())})
	}
	return fmt.Errorf("an inspection has no format %q", format)
}

// SavePlots writes the chart of the HTML page as SVG and PDF files in dir, which it makes if need be.
func (in *Inspection) SavePlots(ctx context.Context, dir string) error {
	if in.pairs == nil {
		return errNoResults
	}
	return in.page(true).SaveCharts(ctx, dir)
}

// distribution is a sample of distances in JSON.
type distribution struct {
	Pairs     int     `json:"pairs"`
	Min       float64 `json:"min"`
	Median    float64 `json:"median"`
	Max       float64 `json:"max"`
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"deviation"`
	Histogram []bin   `json:"histogram"`
}

type bin struct {
	From  float64 `json:"from"`
	To    float64 `json:"to"`
	Count int     `json:"count"`
}

func describe(d *analysis.Distribution) distribution {
	return distribution{d.Len(), d.Min(), d.Percentile(50), d.Max(), d.Mean(), d.Deviation(),
		mapped(d.Histogram(histogramBins), func(b analysis.Bin) bin { return bin(b) })}
}

func (in *Inspection) page(charts bool) page.Page {
	distances := page.Section{Heading: "Distances", Facts: in.distanceFacts()}
	if charts {
		distances.Charts = []page.Chart{histogram(in.pairs, in.steps, []figure.Rule{{Label: "tenth nearest", At: in.Tenth}})}
	} else {
		distances.Tables = []page.Table{in.textHistogram()}
	}
	p := page.Page{Title: "A look at " + in.Data, Subtitle: in.Kind, Sections: []page.Section{{Heading: "Data", Facts: in.dataFacts()}, distances}}
	if len(in.Radii) > 0 {
		p.Sections = append(p.Sections, page.Section{Heading: "Radii, estimated from a sample", Tables: []page.Table{in.radii()}})
	}
	if s := in.Stream; s != nil {
		p.Sections = append(p.Sections, page.Section{Heading: counted(s.Queries, "query", "queries"), Facts: []page.Fact{
			{Name: "snake difference", Value: fmt.Sprintf("%s, which is %.0f%% of the mean distance (0%% for unrelated queries, 100%% for repeats)", number(s.Difference), 100*s.Relative)},
			{Name: "after reordering", Value: fmt.Sprintf("%.0f%%", 100*s.Reordered)},
		}})
	}
	p.Sections = append(p.Sections, page.Section{Heading: "What to try", Advice: in.advice()})
	if charts {
		p.Sections = append(p.Sections, in.howToRepeat())
	}
	return p
}

func (in *Inspection) dataFacts() []page.Fact {
	duplicates := "not counted, since the metric cannot encode its objects"
	axioms := "no violation in the sample"
	if n := in.Duplicates; n != nil && *n == 0 {
		duplicates = "none"
	} else if n != nil {
		duplicates = fmt.Sprintf("%s (%s)", number(float64(*n)), percent(float64(*n)/float64(in.Objects)))
	}
	if in.Violation != "" {
		axioms = "VIOLATED: " + in.Violation
	}
	return []page.Fact{
		{Name: "objects", Value: fmt.Sprintf("%s, in %s of memory", number(float64(in.Objects)), memory(int64(in.DataBytes)))},
		{Name: "duplicates", Value: duplicates},
		{Name: "metric", Value: in.Metric},
		{Name: "metric axioms", Value: axioms},
		{Name: "one distance", Value: fmt.Sprintf("%s on its own, %s within a scan (%s)", duration(in.DistanceSeconds), duration(in.scanSecondsEach()), in.Kernel)},
		{Name: "one scan", Value: duration(in.ScanSeconds) + " for the ten nearest"},
	}
}

func (in *Inspection) scanSecondsEach() float64 { return in.ScanSeconds / float64(in.Objects) }

func (in *Inspection) distanceFacts() []page.Fact {
	d, dimension := in.pairs, "none: all distances are equal"
	if in.IntrinsicDimension != nil {
		dimension = number(*in.IntrinsicDimension) + " (mean² / 2·variance)"
	}
	return []page.Fact{
		{Name: counted(d.Len(), "pair", "pairs"), Value: fmt.Sprintf("from %s to %s, mean %s, standard deviation %s", number(d.Min()), number(d.Max()), number(d.Mean()), number(d.Deviation()))},
		{Name: "intrinsic dimension", Value: dimension},
		{Name: "neighbours", Value: fmt.Sprintf("the nearest is typically %s away, and the tenth %s", number(in.Nearest), number(in.Tenth))},
	}
}

func (in *Inspection) textHistogram() page.Table {
	const rows, longest = 12, 40
	bins := in.pairs.Histogram(rows)
	most := slices.Max(mapped(bins, func(b analysis.Bin) int { return b.Count }))
	table := page.Table{Columns: []page.Column{{Name: "from"}, {Name: "pairs"}, {Left: true}}}
	for _, b := range bins {
		bar := strings.Repeat("█", int(math.Round(longest*float64(b.Count)/float64(most))))
		table.Rows = append(table.Rows, page.Row{Cells: []string{number(b.From), percent(float64(b.Count) / float64(in.pairs.Len())), bar}})
	}
	return table
}

func (in *Inspection) radii() page.Table {
	table := page.Table{Columns: []page.Column{{Name: "selectivity"}, {Name: "radius"}, {Name: "finds"}, {Name: "hits a query"}}}
	for _, r := range in.Radii {
		table.Rows = append(table.Rows, page.Row{Cells: []string{
			exactly(100*r.Selectivity) + "%", exactly(r.Radius), percent(r.Found), number(r.Found * float64(in.Objects)),
		}})
	}
	return table
}
