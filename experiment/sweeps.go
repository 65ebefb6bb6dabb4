package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mamushi/mamushi/experiment/internal/figure"
	"github.com/mamushi/mamushi/experiment/internal/page"
)

// axis is something that can be swept.
type axis struct {
	name string
	// value is "" for a run that does not have it.
	value func(*Run) string
	// curve names the runs that differ only along the axis.
	curve func(*Run) string
}

func labelOf(r *Run) string { return r.Label }

var settingAxes = []axis{
	{"k", func(r *Run) string { return strings.TrimPrefix(strconv.Itoa(r.K), "0") }, labelOf},
	{"radius", func(r *Run) string { return strings.TrimPrefix(orDash(r.Radius, exactly), "-") }, labelOf},
	{"objects", func(r *Run) string { return strconv.Itoa(r.Objects) }, labelOf},
}

// specAxes returns an axis for each swept key of an index or cache.
func (c *Comparison) specAxes() (axes []axis) {
	for _, spec := range []func(*Run) variant{func(r *Run) variant { return r.index }, func(r *Run) variant { return r.cache }} {
		for _, r := range c.Runs {
			for _, swept := range filtered(spec(r).pairs, func(p pair) bool { return p.swept }) {
				if a := specAxis(spec, spec(r).name, swept.key); !slices.ContainsFunc(axes, func(b axis) bool { return a.name == b.name }) {
					axes = append(axes, a)
				}
			}
		}
	}
	slices.SortFunc(axes, func(a, b axis) int { return cmp.Compare(a.name, b.name) })
	return axes
}

func specAxis(spec func(*Run) variant, name, key string) axis {
	return axis{
		name: name + " " + key,
		value: func(r *Run) string {
			if at := slices.IndexFunc(spec(r).pairs, func(p pair) bool { return p.key == key }); at >= 0 && spec(r).name == name {
				return spec(r).pairs[at].value
			}
			return ""
		},
		curve: func(r *Run) string { return strings.Replace(r.Label, spec(r).String(), spec(r).without(key), 1) },
	}
}

// mainSetting is the first at the largest size. Sweeps hold all else at its values.
func (c *Comparison) mainSetting() int {
	return slices.MaxFunc(c.Scans, func(a, b *Run) int { return cmp.Compare(a.Objects, b.Objects) }).Setting
}

// mainFirst lists all the settings.
func (c *Comparison) mainFirst() []int {
	return distinct(append([]int{c.mainSetting()}, mapped(c.Scans, func(r *Run) int { return r.Setting })...))
}

// sweepCharts returns two charts for each axis along which there is more than one value.
func (c *Comparison) sweepCharts() (charts []page.Chart) {
	main := c.Scans[c.mainSetting()]
	for _, a := range slices.Concat(settingAxes, c.specAxes()) {
		fixed := filtered(settingAxes, func(other axis) bool { return other.name != a.name && other.value(main) != "" })
		var runs []*Run
		for _, setting := range c.mainFirst() {
			runs = append(runs, filtered(c.finished(setting), func(r *Run) bool {
				return a.value(r) != "" && !slices.ContainsFunc(fixed, func(other axis) bool { return other.value(r) != other.value(main) })
			})...)
		}
		if len(distinct(mapped(runs, a.value))) < 2 {
			continue
		}
		caption := "At " + strings.Join(mapped(fixed, func(other axis) string { return other.name + " = " + other.value(main) }), ", ") + "."
		curves, dropped := groupRuns(runs, a.curve, maxLines)
		if a.curve(main) == main.Label && a.value(main) != "" {
			var shown []*Run
			shown, dropped = topRuns(c.finished(main.Setting), main, maxLines)
			curves = mapped(inRequestedOrder(shown), func(lead *Run) []*Run { return filtered(runs, func(r *Run) bool { return r.Label == lead.Label }) })
		}
		for _, m := range []measure{distancesMeasure, timeMeasure} {
			charts = append(charts, page.Chart{Name: slug("sweep " + a.name + " " + m.name), Caption: caption + dropped, Figure: a.chart(curves, m)})
		}
	}
	return charts
}

// measure is a cost that charts show, with its spread over the repeats.
type measure struct {
	name, label string
	of          func(*Run) (mean, deviation float64)
}

var (
	distancesMeasure = measure{"Distances", distancesLabel, func(r *Run) (float64, float64) { return r.DistancesMean, r.DistancesDeviation }}
	timeMeasure      = measure{"Time", timeLabel, func(r *Run) (float64, float64) {
		return r.SecondsMean * microseconds, r.SecondsDeviation * microseconds
	}}
)

func (m measure) add(s *figure.Series, r *Run) {
	mean, deviation := m.of(r)
	s.Y = append(s.Y, mean)
	if len(r.Repeats) > 1 {
		s.Low = append(s.Low, mean-deviation)
		s.High = append(s.High, mean+deviation)
	}
}

// chart draws lines along an axis of numbers, and bars along one of names.
func (a axis) chart(curves [][]*Run, m measure) figure.Figure {
	f := figure.Figure{Title: fmt.Sprintf("%s against %s", m.name, a.name), X: figure.Axis{Label: a.name}, Y: figure.Axis{Label: m.label}}
	runs := slices.Concat(curves...)
	position := func(r *Run) float64 {
		if x, err := strconv.ParseFloat(a.value(r), 64); err == nil {
			return x
		}
		return math.NaN()
	}
	if xs := mapped(runs, position); !slices.ContainsFunc(xs, math.IsNaN) {
		ys := mapped(runs, func(r *Run) float64 { mean, _ := m.of(r); return mean })
		f.X.Log, f.Y.Log, f.Y.FromZero = spansWidely(xs), spansWidely(ys), true
		if ticks := distinct(xs); len(ticks) <= 8 {
			f.X.Ticks = ticks
		}
		for _, curve := range curves {
			slices.SortFunc(curve, func(p, q *Run) int { return cmp.Compare(position(p), position(q)) })
			s := figure.Series{Name: a.curve(curve[0]), Style: curve[0].style, X: mapped(curve, position)}
			for _, r := range curve {
				m.add(&s, r)
			}
			f.Series = append(f.Series, s)
		}
		return f
	}
	f.Kind, f.Categories = figure.Bars, distinct(mapped(inRequestedOrder(runs), a.value))
	for _, curve := range curves {
		s := figure.Series{Name: a.curve(curve[0]), Y: make([]float64, len(f.Categories))}
		for _, r := range curve {
			s.Y[slices.Index(f.Categories, a.value(r))], _ = m.of(r)
		}
		f.Series = append(f.Series, s)
	}
	return f
}

// spansWidely reports whether the values are better shown on a logarithmic axis.
func spansWidely(values []float64) bool {
	return slices.Min(values) > 0 && slices.Max(values) >= 8*slices.Min(values)
}

// slug makes a name fit for a file.
func slug(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(name), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9') && r != '.'
	}), "-")
}
