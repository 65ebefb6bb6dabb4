package main

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPlacesOutlastARestart(t *testing.T) {
	path := filepath.Join(t.TempDir(), "places")
	c, err := open(t.Context(), path)
	require.NoError(t, err)
	ask := func(method, target string, want int) string {
		w := httptest.NewRecorder()
		routes(c).ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), method, target, nil))
		require.Equal(t, want, w.Code, w.Body)
		return w.Body.String()
	}
	ask("PUT", "/places/Oslo?at=0,0", http.StatusOK)
	ask("PUT", "/places/Oslo?at=59.9,10.7", http.StatusOK)
	ask("PUT", "/places/Lima?at=-12,-77", http.StatusOK)
	ask("PUT", "/places/Nowhere?at=120,0", http.StatusBadRequest)
	ask("DELETE", "/places/Lima", http.StatusOK)
	require.NoError(t, c.Close())

	c, err = open(t.Context(), path)
	require.NoError(t, err)
	defer c.Close()
	assert.JSONEq(t, `[{"Key": "Oslo", "Distance": 0}]`, ask("GET", "/near?at=59.9,10.7", http.StatusOK))
	assert.Contains(t, ask("GET", "/status", http.StatusOK), `"Live":1,`)
}
