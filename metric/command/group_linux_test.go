package command_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAnInterruptionLeavesNoProcessBehind(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"hang", "wrapper"} {
		pids := interrupt(t, mode)
		require.Len(t, pids, 3)
		for _, pid := range pids {
			assert.Eventually(t, func() bool {
				status, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
				return err != nil || strings.Contains(string(status), ") Z ") // an orphan may wait to be reaped
			}, 20*time.Second, time.Millisecond, mode)
		}
	}
}
