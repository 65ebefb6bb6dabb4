package metric

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mamushi/mamushi/metric/internal/transport"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

// EMD returns the earth mover's distance between histograms, each scaled to sum to 1:
// the least work that turns one into the other, where costs[i][j] is the work of moving
// a unit from bin i to bin j. No coordinate may be negative, nor all zero.
//
// The costs must be a metric on at most 4,096 bins, which takes O(bins³) to check, and
// are not kept. A cost may exceed that of a detour, or of the way back, by one part in
// a million, as rounded numbers do. The cheaper way then counts.
func EMD[E Number](costs [][]float64) (Metric[[]E], error) {
	shortest, err := shortestCosts(costs)
	if err != nil {
		return nil, fmt.Errorf("emd: %w", err)
	}
	checksum := sha256.New()
	var encoded []byte
	for _, row := range costs {
		encoded = encoded[:0]
		for _, x := range row {
			encoded = binary.LittleEndian.AppendUint64(encoded, math.Float64bits(math.Abs(x))) // −0 becomes 0
		}
		checksum.Write(encoded)
	}
	return newEMD[E](fmt.Sprintf("emd:checksum=%x", checksum.Sum(nil)[:8]), transport.NewMatrix(shortest)), nil
}

// GridEMD is [EMD] between images, or arrays with any number of axes: GridEMD[uint8](8, 8).
// The cost is the Euclidean distance between cells, which are 1 apart and are listed with
// the last axis running fastest. There may be at most 4,096.
func GridEMD[E Number](shape ...int) (Metric[[]E], error) {
	cells, sides := 1, make([]string, len(shape))
	for i, side := range shape {
		sides[i] = strconv.Itoa(side)
		cells = min(cells*min(max(side, 0), transport.MaxBins+1), transport.MaxBins+1)
	}
	name := strings.Join(sides, "x")
	if len(shape) == 0 || cells < 1 || cells > transport.MaxBins {
		return nil, fmt.Errorf("emd: the grid is %q, but must have from 1 to %d cells", name, transport.MaxBins)
	}
	return newEMD[E]("emd:grid="+name, transport.NewGrid(shape)), nil
}

type emd[E Number] struct {
	vector.Codec[E]
	byPreparing[[]E]
	name   string
	ground *transport.Ground
}

func newEMD[E Number](name string, ground *transport.Ground) *emd[E] {
	m := &emd[E]{name: name, ground: ground}
	m.prepareWith(m)
	return m
}

func (m *emd[E]) String() string { return m.name }

func (m *emd[E]) Validate(object, _ []E) error {
	if len(object) != m.ground.Bins() {
		return fmt.Errorf("the histogram has %d bins, but %s has %d", len(object), m.name, m.ground.Bins())
	}
	return jensenShannon[E]{}.Validate(object, object)
}

// Traits hold for the histograms as they were rounded, between which the plan is exactly
// optimal. What is left is the rounding of the costs and of the result.
func (m *emd[E]) Traits() Traits {
	return Traits{RelativeError: vector.RelativeError, AbsoluteError: m.ground.Resolution() + math.SmallestNonzeroFloat64}
}

func (m *emd[E]) NewPrepared() Prepared[[]E] {
	bins := m.ground.Bins()
	return &emdQuery[E]{ground: m.ground, solver: transport.NewSolver(m.ground), query: make([]int64, bins), object: make([]int64, bins)}
}

type emdQuery[E Number] struct {
	ground        *transport.Ground
	solver        *transport.Solver
	query, object []int64
	valid         bool
}

func (e *emdQuery[E]) Prepare(query []E) { e.valid = transport.Scale(e.ground, e.query, query) }

func (e *emdQuery[E]) DistanceWithin(object []E, limit float64) float64 {
	if !e.valid || !transport.Scale(e.ground, e.object, object) {
		return math.NaN()
	}
	return e.solver.Distance(e.query, e.object, limit)
}
