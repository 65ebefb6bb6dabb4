package mtree

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/internal/testset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/proptest"
)

// spy keeps the tree that it builds.
type spy struct {
	mam.Method
	tree *tree
}

func (s *spy) Build(b *mam.Builder) (mam.Structure, error) {
	structure, err := s.Method.Build(b)
	s.tree, _ = structure.(*tree)
	return structure, err
}

func TestCheckFindsDamage(t *testing.T) {
	t.Parallel()
	for want, damage := range map[string]func(*tree){
		"outside the radius": func(t *tree) { t.entriesOf(t.root)[0].radius /= 2 },
		"from its parent":    func(t *tree) { t.entries[0].toParent++ },
		"one level under":    func(t *tree) { t.nodes[t.root].level++ },
		"held twice":         func(t *tree) { t.entries[1].slot = t.entries[0].slot },
		"outside ring":       func(t *tree) { t.rings[0].Hi = -1 },
		"has 1 entries":      func(t *tree) { t.nodes[0].count = 1 },
	} {
		method := &spy{Method: New(Options{Capacity: 4, Rings: 2})}
		ix := proptest.Build(t, method, testset.Line{}, testset.Numbers(300, 200))
		require.NoError(t, ix.Check(t.Context()))
		damage(method.tree)
		assert.ErrorContains(t, ix.Check(t.Context()), want)
	}
}
