package durable

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var kills = flag.Int("kills", 8, "how often TestKill kills its writer")

const (
	killWriters   = 4
	keysPerWriter = 1000
)

// The test binary is its own writer.
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "writer" {
		writeUntilKilled(os.Args[2])
	}
	os.Exit(m.Run())
}

// step is a writer's nth Apply. It puts n under the writer's counter and two other keys, and deletes one.
func step(writer, n int) []change {
	counter, object := writer*keysPerWriter, []float64{float64(n), float64(writer)}
	key := func(stride int) int { return counter + 1 + n*stride%(keysPerWriter-1) }
	return []change{{Key: key(1), Object: object}, {Key: key(5), Delete: true}, {Key: key(7), Object: object}, {Key: counter, Object: object}}
}

func stepsDone(c *points, writer int) int {
	if counter, ok := c.Get(writer * keysPerWriter); ok {
		return int(counter[0])
	}
	return 0
}

// writeUntilKilled prints each step that has been acknowledged. A snapshot is nearly always under way.
func writeUntilKilled(folder string) {
	c, err := Open[int](context.Background(), folder, l2, options{SnapshotEvery: 16})
	if err != nil {
		log.Fatal(err)
	}
	for writer := range killWriters {
		go func() {
			for n := stepsDone(c, writer) + 1; ; n++ {
				if err := c.Apply(context.Background(), step(writer, n)...); err != nil {
					log.Fatal(err)
				}
				fmt.Println(writer, n)
			}
		}()
	}
	select {}
}

func TestKill(t *testing.T) {
	t.Parallel()
	folder, random := t.TempDir(), rand.New(rand.NewPCG(5, 6))
	want, inSnapshot := map[int][]float64{}, 0
	var done [killWriters]int
	for round := range *kills {
		// Every fourth kill may come while the writer is still opening.
		acknowledged := killWriter(t, folder, round%4 != 0, time.Duration(random.IntN(40_000))*time.Microsecond)
		if entries, _ := os.ReadDir(folder); len(entries) > 2 {
			inSnapshot++
		}
		c := open(t, folder, 0)
		for writer := range killWriters {
			found, least := stepsDone(c, writer), max(done[writer], acknowledged[writer])
			require.Contains(t, []int{least, least + 1}, found, "only the step under way may be there unacknowledged")
			for n := done[writer] + 1; n <= found; n++ {
				for _, made := range step(writer, n) {
					want[made.Key] = made.Object
					if made.Delete {
						delete(want, made.Key)
					}
				}
			}
			done[writer] = found
		}
		require.Equal(t, want, contents(c), "after kill %d", round)
		require.NoError(t, c.Close())
	}
	t.Logf("%d kills, %d of them during a snapshot; steps of each writer: %v", *kills, inSnapshot, done)
}

func killWriter(t *testing.T, folder string, awaitFirst bool, delay time.Duration) (acknowledged [killWriters]int) {
	process := exec.CommandContext(t.Context(), os.Args[0], "writer", folder)
	var stderr strings.Builder
	process.Stderr = &stderr
	pipe, err := process.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, process.Start())
	out := bufio.NewReader(pipe)
	if awaitFirst {
		_, _ = out.Peek(1)
	}
	time.AfterFunc(delay, func() { _ = process.Process.Kill() })
	for {
		var writer, n int
		if _, err := fmt.Fscanln(out, &writer, &n); err != nil {
			break
		}
		acknowledged[writer] = n
	}
	require.Error(t, process.Wait())
	require.Empty(t, stderr.String())
	return acknowledged
}
