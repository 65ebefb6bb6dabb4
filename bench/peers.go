package main

import (
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

//go:embed peers
var peerSources embed.FS

// peerRun is a peer's times for a query and for all that comes before the first, and its answers to every Step-th query.
type peerRun struct {
	Peer      string      `json:"-"`
	Seconds   float64     `json:"seconds"`
	Build     float64     `json:"build"`
	Step      int         `json:"step"`
	Distances [][]float64 `json:"distances"`
	// Tolerance is how far its distances may be off, as a share of the largest.
	Tolerance float64 `json:"tolerance"`
}

// whole returns the time of the whole job.
func (r peerRun) whole(queries int) float64 { return r.Build + r.Seconds*float64(queries) }

// peersFor returns the tools that could be the fastest on objects of about this length.
func peersFor(w workload, in inputs) []string {
	const longestWord, longestPhrase, fewDimensions = 16, 128, 16
	length, radiusJoin := in.length, w.join() && w.k == 0
	switch {
	case radiusJoin && in.texts != nil && (w.radius == 1 || w.radius == 2):
		return []string{"deletions"}
	case radiusJoin && w.metric == "hamming":
		return []string{"multi-index"}
	case radiusJoin && w.metric == "jaccard":
		return []string{"prefixes"}
	case w.join() && w.metric == "l2" && length == 3:
		return []string{"nanoflann", "pykdtree"}
	case w.live:
		return map[string][]string{"angular": {"numpy"}}[w.metric]
	case w.metric == "levenshtein" && length <= longestWord && !w.join():
		return []string{"rapidfuzz", "gonum"}
	case w.metric == "levenshtein" && length <= longestPhrase:
		return []string{"rapidfuzz"}
	case w.metric == "l2" && length <= 3:
		// faiss takes all pairs, and its float32 loses distances as small as a dense cloud's.
		return []string{"pykdtree"}
	case w.metric == "l2" && length <= fewDimensions:
		return []string{"pykdtree", "faiss"}
	}
	return map[string][]string{
		"levenshtein": {"edlib", "rapidfuzz"}, "l1": {"c-scan", "faiss"}, "l2": {"faiss"}, "angular": {"faiss"},
		"haversine": {"pykdtree"}, "jaccard": {"c-inverted"}, "emd": {"pot"}, "msm": {"c-msm"}, "hamming": {"faiss-binary"},
	}[w.metric]
}

// fastestPeer runs each peer of a workload, checks it against our answers, and returns the fastest.
func fastestPeer(ctx context.Context, s settings, folder string, w workload, ours measurement) (best peerRun, err error) {
	in, err := writeInputs(ctx, folder, w)
	if err != nil {
		return best, err
	}
	if err := os.RemoveAll(filepath.Join(folder, "peers")); err != nil {
		return best, err
	}
	if err := os.CopyFS(folder, peerSources); err != nil {
		return best, err
	}
	for _, peer := range peersFor(w, in) {
		if len(s.peers) > 0 && !slices.Contains(s.peers, peer) {
			continue
		}
		var run peerRun
		switch peer {
		case "gonum":
			run, err = gonumTree(ctx, w, in.texts, in.textQueries, s.peerTime)
		case "deletions", "multi-index", "prefixes", "nanoflann":
			run, err = runProgram(ctx, s, folder, peer, w, in, ours.queries)
		default:
			run, err = runPython(ctx, s, folder, peer, w, in)
		}
		if err != nil {
			return best, fmt.Errorf("the peer %s failed; install what it needs, or leave it out of -peers: %w", peer, err)
		}
		run.Peer = peer
		answers, err := readDistances(ours.hits, ours.queries, run.Step)
		if err != nil {
			return best, err
		}
		if err := agree(answers, run); err != nil {
			return best, err
		}
		if best.Peer == "" || run.whole(ours.queries) < best.whole(ours.queries) {
			best = run
		}
	}
	if best.Peer == "" {
		return best, fmt.Errorf("there is no peer for this use of the metric %q", w.metric)
	}
	return best, nil
}

func runPython(ctx context.Context, s settings, folder, peer string, w workload, in inputs) (run peerRun, err error) {
	job, err := json.Marshal(map[string]any{
		"peer": peer, "metric": w.metric, "data": in.data, "queries": in.queries, "join": w.join(),
		"k": w.k, "radius": w.radius, "allowed": s.peerTime.Seconds(),
	})
	if err != nil {
		return run, err
	}
	output := filepath.Join(folder, "peer.json")
	if _, err := execute(exec.CommandContext(ctx, s.python, filepath.Join(folder, "peers", "peers.py"), string(job)), output); err != nil {
		return run, err
	}
	text, err := os.ReadFile(output)
	if err != nil {
		return run, err
	}
	return run, json.Unmarshal(text, &run)
}

// runProgram compiles a peer that does a whole join, from its file to the printed hits.
func runProgram(ctx context.Context, s settings, folder, peer string, w workload, in inputs, queries int) (peerRun, error) {
	const checkedQueries = 100_000
	run := peerRun{Build: math.Inf(1), Step: 1 + queries/checkedQueries, Tolerance: 1e-6}
	program, output := filepath.Join(folder, "peer.exe"), filepath.Join(folder, "peer.tsv")
	compiler := exec.CommandContext(ctx, "c++", "-std=c++17", "-O3", "-march=native", "-o", program, filepath.Join(folder, "peers", peer+".cpp"))
	if _, err := execute(compiler, os.DevNull); err != nil {
		return run, err
	}
	data := in.data
	if in.texts != nil {
		data += ".bytes"
		if err := writeBytePerLetter(data, in.texts); err != nil {
			return run, err
		}
	}
	for range s.repeats {
		seconds, err := execute(exec.CommandContext(ctx, program, data, w.metric, fmt.Sprint(max(float64(w.k), w.radius))), output)
		if err != nil {
			return run, err
		}
		run.Build = min(run.Build, seconds)
	}
	var err error
	run.Distances, err = readDistances(output, queries, run.Step)
	return run, err
}

// agree compares distances and not ids, since peers break ties in their own ways.
func agree(ours [][]float64, theirs peerRun) error {
	if len(theirs.Distances) != len(ours) {
		return fmt.Errorf("%s answered %d queries of %d", theirs.Peer, len(theirs.Distances), len(ours))
	}
	largest := 0.0
	for _, distances := range theirs.Distances {
		largest = slices.Max(append([]float64{largest}, distances...))
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= theirs.Tolerance*largest }
	for i, want := range theirs.Distances {
		if !slices.EqualFunc(ours[i], want, near) {
			return fmt.Errorf("query %d has the distances %v, and under %s %v", i*theirs.Step, ours[i], theirs.Peer, want)
		}
	}
	return nil
}
