package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/mamushi/mamushi/internal/atomicfile"
	"github.com/mamushi/mamushi/internal/escape"
	"golang.org/x/term"
)

// progressDelay keeps bars from flashing by in quick work.
const progressDelay = 300 * time.Millisecond

// console is a command's streams. Results go to stdout, and all else to stderr.
type console struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	quiet          bool
	args           []string // as typed, for reports to record
	external       metricCommand

	mutex sync.Mutex
	bar   *progressbar.ProgressBar
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// notef prints one line, unless --quiet is given.
func (c *console) notef(format string, args ...any) {
	if !c.quiet {
		c.warnf(format, args...)
	}
}

// warnf prints one line that --quiet does not hide.
func (c *console) warnf(format string, args ...any) {
	c.endProgress()
	fmt.Fprintln(c.stderr, escape.Terminal(fmt.Sprintf(format, args...)))
}

// progress returns a function that draws a bar once the work has taken a while, or
// nil if stderr is no terminal. The bar stays until endProgress, a note or the next bar.
func (c *console) progress(title string) func(done, total int) {
	draw := c.progress64(title)
	if draw == nil {
		return nil
	}
	return func(done, total int) { draw(int64(done), int64(total)) }
}

// progress64 also takes a total of -1, for one that is unknown.
func (c *console) progress64(title string) func(done, total int64) {
	if c.quiet || !isTerminal(c.stderr) {
		return nil
	}
	var (
		next = time.Now().Add(progressDelay)
		own  *progressbar.ProgressBar
		last [2]int64
	)
	return func(done, total int64) {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		now := time.Now()
		if now.Before(next) || total == 0 {
			return
		}
		next = now.Add(progressDelay / 3)
		if own == nil || own != c.bar || done < last[0] || total != last[1] {
			c.clearBar()
			own = progressbar.NewOptions64(total, progressbar.OptionSetWriter(c.stderr),
				progressbar.OptionSetDescription(escape.Terminal(title)), progressbar.OptionSetWidth(30),
				progressbar.OptionSetPredictTime(total > 0), progressbar.OptionSetElapsedTime(false),
				progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionClearOnFinish())
			c.bar = own
		}
		last = [2]int64{done, total}
		_ = own.Set64(done) // a bar that cannot be drawn is no reason to stop
	}
}

// endProgress wipes the bar, and must come before any output.
func (c *console) endProgress() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.clearBar()
}

func (c *console) clearBar() {
	if c.bar != nil {
		_ = c.bar.Clear()
		c.bar = nil
	}
}

func (c *console) noteWait(held string) { c.notef("waiting for another update, which holds %s", held) }

// checkOutput refuses, before any work, a path given to flag that cannot be written
// or is one of the inputs. An empty path is no output.
func (c *console) checkOutput(flag, path string, inputs ...string) error {
	if path == "" || c.streamAt(path) != nil {
		return nil
	}
	if output, err := os.Stat(path); err == nil && output.Mode().IsRegular() {
		for _, name := range inputs {
			if input, err := os.Stat(name); err == nil && os.SameFile(input, output) {
				return usagef("%s %s would overwrite the input; name another file", flag, path)
			}
		}
	}
	if err := atomicfile.Check(path); err != nil {
		return fmt.Errorf("%s: cannot be written: %w; give %s another path", path, err, flag)
	}
	return nil
}

// writeFile replaces the file at path as a whole, or writes to stdout for "-".
func (c *console) writeFile(ctx context.Context, path string, fill func(w io.Writer) error) error {
	if stream := c.streamAt(path); stream != nil {
		c.endProgress()
		return fill(stream)
	}
	if err := atomicfile.Write(ctx, path, fill); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// streamAt returns the stream that a path such as /dev/stderr stands for, or nil.
// Replacing the file behind it would lose what else is written there.
func (c *console) streamAt(path string) io.Writer {
	if path == "-" {
		return c.stdout
	}
	target, err := os.Stat(path)
	if err != nil {
		return nil
	}
	for _, stream := range []io.Writer{c.stdout, c.stderr} {
		if file, ok := stream.(*os.File); ok {
			if info, err := file.Stat(); err == nil && os.SameFile(info, target) {
				return stream
			}
		}
	}
	return nil
}
