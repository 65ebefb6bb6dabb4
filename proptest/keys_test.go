package proptest

import (
	"iter"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/mamushi/mamushi/metric"
)

// shortKeys is edit distance with the keys of a radius that is one too small.
type shortKeys struct{ metric.Metric[string] }

func (m shortKeys) NewStore() metric.Store[string] { return shortKeysStore{metric.NewStore(m.Metric)} }

type shortKeysStore struct{ metric.Store[string] }

func (s shortKeysStore) Keys(radius float64) iter.Seq[metric.Keys[string]] {
	return metric.KeysOf(s.Store, max(0, radius-1))
}

func TestCatchesKeysThatLoseAPair(t *testing.T) {
	report := failure(t, func(t testing.TB) {
		Metric(t, metric.Metric[string](shortKeys{metric.Levenshtein()}), rapid.StringMatching("[abc]{2,6}"), Options{})
	})
	assert.Regexp(t, "of the keys for radius .*: (object \\d+, as a query, shares no key|the signature)", report)
}
