package command_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/mamushi/mamushi/metric/command"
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

func TestAStoppedCommandGetsItsOwnNote(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	notes := make(chan string, 3)
	// Reading the terminal stops a child too, but a test may have no terminal.
	program, err := command.New(ctx, []string{"sh", "-c", "kill -STOP $$"}, command.Options{Patience: time.Second, Note: func(message string) { notes <- message }})
	require.NoError(t, err)
	go command.Metric[int](program).Distance(1, 2)
	assert.Contains(t, <-notes, "has been stopped, as happens when it prompts on the terminal")
	cancel()
	assert.ErrorIs(t, program.Close(), context.Canceled)
}

func TestCheckFindsAnswersThatComeLate(t *testing.T) {
	t.Parallel()
	const (
		start = `while IFS='[,]' read -r _ a b _; do d=$((a != b)); `
		late  = start + `set -- "$@" $d; echo $1; shift; done`
	)
	for script, inStep := range map[string]bool{
		start + "echo $d; done": true, start + "echo $d.001; done": true,
		"set -- 1; " + late: false, "set -- 0; " + late: false, "set -- 1 1; " + late: false, "set -- 1 1 1 1; " + late: false,
	} {
		program, err := command.New(t.Context(), []string{"sh", "-c", script}, command.Options{})
		require.NoError(t, err)
		for i := range 6 {
			command.Metric[int](program).Distance(-1, i)
		}
		assert.Equal(t, inStep, program.Check() == nil, script)
		assert.Equal(t, inStep, program.Close() == nil, script)
	}
}
