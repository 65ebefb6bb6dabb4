package cli

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// rulerMain is a metric in another program: the difference of two objects' sizes, which
// are lengths or first numbers. "ruler squared" is no metric. Any other argument is what
// it answers for the sizes 13 and 2, but "die" ends it there.
func rulerMain() {
	fault := strings.Join(os.Args[1:], " ")
	size := func(object any) float64 {
		if text, ok := object.(string); ok {
			return float64(len([]rune(text)))
		}
		if first, ok := object.([]any)[0].(float64); ok {
			return first
		}
		return float64(len(object.([]any)))
	}
	for in := bufio.NewScanner(os.Stdin); in.Scan(); {
		var pair [2]any
		if err := json.Unmarshal(in.Bytes(), &pair); err != nil {
			panic(err)
		}
		switch a, b := size(pair[0]), size(pair[1]); {
		case fault == "squared":
			fmt.Println((a - b) * (a - b))
		case fault == "" || min(a, b) != 2 || max(a, b) != 13:
			fmt.Println(math.Abs(a - b))
		case fault == "die":
			fmt.Fprintln(os.Stderr, "ruler: broken")
			os.Exit(3)
		default:
			fmt.Println(fault)
		}
	}
}

func TestThePythonExample(t *testing.T) {
	t.Parallel()
	if exec.CommandContext(t.Context(), "python3", "-c", "").Run() != nil {
		t.Skip("needs python3")
	}
	var stdout, stderr strings.Builder
	args := []string{"search", "-", "-q", "3,0", "--index", "seqfile", "--metric-command", "python3 ../examples/canberra.py"}
	require.Zero(t, Run(t.Context(), args, strings.NewReader("1,5\n1,0\n"), &stdout, &stderr), stderr.String())
	assert.Regexp(t, "\n0\t1\t1\t0.5\t.*\n0\t2\t0\t1.5\t", stdout.String())
}

func TestSplitWords(t *testing.T) {
	t.Parallel()
	for line, want := range map[string][]string{
		" ":                          nil,
		" python3\t emd.py ":         {"python3", "emd.py"},
		`run 'a b'"c d" '' e\ f`:     {"run", "a bc d", "", "e f"},
		`run "it's \"x\"" 'a\' \'`:   {"run", `it's "x"`, `a\`, "'"},
		`C:\py\python "\\host\a b"`:  {`C:\py\python`, `\\host\a b`},
		"run $HOME *.py; à|b > `id`": {"run", "$HOME", "*.py;", "à|b", ">", "`id`"},
	} {
		got, err := splitWords(line)
		require.NoError(t, err)
		assert.Equal(t, want, got, line)
	}
	_, err := splitWords(`run "a`)
	assert.ErrorContains(t, err, "not closed")
}
