package cli

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/mamushi/mamushi/internal/atomicfile"
)

// gapScript is a slow metric on numbers. It runs the file named fault before each answer.
const gapScript = `n=0
while IFS='[],' read -r _ _ a _ _ b _; do
	n=$((n+1)) d=$((a > b ? a - b : b - a))
	. "${0%/*}/fault"
	echo $d
done
`

// strayAt writes a number in place of the nth answer, and each answer one line late from then on.
// That is how a slow program that has printed a stray number looks, with no need for a clock.
func strayAt(n int) string {
	return fmt.Sprintf(`if [ $n -ge %d ]; then held=$d d=${late:-7}; late=$held; trap 'echo $late' EXIT; fi`, n)
}

// job is a folder with data and gapScript.
type job struct {
	t   *testing.T
	dir string
}

func newJob(t *testing.T) job {
	j := job{t, t.TempDir()}
	var data strings.Builder
	for i := range 40 {
		fmt.Fprintln(&data, i*i*7%101)
	}
	j.write("data.csv", data.String())
	j.write("gap.sh", gapScript)
	j.write("fault", "")
	return j
}

func (j job) path(name string) string { return filepath.Join(j.dir, name) }

func (j job) write(name, content string) {
	require.NoError(j.t, os.WriteFile(j.path(name), []byte(content), 0o600))
}

func (j job) read(name string) string {
	content, err := os.ReadFile(j.path(name))
	require.NoError(j.t, err)
	return string(content)
}

// args takes @ for the folder.
func (j job) args(line string) []string {
	return append(strings.Fields(strings.ReplaceAll(line, "@", j.dir+"/")), "--metric-command", "sh "+j.path("gap.sh"))
}

func (j job) run(line string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = Run(j.t.Context(), j.args(line), strings.NewReader(""), &out, &errs)
	return status, out.String(), errs.String()
}

func TestAProgramOutOfStepPublishesNothing(t *testing.T) {
	t.Parallel()
	j := newJob(t)
	output(t, j.args("build @data.csv -o @index.mam --index vptree")...)
	before := j.read("index.mam")
	j.write("fault", strayAt(12))
	for _, line := range []string{
		"add @index.mam @data.csv", "build @data.csv -o @index.mam --index vptree --threads 1",
		"join @data.csv -k 2 --index seqfile --stats @stats.json", "group @data.csv --radius 2 --index seqfile",
		"search @data.csv -q 5 --index seqfile --threads 1", "search @data.csv --queries @data.csv --group 1 --index seqfile --threads 1",
		"inspect @data.csv --sample 50",
	} {
		status, stdout, stderr := j.run(line)
		assert.Equal(t, 1, status, line)
		assert.Empty(t, stdout, line)
		assert.Regexp(t, "out of step|more lines than it was sent", stderr, line)
		assert.Equal(t, before, j.read("index.mam"), line)
	}
	assert.NoFileExists(t, j.path("stats.json"))
}

const resumable = "join @data.csv -k 2 --index seqfile --threads 1 --checkpoint @join.ckpt"

func TestAProgramOutOfStepDoesNotPoisonACheckpoint(t *testing.T) {
	t.Parallel()
	j := newJob(t)
	want := output(t, j.args("join @data.csv -k 2")...)
	j.write("fault", strayAt(300))
	status, _, _ := j.run(resumable)
	require.Equal(t, 1, status)
	j.write("fault", "")
	assert.Equal(t, want, output(t, j.args(resumable)...))
}

func TestACheckpointIsRefusedOnceItsScriptChanges(t *testing.T) {
	t.Parallel()
	j := newJob(t)
	output(t, j.args(resumable)...)
	j.write("fault", `[ $d -le 95 ] || d=95`) // a file that the command does not name
	status, _, stderr := j.run(resumable)
	assert.Equal(t, 1, status)
	assert.Contains(t, stderr, "which are now 95 apart")

	j.write("fault", "")
	j.write("gap.sh", gapScript+"# edited\n")
	status, _, stderr = j.run(resumable)
	assert.Equal(t, 1, status)
	assert.Contains(t, stderr, "a file that --metric-command names has changed")
}

