package main

import (
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestWordsRunBesideGonum(t *testing.T) {
	var out strings.Builder
	s := settings{names: []string{"words"}, peers: []string{"gonum"}, objects: 5000, repeats: 1, peerTime: time.Second}
	require.NoError(t, run(t.Context(), s, &out))
	require.Regexp(t, `\| words \| gonum \|.*×\*\* \| .*× \|`, out.String())

	s.saved = s.names
	require.NoError(t, run(t.Context(), s, &out))
	require.Contains(t, out.String(), "| words-saved | gonum |")

	s.peers = []string{"faiss"}
	require.ErrorContains(t, run(t.Context(), s, &out), "no peer")

	s.names = []string{"wrods"}
	require.ErrorContains(t, run(t.Context(), s, &out), `no workload "wrods"`)
}

func TestAnswersMustAgree(t *testing.T) {
	theirs := peerRun{Peer: "peer", Step: 2, Distances: [][]float64{{1, 10}, nil}, Tolerance: 0.01}
	require.NoError(t, agree([][]float64{{1.05, 10}, nil}, theirs))
	require.ErrorContains(t, agree([][]float64{{1.2, 10}, nil}, theirs), "query 0")
	require.ErrorContains(t, agree([][]float64{{1, 10}, {3}}, theirs), "query 2")
	require.ErrorContains(t, agree([][]float64{{1, 10}}, peerRun{Peer: "peer"}), "0 queries of 1")
}

func TestJoinsAgreeWithTheirPeers(t *testing.T) {
	if _, err := exec.LookPath("c++"); err != nil {
		t.Skip("the peers need a C++ compiler")
	}
	var out strings.Builder
	s := settings{names: []string{"hashes64-r8", "barcodes-r2", "sets-0.2"}, objects: 5000, repeats: 1}
	require.NoError(t, run(t.Context(), s, &out))
	require.Equal(t, len(s.names), strings.Count(out.String(), "×"))
}
