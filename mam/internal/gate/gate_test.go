package gate

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAWriterThatMeetsAReaderSharesTheGate(t *testing.T) {
	t.Parallel()
	var g Gate
	g.Enter().Leave()
	require.True(t, g.Claim())
	g.Release()
	pass := g.Enter()
	assert.False(t, g.Claim())
	pass.Leave()
	assert.False(t, g.Claim())
}

func TestAReaderThatMeetsAWriterStopsItsChanges(t *testing.T) {
	t.Parallel()
	var g Gate
	require.True(t, g.Claim())
	assert.True(t, g.Exclusively(func() {}))
	pass := g.Enter()
	assert.True(t, pass.Busy)
	pass.Leave()
	assert.False(t, g.Exclusively(func() {}))

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, g.Freeze(ended), context.Canceled)
	g.Release()
	assert.NoError(t, g.Freeze(ended))
	assert.False(t, g.Enter().Busy)
}