func TestACheckpointHasOneJobAndTellsOfDamage(t *testing.T) {
	t.Parallel()
	j := newJob(t)
	want := output(t, j.args(resumable)...)
	unlock, _, err := atomicfile.TryLock(j.path("join.ckpt"))
	require.NoError(t, err)
	status, _, stderr := j.run(resumable)
	unlock()
	assert.Equal(t, 1, status)
	assert.Contains(t, stderr, "another job is using it")

	const header = 53
	damaged := []byte(j.read("join.ckpt"))
	damaged[header+15] ^= 1
	j.write("join.ckpt", string(damaged))
	_, stdout, stderr := j.run(resumable + " --quiet")
	assert.Equal(t, want, stdout)
	assert.Contains(t, stderr, fmt.Sprintf("dropped its last %d bytes", len(damaged)-header))
}

func TestBuildWaitsForAnUpdateAndRespectsTheMode(t *testing.T) {
	t.Parallel()
	j := newJob(t)
	const build = "build @data.csv -o @index.mam --index seqfile"
	j.write("index.mam", "old")
	unlock, _, err := atomicfile.TryLock(j.path("index.mam"))
	require.NoError(t, err)
	notes, stderr := io.Pipe()
	go func() {
		defer stderr.Close()
		assert.Zero(t, Run(t.Context(), j.args(build), nil, io.Discard, stderr))
	}()
	first, _ := bufio.NewReader(notes).ReadString('\n')
	assert.Contains(t, first, "waiting for another update")
	j.write("index.mam", "updated")
	unlock()
	_, _ = io.Copy(io.Discard, notes)
	assert.True(t, strings.HasPrefix(j.read("index.mam"), savedMagic))

	require.NoError(t, os.Chmod(j.path("index.mam"), 0o444))
	for _, line := range []string{build, "add @index.mam @data.csv"} {
		status, _, stderr := j.run(line)
		assert.Equal(t, 1, status)
		assert.Contains(t, stderr, "read-only")
	}
}

func TestAProgramEndsWithUsOnAHangUp(t *testing.T) {
	t.Parallel()
	j := newJob(t)
	j.write("fault", "echo $$ >&2; sleep 30")
	// Under nohup the command would inherit an ignored SIGHUP. It does not inherit a handler.
	hangUps := make(chan os.Signal, 1)
	signal.Notify(hangUps, syscall.SIGHUP)
	defer signal.Stop(hangUps)
	process := exec.CommandContext(t.Context(), "mamushi", j.args("join @data.csv --quiet --threads 1 --index seqfile")...)
	stderr, err := process.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, process.Start())
	var pid int
	_, err = fmt.Fscan(stderr, &pid)
	require.NoError(t, err)
	require.NoError(t, process.Process.Signal(syscall.SIGHUP))
	require.EqualError(t, process.Wait(), "exit status 130")
	assert.Eventually(t, func() bool {
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		return err != nil || strings.Contains(string(status), ") Z ")
	}, 10*time.Second, time.Millisecond)
}

func TestCompareEscapesANameOnATerminal(t *testing.T) {
	t.Parallel()
	data := writeTemporary(t, "red\x1b[31m\u009b.csv", strings.Repeat("1\n2\n5\n", 10))
	for _, format := range []string{"tsv", "csv", "jsonl"} {
		screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
		if err != nil {
			t.Skip("needs a pseudo-terminal")
		}
		t.Cleanup(func() { screen.Close() })
		require.NoError(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
		number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
		require.NoError(t, err)
		terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
		require.NoError(t, err)
		go func() {
			defer terminal.Close()
			assert.Zero(t, Run(t.Context(), []string{"compare", data, "-k", "1", "--index", "seqfile", "--format", format}, nil, terminal, io.Discard))
		}()
		shown, _ := io.ReadAll(screen) // it ends in an error once the terminal is closed
		assert.Contains(t, string(shown), `[31m\u009b.csv`, format)
		assert.NotContains(t, string(shown), "\x1b", format)
	}
}
