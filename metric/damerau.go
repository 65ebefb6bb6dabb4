package metric

import (
	"math"

	"github.com/mamushi/mamushi/metric/internal/edit"
)

// Damerau returns the unrestricted Damerau-Levenshtein distance: [Levenshtein] with one
// more edit, the swap of two neighbours. Swapped symbols may be edited again, so "xy" is
// 2 from "yzx". Forbidding that, as optimal string alignment does, gives no metric.
func Damerau() Metric[string] { return damerau{} }

type damerau struct{ editObjects }

func (damerau) String() string { return "damerau" }

func (d damerau) Distance(a, b string) float64 { return d.DistanceWithin(a, b, math.Inf(1)) }

func (damerau) DistanceWithin(a, b string, limit float64) float64 { return edit.Damerau(a, b, limit) }

// NewStore returns the store of Levenshtein. Its filters on letter counts hold here too,
// since a swap changes no count.
func (damerau) NewStore() Store[string] { return editStore{edit.NewStore(true)} }
