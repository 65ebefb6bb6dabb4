package command

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"time"
)

const (
	// grace is how long a child that is told to stop has to see its input end, before it is killed.
	grace = 250 * time.Millisecond
	// lastWords is how long a child's output and its process may outlast each other.
	lastWords = 2 * time.Second
	// pipeRoom is what any system's pipe holds without a reader.
	pipeRoom = 4096
)

// child is one running process. Its errors have "the command" as their subject.
type child struct {
	process *exec.Cmd
	input   io.WriteCloser
	output  *os.File
	answers *bufio.Reader
	lines   []byte
	ended   chan struct{}

	silence  *time.Timer
	patience time.Duration

	mutex     sync.Mutex // held for an exchange, since a check may come at any time
	unchecked bool       // it has answered since the last check
	farthest  knownPair
}

func start(ctx context.Context, args []string, options Options, onSilence func(pid int)) (*child, error) {
	c := &child{process: exec.CommandContext(ctx, args[0], args[1:]...), ended: make(chan struct{}), patience: options.Patience}
	// With StdoutPipe, Wait would close the pipe on answers that are still to be read.
	output, theirs, err := os.Pipe()
	if err != nil {
		return nil, cannotStart(args[0], err)
	}
	defer theirs.Close()
	c.output, c.answers = output, bufio.NewReader(output)
	c.process.Stdout, c.process.Stderr = theirs, options.Stderr
	c.process.Cancel, c.process.WaitDelay = func() error { return c.input.Close() }, grace
	isolate(c.process)
	c.input, err = c.process.StdinPipe()
	if err == nil {
		err = c.process.Start()
	}
	if err != nil {
		output.Close()
		return nil, cannotStart(args[0], err)
	}
	c.silence = time.AfterFunc(c.patience, func() { onSilence(c.process.Process.Pid) })
	go func() {
		_ = c.process.Wait() // ProcessState has the outcome
		killDescendants(c.process)
		_ = output.SetReadDeadline(time.Now().Add(lastWords)) // in case one got away with the pipe
		close(c.ended)
	}()
	return c, nil
}

func cannotStart(name string, err error) error {
	if missing, ok := errors.AsType[*exec.Error](err); ok {
		err = missing.Err
	} else if refused, ok := errors.AsType[*fs.PathError](err); ok {
		err = refused.Err
	}
	return fmt.Errorf("cannot start: %q: %w; name a program and its arguments, as in 'python3 distance.py'", name, err)
}

var errSurplus = errors.New("wrote more lines than it was sent; write one number for each, and anything else to standard error")

// exchange sends all the pairs and then reads their distances. It returns how many it read.
func (c *child) exchange(query []byte, objects [][]byte, out []float64) (answered int, err error) {
	c.lines = c.lines[:0]
	for _, object := range objects {
		c.lines = append(append(append(c.lines, '['), query...), ',')
		c.lines = append(append(c.lines, object...), "]\n"...)
	}
	defer c.silence.Stop()
	c.silence.Reset(c.patience)
	var sent chan struct{}
	if len(c.lines) <= pipeRoom {
		c.send()
	} else {
		// A child that writes before it has read everything must not find us stuck writing too.
		sent = make(chan struct{})
		go func() { c.send(); close(sent) }()
	}
	for i := range objects {
		out[i], err = c.receive()
		if err != nil {
			return i, err
		}
		c.silence.Reset(c.patience)
	}
	if c.answers.Buffered() > 0 {
		return len(objects), errSurplus
	}
	if sent != nil {
		<-sent
	}
	return len(objects), nil
}

// send ignores a broken pipe, since receive then finds out more: why the child has gone.
func (c *child) send() { _, _ = c.input.Write(c.lines) }

func (c *child) receive() (float64, error) {
	line, err := c.answers.ReadSlice('\n')
	if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
		return 0, c.whyGone()
	}
	line = bytes.TrimSpace(line)
	distance, bad := strconv.ParseFloat(string(line), 64)
	switch {
	case err != nil || errors.Is(bad, strconv.ErrSyntax):
		return 0, fmt.Errorf("wrote %q, which is not a number; write only the distance, and anything else to standard error", brief(string(line)))
	case !(distance >= 0 && distance <= math.MaxFloat64):
		return 0, fmt.Errorf("wrote %s, but a distance must be finite and not negative", brief(string(line)))
	}
	return math.Abs(distance), nil // −0 becomes 0
}

func (c *child) whyGone() error {
	c.input.Close()
	select {
	case <-c.ended:
		return fmt.Errorf("ended without answering (%v); it must answer every line until its input ends", c.process.ProcessState)
	case <-time.After(lastWords):
		return errors.New("closed its output without answering")
	}
}

// finish waits for a child whose input has been closed, unless it has more to say.
func (c *child) finish() error {
	for {
		line, err := c.answers.ReadSlice('\n')
		if len(bytes.TrimSpace(line)) > 0 {
			return errSurplus
		}
		if err != nil {
			break
		}
	}
	<-c.ended
	if c.process.ProcessState != nil && !c.process.ProcessState.Success() {
		return fmt.Errorf("failed after its last answer (%v)", c.process.ProcessState)
	}
	return nil
}

// release waits for a child that has finished, or whose context has ended.
func (c *child) release() {
	<-c.ended
	c.output.Close()
}
