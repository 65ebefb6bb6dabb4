package spec

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/mamushi/mamushi/dataset"
	"github.com/mamushi/mamushi/internal/option"
	"github.com/mamushi/mamushi/metric"
)

const sumExample = "0.7*l1(1-64)/255+0.3*minkowski(65-80,p=3)"

// sumTerm matches WEIGHT*NAME(FIRST-LAST,KEYS)/SCALE, and the plus before the next term.
var sumTerm = regexp.MustCompile(`^(?:([\d.]+(?:e[+-]?\d+)?)\*)?([\w-]+)\((\d+)(?:-(\d+))?(?:,([^()]*))?\)(?:/([\d.]+(?:e[+-]?\d+)?))?(?:\+|$)`)

func sumOf(p *Params) binding {
	text := p.Text("parts", "", "WEIGHT*METRIC(FIRST-LAST)/SCALE+..., such as "+sumExample)
	m, err := parseSum(text, p.data)
	if err != nil {
		p.refuse("parts", option.TextOf(err))
	}
	return bind(dataset.Vectors(), m)
}

func parseSum(text string, data *description) (metric.Metric[[]float64], error) {
	if text == "" {
		return nil, errors.New("is needed, as in sum:parts=" + sumExample)
	}
	var parts []metric.Part[[]float64]
	for text != "" {
		term := sumTerm.FindStringSubmatch(text)
		if term == nil {
			return nil, fmt.Errorf("cannot be read from %q on; write terms as in %s", text, sumExample)
		}
		part, err := parsePart(term, data)
		if err != nil {
			return nil, fmt.Errorf("has a bad term %d: %w", len(parts)+1, err)
		}
		parts, text = append(parts, part), text[len(term[0]):]
	}
	m, err := metric.Sum(parts...)
	if err != nil {
		return nil, fmt.Errorf("make no metric: %w", err)
	}
	return m, nil
}

func parsePart(term []string, data *description) (part metric.Part[[]float64], err error) {
	weight, weightErr := strconv.ParseFloat(cmp.Or(term[1], "1"), 64)
	name, keys := term[2], term[5]
	first, firstErr := strconv.Atoi(term[3])
	last, lastErr := strconv.Atoi(cmp.Or(term[4], term[3]))
	scale, scaleErr := strconv.ParseFloat(cmp.Or(term[6], "1"), 64)
	switch err := cmp.Or(weightErr, firstErr, lastErr, scaleErr); {
	case err != nil:
		return part, errors.New("one of its numbers cannot be read")
	case first < 1 || last < first:
		return part, errors.New("its range must count from 1, and rise")
	case data.Schema != nil && last > data.Schema.Dimension:
		return part, fmt.Errorf("its range ends at %d, but the vectors have %d numbers, labels not counted", last, data.Schema.Dimension)
	}
	if keys != "" {
		name += ":" + keys
	}
	b, err := parseOnRange(name, data, first, last)
	if err != nil {
		return part, err
	}
	vectors, ok := b.(bound[[]float64])
	if !ok || vectors.metric == nil {
		return part, fmt.Errorf("%s is no metric on a range of numbers, or lacks a key", name)
	}
	// A vector that is too short reaches the part's Validate, which refuses it.
	extract := func(v []float64) []float64 { return v[min(first-1, len(v)):min(last, len(v))] }
	return metric.NewPart(extract, vectors.metric, weight, scale), nil
}

// parseOnRange shows a part's metric only its own columns.
func parseOnRange(spec string, data *description, first, last int) (binding, error) {
	if whole := data.Schema; whole != nil && len(whole.Columns) == whole.Dimension {
		data.Schema = &dataset.Schema{Dimension: last - first + 1, Columns: whole.Columns[first-1 : last]}
		defer func() { data.Schema = whole }()
	}
	return metrics.parseFor(spec, data)
}
