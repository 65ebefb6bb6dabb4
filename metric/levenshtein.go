package metric

import (
	"math"
	"unsafe"

	"github.com/mamushi/mamushi/metric/internal/edit"
)

// Levenshtein returns the edit distance: the fewest insertions, deletions and
// substitutions of code points that turn one string into the other.
//
// Strings are compared as they are, with no folding of case or normalisation. A byte
// that is no part of valid UTF-8 counts as one symbol, equal only to the same stray
// byte, so only equal strings are at distance zero.
func Levenshtein() Metric[string] { return levenshtein{} }

type levenshtein struct{ editObjects }

func (levenshtein) String() string { return "levenshtein" }

func (l levenshtein) Distance(a, b string) float64 { return l.DistanceWithin(a, b, math.Inf(1)) }

func (levenshtein) DistanceWithin(a, b string, limit float64) float64 {
	return edit.Levenshtein(a, b, limit)
}

func (levenshtein) NewPrepared() Prepared[string] { return new(edit.Query) }

func (levenshtein) NewStore() Store[string] { return editStore{edit.NewStore(false)} }

func (levenshtein) LendObject(_ string, data []byte) (string, error) {
	return unsafe.String(unsafe.SliceData(data), len(data)), nil
}

// editObjects is what the edit distances have in common.
type editObjects struct{}

func (editObjects) Traits() Traits { return Traits{Integer: true} }

func (editObjects) AppendObject(data []byte, object string) ([]byte, error) {
	return append(data, object...), nil
}

func (editObjects) DecodeObject(data []byte) (string, error) { return string(data), nil }
