package metric

import (
	"fmt"
	"math"
	"unicode/utf8"
)

// StringHamming returns the number of positions at which two strings hold different
// code points, as for barcodes. The strings of one space have the same number of code
// points. Stray bytes count as under [Levenshtein].
func StringHamming() Metric[string] { return stringHamming{} }

type stringHamming struct{ editObjects }

func (stringHamming) String() string { return "hamming" }

// Cost is for barcodes, of a few dozen symbols.
func (stringHamming) Cost() Cost { return Cost{Full: 50, Cut: 25} }

func (m stringHamming) Distance(a, b string) float64 { return m.DistanceWithin(a, b, math.Inf(1)) }

// DistanceWithin counts what one string has beyond the other's end as differing, which keeps it a metric.
func (stringHamming) DistanceWithin(a, b string, limit float64) float64 {
	differing := 0
	for a != "" && b != "" {
		m, n := 1, 1
		if a[0]|b[0] >= utf8.RuneSelf {
			_, m = utf8.DecodeRuneInString(a)
			_, n = utf8.DecodeRuneInString(b)
		}
		if a[0] != b[0] || m+n > 2 && a[:m] != b[:n] {
			differing++
			if float64(differing) > limit {
				return float64(differing)
			}
		}
		a, b = a[m:], b[n:]
	}
	return float64(differing + utf8.RuneCountInString(a) + utf8.RuneCountInString(b))
}

func (stringHamming) Validate(object, like string) error {
	if have, want := utf8.RuneCountInString(object), utf8.RuneCountInString(like); have != want {
		return fmt.Errorf("the string's length is %d, where the others' is %d; for strings of any length, use levenshtein", have, want)
	}
	return nil
}
