package metric

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mamushi/mamushi/metric/internal/transport"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

// costTolerance forgives costs that were rounded to float32, or to seven digits.
const costTolerance = 1e-6

// shortestCosts checks that costs are a metric, and returns them with the faults of rounding mended.
func shortestCosts(costs [][]float64) ([][]float64, error) {
	if err := checkCosts(costs); err != nil {
		return nil, err
	}
	shortest := make([][]float64, len(costs))
	for i, row := range costs {
		shortest[i] = slices.Clone(row)
		for j := range row {
			shortest[i][j] = min(row[j], costs[j][i])
		}
	}
	// Floyd and Warshall's method, on the lower triangle.
	for via, onward := range shortest {
		for i, row := range shortest {
			first := onward[i]
			for j, direct := range row[:i] {
				detour := first + onward[j]
				if detour >= direct {
					continue
				}
				if detour < costs[i][j]*(1-costTolerance) {
					return nil, fmt.Errorf("the costs are no metric: row %d, column %d is %v, but the way through bin %d costs %v; if they are squares, take their roots",
						i+1, j+1, costs[i][j], via+1, detour)
				}
				row[j], shortest[j][i] = detour, detour
			}
		}
	}
	return shortest, nil
}

func checkCosts(costs [][]float64) error {
	switch {
	case len(costs) == 0:
		return errors.New("the matrix of costs is empty")
	case len(costs) > transport.MaxBins:
		return fmt.Errorf("the matrix of costs has %d rows, above the limit of %d", len(costs), transport.MaxBins)
	}
	for i, row := range costs {
		if len(row) != len(costs) {
			return fmt.Errorf("the matrix of costs must be square, but has %d rows, and row %d has length %d", len(costs), i+1, len(row))
		}
		for j, x := range row {
			switch {
			case !(x >= 0 && x <= vector.MaxCoordinate):
				return fmt.Errorf("row %d, column %d is %v, but a cost must be from 0 to 1e300", i+1, j+1, x)
			case j == i && x != 0:
				return fmt.Errorf("the costs are no metric: row %d, column %[1]d is %v, but staying in a bin must cost 0", i+1, x)
			case j < i && min(x, costs[j][i]) < max(x, costs[j][i])*(1-costTolerance):
				return fmt.Errorf("the costs are no metric: row %d, column %d is %v, but row %[2]d, column %[1]d is %[4]v", i+1, j+1, x, costs[j][i])
			}
		}
	}
	return nil
}
