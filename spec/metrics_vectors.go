package spec

import (
	"context"
	"fmt"

	"github.com/mamushi/mamushi/dataset"
	"github.com/mamushi/mamushi/internal/escape"
	"github.com/mamushi/mamushi/internal/option"
	"github.com/mamushi/mamushi/metric"
)

// The metrics on vectors that take keys, or depend on the data.

func minkowskiOf(p *Params) binding {
	m, err := metric.Minkowski[float64](p.Float("p", 2, "the power, from 1 to inf"))
	if err != nil {
		p.Refuse("p", "must be at least 1, or the distance is not a metric")
	}
	return bind(dataset.Vectors(), m)
}

func quadraticOf(p *Params) binding {
	path := p.Text("matrix", "", "a file that holds a symmetric, positive semi-definite matrix")
	var m metric.Metric[[]float64]
	if path == "" {
		p.Refuse("matrix", "is needed, as in quadratic:matrix=FILE")
		return bind(dataset.Vectors(), m)
	}
	matrix, err := p.data.table(path)
	if err == nil {
		m, err = metric.Quadratic[float64](matrix)
		err = escape.InFile(path, err)
	}
	p.fileErr = err
	return bind(dataset.Vectors(), m)
}

// table returns the numbers in a file that the spec names, and keeps them in the description.
func (about *description) table(path string) ([][]float64, error) {
	if rows, ok := about.Tables[path]; ok {
		return rows, nil
	}
	if about.sealed {
		return nil, fmt.Errorf("the description of the metric lacks the content of %q", path)
	}
	set, err := dataset.Vectors().Load(context.Background(), path, dataset.Options{})
	if err != nil {
		return nil, err
	}
	if about.Tables == nil {
		about.Tables = map[string][][]float64{}
	}
	about.Tables[path] = set.Slice()
	return about.Tables[path], nil
}

func hausdorffOf(p *Params) binding {
	return bindPoints(p, "hausdorff", dataset.PointSets(), metric.Hausdorff[float64])
}

// bindPoints makes a metric on rows of points, whose size is the key dim or the file's.
func bindPoints(p *Params, name string, kind dataset.Kind[[]float64], create func(dim int) (metric.Metric[[]float64], error)) binding {
	dim := p.Int("dim", 0, "the coordinates of a point; 0 takes them from a 3-d array or from nested JSON")
	schema := p.data.Schema
	var m metric.Metric[[]float64]
	switch {
	case dim == 0 && schema == nil:
		return bind(kind, m) // the file may yet say
	case dim == 0 && schema.PointSize == 0:
		p.Refuse("dim", "is needed, since the file does not say how many coordinates a point has; write "+name+":dim=2, say")
	case dim == 0:
		dim = schema.PointSize
	case schema != nil && schema.PointSize != 0 && schema.PointSize != dim:
		p.Refuse("dim", fmt.Sprintf("is %d, but the file's points have %d coordinates; leave it out", dim, schema.PointSize))
	}
	m, err := create(dim)
	if err != nil {
		p.Refuse("dim", fmt.Sprintf("is %d, which no point can have", dim))
	}
	return bind(kind, m)
}

// haversineOf refuses columns that the reader did not put in order, as in a part of a sum.
func haversineOf(p *Params) binding {
	if schema := p.data.Schema; schema != nil {
		if lat, lon, found := schema.Place(); found && (lon < lat || len(schema.Columns) > 2) {
			columns := escape.Shell(schema.Columns[lat] + "," + schema.Columns[lon])
			p.refuse("it", option.Sprintf("takes latitude, then longitude; pick them with %s %s", option.Columns, columns))
		}
	}
	return bind(dataset.Places(), metric.Haversine())
}
