package proptest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mamushi/mamushi/filters"
	"github.com/mamushi/mamushi/metric"
)

func (v *survey[T]) checkAxioms() error {
	d := v.distances
	for a, row := range d {
		for b, distance := range row {
			switch {
			case !(distance >= 0) || math.IsInf(distance, 1):
				return fmt.Errorf("d(%d,%d) is %v, and must be finite and not negative", a, b, distance)
			case a == b && distance != 0:
				return fmt.Errorf("d(%d,%d) is %v, and must be 0", a, b, distance)
			case b < a && distance != d[b][a]:
				return fmt.Errorf("not symmetric: d(%d,%d) is %v, and d(%d,%d) is %v", a, b, distance, b, a, d[b][a])
			}
		}
	}
	slack := metric.TraitsOf(v.metric).Slack()
	for a := range d {
		for b := range a {
			for c := range v.objects {
				if !slack.Pivot(filters.Exactly(d[a][c]), filters.Exactly(d[b][c])).Contains(d[a][b]) {
					return fmt.Errorf("the triangle inequality fails by more than the declared error: d(%d,%d) = %v, d(%d,%d) = %v, d(%d,%d) = %v",
						a, b, d[a][b], a, c, d[a][c], b, c, d[b][c])
				}
			}
		}
	}
	return nil
}

func (v *survey[T]) checkTraits() error {
	traits := metric.TraitsOf(v.metric)
	for a, row := range v.distances {
		for b, distance := range row {
			if traits.Integer && (distance != math.Trunc(distance) || distance >= 1<<52) {
				return fmt.Errorf("the traits claim Integer, and d(%d,%d) is %v", a, b, distance)
			}
		}
	}
	if traits.Angular {
		if err := v.checkAngles(traits); err != nil {
			return err
		}
	}
	if !traits.Ptolemaic {
		return nil
	}
	// Small sets too, since one far object hides what goes on among the near ones.
	n := len(v.distances)
	for try := range 2 * n {
		chosen := v.random.Perm(n)
		if try > 0 {
			chosen = chosen[:min(n, 4+try%3)]
		}
		f := newFigure(v.distances, chosen, traits)
		if len(chosen) <= 6 && !f.ptolemaic() {
			return fmt.Errorf("the traits claim Ptolemaic or Euclidean, and Ptolemy's inequality fails among objects %v", chosen)
		}
		if traits.Euclidean && !f.euclidean() {
			return fmt.Errorf("the traits claim Euclidean, and no Euclidean space holds objects %v", chosen)
		}
	}
	return nil
}

func (v *survey[T]) checkAngles(traits metric.Traits) error {
	chords := make([][]float64, len(v.distances))
	for a, row := range v.distances {
		for b, angle := range row {
			if angle > traits.Slack().Reach(filters.Exactly(math.Pi), 0).Hi {
				return fmt.Errorf("the traits claim Angular, and d(%d,%d) is %v, above π", a, b, angle)
			}
			chords[a] = append(chords[a], 2*math.Sin(angle/2))
		}
	}
	traits.RelativeError *= math.Pi / 2
	if !newFigure(chords, v.random.Perm(len(chords)), traits).euclidean() {
		return errors.New("the traits claim Angular, and no Euclidean space holds the chords of the distances")
	}
	return nil
}

// figure is the distances among a few objects, scaled so that the largest is 1.
type figure struct {
	sides [][]float64
	error float64 // of a product of two sides
}

func newFigure(distances [][]float64, chosen []int, traits metric.Traits) figure {
	longest := 0x1p-1000
	for _, a := range chosen {
		for _, b := range chosen {
			longest = max(longest, distances[a][b])
		}
	}
	f := figure{sides: make([][]float64, len(chosen))}
	for i, a := range chosen {
		for _, b := range chosen {
			f.sides[i] = append(f.sides[i], distances[a][b]/longest)
		}
	}
	side := 1.2*(traits.RelativeError+traits.AbsoluteError/longest) + 0x1p-48
	f.error = side * (2 + side)
	return f
}

func (f figure) ptolemaic() bool {
	d := f.sides
	for a := range d {
		for b := range a {
			for c := range b {
				for e := range c {
					products := []float64{d[a][b] * d[c][e], d[a][c] * d[b][e], d[a][e] * d[b][c]}
					slices.Sort(products)
					if products[2] > products[0]+products[1]+3*f.error {
						return false
					}
				}
			}
		}
	}
	return true
}

// euclidean reports whether the Gram matrix round the first object is positive
// semidefinite, up to the error. It is if elimination meets only positive pivots
// once the error's bound on an eigenvalue is added to the diagonal.
func (f figure) euclidean() bool {
	if f.error >= 1 {
		return true
	}
	d, n := f.sides, len(f.sides)
	gram := make([][]float64, n)
	for i := range gram {
		for j := range n {
			gram[i] = append(gram[i], (d[0][i]*d[0][i]+d[0][j]*d[0][j]-d[i][j]*d[i][j])/2)
		}
		gram[i][i] += 2 * float64(n) * f.error
	}
	for pivot, top := range gram {
		if !(top[pivot] > 0) {
			return false
		}
		for _, row := range gram[pivot+1:] {
			factor := row[pivot] / top[pivot]
			for j := range row {
				row[j] -= factor * top[j]
			}
		}
	}
	return true
}
