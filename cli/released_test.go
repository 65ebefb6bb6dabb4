package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The files were written by release 8096016, and must never be made again.
func TestReleasedCheckpointsResume(t *testing.T) {
	t.Parallel()
	data := writeTemporary(t, "points.csv", "0,0\n1,0\n3,0\n7,0\n15,0\n")
	for name, metric := range map[string]string{"command.ckpt": "--metric-command=ruler", "l1.ckpt": "--metric=l1"} {
		released, err := os.ReadFile("testdata/released/" + name)
		require.NoError(t, err)
		join := []string{"join", data, "-k", "2", metric}
		want := output(t, join...)
		join = append(join, "--checkpoint", writeTemporary(t, name, string(released)))
		for range 2 {
			var stdout, stderr strings.Builder
			require.Zero(t, Run(t.Context(), join, nil, &stdout, &stderr), &stderr)
			assert.Regexp(t, `resuming from 1\d distances`, stderr.String())
			assert.Equal(t, want, stdout.String())
		}
	}
}
