package dsat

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
		"whose radius is": func(t *tree) { t.nodes[0].radius /= 2 },
		"its pivots are":  func(t *tree) { t.pivots[len(t.pivots)-1]++ },
		"timestamp":       func(t *tree) { t.nodes[1].time = 0 },
		"held twice":      func(t *tree) { t.nodes[2].slot = t.nodes[1].slot },
		"guest":           func(t *tree) { t.overflow[0][0].distance = 1 },
		"its subtree has": func(t *tree) { t.nodes[0].size++ },
	} {
		method := &spy{Method: New(Options{Arity: 3})}
		ix := proptest.Build(t, method, testset.Line{}, testset.Numbers(300, 200))
		require.NoError(t, ix.Check(t.Context()))
		damage(method.tree)
		assert.ErrorContains(t, ix.Check(t.Context()), want)
	}
}

func TestATieGoesToTheOldestChild(t *testing.T) {
	t.Parallel()
	assert.Equal(t, 1, nearest([]float64{3, 2, 2, 4, 2}))
}
