package metric_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/metric"
)

// costlyScan measures from one of some objects to the others.
type costlyScan struct {
	name     string
	prepared metric.Prepared[[]float64]
	objects  [][]float64
}

func costlyScans(t testing.TB) (scans []costlyScan) {
	random := rand.New(rand.NewPCG(9, 10))
	add := func(m metric.Metric[[]float64], err error, draw func() []float64) {
		require.NoError(t, err)
		scan := costlyScan{name: fmt.Sprint(m), prepared: m.(metric.Preparer[[]float64]).NewPrepared()}
		for range 50 {
			scan.objects = append(scan.objects, draw())
		}
		scans = append(scans, scan)
	}
	for _, side := range []int{8, 16} {
		m, err := metric.GridEMD[float64](side, side)
		add(m, err, func() []float64 { return drawHistogram(random, side*side) })
	}
	m, err := metric.MSM[float64](1)
	add(m, err, func() []float64 { return drawWalk(random, 100, 1, 1) })
	m, err = metric.Frechet[float64](2)
	add(m, err, func() []float64 { return drawWalk(random, 100, 2, 1) })
	return scans
}

func TestCostlyMetricsAllocateNothingOnceWarm(t *testing.T) {
	for _, s := range costlyScans(t) {
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			s.prepared.Prepare(s.objects[0])
			for _, object := range s.objects[:10] {
				s.prepared.DistanceWithin(object, s.prepared.DistanceWithin(object, math.Inf(1))*0.9)
			}
		}), s.name)
	}
}

func TestCostlyMetricsStopEarly(t *testing.T) {
	t.Parallel()
	for _, s := range costlyScans(t) {
		s.prepared.Prepare(s.objects[0])
		for _, object := range s.objects[1:10] {
			if distance := s.prepared.DistanceWithin(object, math.Inf(1)); distance > 0 {
				assert.Less(t, s.prepared.DistanceWithin(object, distance/4), distance, s.name)
			}
		}
	}
}

func BenchmarkCostlyDistance(b *testing.B) {
	for _, s := range costlyScans(b) {
		b.Run(s.name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				s.prepared.Prepare(s.objects[i/len(s.objects)%len(s.objects)])
				s.prepared.DistanceWithin(s.objects[i%len(s.objects)], math.Inf(1))
			}
		})
	}
}
