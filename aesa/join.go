package aesa

import (
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// Join takes one object at a time, so that each search knows all that the earlier ones
// computed. It adds those distances to a copy of the graph, which other searches do not see.
func (g *graph) Join(j *mam.Join) {
	if !j.Self() {
		return
	}
	fork, ok := j.Replacement().(*graph)
	if !ok {
		fork = g.fork()
		j.Replace(fork)
	}
	linked := make([]bool, len(g.edges))
	j.Parallel(1, func(w *mam.JoinWorker, _ int) {
		for _, slot := range j.Queries() {
			w.Search(slot, func(p *mam.Probe) {
				fork.Search(p)
				fork.learn(slot, p, linked)
			})
		}
	})
}

// fork shares the distances, which never change. Clipping makes either graph copy before it appends.
func (g *graph) fork() *graph {
	fork := &graph{Options: g.Options, pivots: g.pivots, edges: make([]edges, len(g.edges))}
	for _, column := range g.columns {
		fork.columns = append(fork.columns, slices.Clip(column))
	}
	for slot, e := range g.edges {
		fork.edges[slot] = edges{slices.Clip(e.to), slices.Clip(e.distances)}
	}
	return fork
}

// learn adds the distances of a search round a stored object. It finds linked all false, and leaves it so.
func (g *graph) learn(from mam.Slot, p *mam.Probe, linked []bool) {
	if slices.Contains(g.pivots, from) {
		return
	}
	known := [][]mam.Slot{g.pivots, g.edges[from].to, {from}}
	mark := func(value bool) {
		for _, list := range known {
			for _, slot := range list {
				linked[slot] = value
			}
		}
	}
	mark(true)
	for slot, distance := range p.Known() {
		if int(slot) < len(linked) && !linked[slot] {
			g.link(from, slot, distance)
		}
	}
	mark(false)
}
