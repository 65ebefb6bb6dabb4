package spec

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mamushi/mamushi/dataset"
	"github.com/mamushi/mamushi/internal/escape"
	"github.com/mamushi/mamushi/metric"
)

// The metrics that run an optimisation for each distance.

func frechetOf(p *Params) binding {
	return bindPoints(p, "frechet", dataset.Curves(), metric.Frechet[float64])
}

func msmOf(p *Params) binding {
	m, err := metric.MSM[float64](p.Float("cost", 1, "the cost of a split or a merge, in the units of the values"))
	if err != nil {
		p.Refuse("cost", "must be from 0 to 1e300")
	}
	return bind(dataset.Series(), m)
}

func emdOf(p *Params) binding {
	path := p.Text("costs", "", "a file that holds the cost between every two bins, which must be a metric")
	grid := p.Text("grid", "", "the shape of an image, such as 8x8, for Euclidean costs; a 3-d array implies it")
	var m metric.Metric[[]float64]
	switch schema := p.data.Schema; {
	case path != "" && grid != "":
		p.Refuse("costs", "and grid both give the costs; leave one out")
	case path != "":
		m = emdOfFile(p, path)
	case grid != "":
		m = emdOfGrid(p, grid)
	case schema == nil: // the file may yet say
	case schema.Grid[0] > 0:
		m = emdOfGrid(p, gridName(schema.Grid))
	default:
		p.Refuse("grid", "or costs is needed, since the file does not say how far apart the bins are; write emd:grid=8x8 for images, emd:grid=N for N bins in a row, or emd:costs=FILE")
	}
	return bind(dataset.Images(), m)
}

func emdOfFile(p *Params, path string) (m metric.Metric[[]float64]) {
	costs, err := p.data.table(path)
	if err == nil {
		m, err = metric.EMD[float64](costs)
		err = escape.InFile(path, err)
	}
	p.fileErr = err
	return m
}

func gridName(grid [2]int) string { return fmt.Sprintf("%dx%d", grid[0], grid[1]) }

func emdOfGrid(p *Params, grid string) metric.Metric[[]float64] {
	var shape []int
	for text := range strings.SplitSeq(strings.ToLower(grid), "x") {
		side, err := strconv.Atoi(text)
		if err != nil {
			p.Refuse("grid", fmt.Sprintf("is %q, and must be whole numbers with x between, such as 8x8", grid))
			return nil
		}
		shape = append(shape, side)
	}
	if schema := p.data.Schema; schema != nil && schema.Grid[0] > 0 && len(shape) == 2 && [2]int(shape) != schema.Grid {
		p.Refuse("grid", fmt.Sprintf("is %s, but the file's images are %s; leave it out", grid, gridName(schema.Grid)))
	}
	m, err := metric.GridEMD[float64](shape...)
	if err != nil {
		p.Refuse("grid", fmt.Sprintf("is %s, but must have from 1 to 4096 cells; scale larger images down", grid))
	}
	return m
}
