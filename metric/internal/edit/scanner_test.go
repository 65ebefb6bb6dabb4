package edit

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/kernel"
)

func randomLetters(random *rand.Rand, n int) string {
	letters := make([]byte, n)
	for i := range letters {
		letters[i] = byte('a' + random.IntN(26))
	}
	return string(letters)
}

// randomScanner returns a prepared Scanner of n strings.
func randomScanner(damerau bool, n, queryLength, objectLength int) *Scanner {
	random := rand.New(rand.NewPCG(1, 1))
	store := NewStore(damerau)
	for range n {
		store.Append(randomLetters(random, objectLength+random.IntN(4)))
	}
	scanner := store.NewScanner()
	scanner.Prepare(randomLetters(random, queryLength))
	return scanner
}

// countingSink wants everything, and notes the most offers between two calls of Limit.
type countingSink struct {
	distances           map[uint32]float64
	sinceLimit, longest int
}

func (s *countingSink) Limit() float64 {
	s.sinceLimit = 0
	return math.Inf(1)
}

func (s *countingSink) Offer(position uint32, distance float64) float64 {
	s.distances[position] = distance
	s.sinceLimit++
	s.longest = max(s.longest, s.sinceLimit)
	return math.Inf(1)
}

// measureEveryWay checks a scan, and the two calls that an index makes, against single distances.
func measureEveryWay(t *testing.T, s *Scanner) *countingSink {
	t.Helper()
	n := s.store.Len()
	positions, limits := make([]uint32, n), make([]float64, n)
	for i := range positions {
		positions[i], limits[i] = uint32(i), 1e6
	}
	sink := &countingSink{distances: map[uint32]float64{}}
	s.Scan(0, uint32(n), sink)
	unlimited, limited := make([]float64, n), make([]float64, n)
	s.Distances(positions, math.Inf(1), unlimited)
	s.DistancesWithin(positions, limits, limited)

	distance := Levenshtein
	if s.store.damerau {
		distance = Damerau
	}
	for i, position := range positions {
		want := distance(s.text(), s.store.view(position), math.Inf(1))
		require.Equal(t, []float64{want, want, want}, []float64{sink.distances[position], unlimited[i], limited[i]})
	}
	return sink
}

// The band would fill a table of the query's length squared.
func TestALongQueryDoesNotPadShortStrings(t *testing.T) {
	t.Parallel()
	for _, damerau := range []bool{false, true} {
		s := randomScanner(damerau, 100, 20_000, 6)
		measureEveryWay(t, s)
		assert.False(t, s.ready.band, "the band was prepared")
		assert.Empty(t, s.table.a, "Damerau's table was prepared")
	}
}

func TestStringsOfLikeLengthsTakeTheBand(t *testing.T) {
	t.Parallel()
	s := randomScanner(false, 20, 500, 450)
	measureEveryWay(t, s)
	assert.Equal(t, kernel.Active() != kernel.Go, s.ready.band)
}

func TestAScanOfLongStringsReadsItsLimitOften(t *testing.T) {
	t.Parallel()
	for _, damerau := range []bool{false, true} {
		sink := measureEveryWay(t, randomScanner(damerau, 300, 8, 20_000))
		assert.LessOrEqual(t, sink.longest, kernel.EditBandLanes)
	}
}
