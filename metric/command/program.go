// Package command lets another program compute the distance, so that a metric may be
// written in any language.
//
// For each distance the program reads one line on standard input, a JSON array of the
// two objects, and writes one line, a number. It must flush that line, although several
// may be sent before an answer is read. It ends when its input does. In Python:
//
//	import json, sys
//	for line in sys.stdin:
//	    a, b = json.loads(line)
//	    print(sum(abs(x - y) for x, y in zip(a, b)), flush=True)
package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"sync"
	"time"
)

// Options say how a [Program] reaches the user. The zero value is ready to use.
type Options struct {
	// Stderr takes the children's standard error, and must be safe for concurrent use.
	// Nil means [os.Stderr].
	Stderr io.Writer
	// Note, if not nil, is told when a child has kept a caller waiting for Patience, once
	// for all answers and once for the end. It is called on a goroutine of its own.
	Note func(message string)
	// Patience is the wait before a Note, and no time limit. Zero means 5 seconds.
	Patience time.Duration
}

// Program is a command that computes distances, for [Metric]. It runs as one child
// process for each concurrent caller, started at need. It is safe for concurrent use.
//
// After its first failure every distance is NaN, which ends a search with an error.
// [Program.Close] then says why.
type Program struct {
	args    []string
	options Options
	ctx     context.Context
	stop    context.CancelCauseFunc
	silence sync.Once
	stopped sync.Once

	open     sync.RWMutex // shared by measurements, so that Close finds every child idle
	mutex    sync.Mutex   // guards children and idle
	children []*child
	idle     []*child
}

// Failure is a distance that a [Program] did not deliver.
type Failure struct {
	// A and B are the two objects, in the JSON that was sent. The metric's Codec writes the same.
	A, B string
	// Err is what the program did, as in `wrote "abc", which is not a number`.
	Err error
}

// Error returns the start of each object, and the cause.
func (f *Failure) Error() string {
	return fmt.Sprintf("measuring %s and %s: the command %v", brief(f.A), brief(f.B), f.Err)
}

// Unwrap returns the cause.
func (f *Failure) Unwrap() error { return f.Err }

func brief(text string) string {
	const most = 40
	if len(text) > most {
		return text[:most] + "..."
	}
	return text
}

var errClosed = errors.New("the command has been closed")

// New returns the Program that runs args[0] with the other arguments, without a shell.
// It starts nothing yet. When ctx ends, so do the children, even within a distance.
// The caller must call Close.
func New(ctx context.Context, args []string, options Options) (*Program, error) {
	switch {
	case len(args) == 0 || args[0] == "":
		return nil, errors.New("the command is empty")
	case options.Patience < 0:
		return nil, fmt.Errorf("command.Options.Patience is %v, and must not be negative", options.Patience)
	}
	options.Patience = cmp.Or(options.Patience, 5*time.Second)
	if options.Stderr == nil {
		options.Stderr = os.Stderr
	}
	if options.Note == nil {
		options.Note = func(string) {}
	}
	p := &Program{args: slices.Clone(args), options: options}
	p.ctx, p.stop = context.WithCancelCause(ctx)
	return p, nil
}

// Context returns a context that ends once the Program measures no more: at its first
// failure, at Close, or with the context of [New].
func (p *Program) Context() context.Context { return p.ctx }

// Close ends the children's input and waits for them to end. It returns the first thing
// that went wrong: a [*Failure], the end of the context, or a child's ending badly.
func (p *Program) Close() error {
	p.open.Lock()
	defer p.open.Unlock()
	p.endChildren()
	p.stop(errClosed)
	return p.failure()
}

// Drain is Close, but later distances start new children. It finds a surplus line for certain,
// and a bad exit status too, so it is the test to make before a file is replaced.
func (p *Program) Drain() error {
	p.open.Lock()
	defer p.open.Unlock()
	p.endChildren()
	return p.failure()
}

func (p *Program) endChildren() {
	slow := time.AfterFunc(p.options.Patience, func() {
		p.options.Note("the command is still running, though its input has ended; it should end then too")
	})
	defer slow.Stop()
	for _, c := range p.idle {
		c.input.Close()
	}
	for _, c := range p.idle {
		if err := c.finish(); err != nil {
			p.stop(fmt.Errorf("the command %w", err))
		}
		c.release()
	}
	p.idle, p.children = nil, nil
}

func (p *Program) failure() error {
	if err := context.Cause(p.ctx); !errors.Is(err, errClosed) {
		return err
	}
	return nil
}

// measure sets out[i] to the distance from query to objects[i], which are JSON.
func (p *Program) measure(query []byte, objects [][]byte, out []float64) {
	p.open.RLock()
	defer p.open.RUnlock()
	answered := 0
	c, err := p.take()
	if err == nil {
		defer p.put(c)
		// A check that waits for this child must find its failure recorded.
		c.mutex.Lock()
		defer c.mutex.Unlock()
		answered, err = c.exchange(query, objects, out)
		c.remember(query, objects[:answered], out)
	}
	if err != nil {
		answered = min(answered, len(objects)-1)
		p.stop(&Failure{A: string(query), B: string(objects[answered]), Err: err})
		for i := answered; i < len(objects); i++ {
			out[i] = math.NaN()
		}
	}
}

// take returns a child that nobody else is using.
func (p *Program) take() (*child, error) {
	if err := p.ctx.Err(); err != nil {
		return nil, err
	}
	p.mutex.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		defer p.mutex.Unlock()
		c := p.idle[last]
		p.idle = p.idle[:last]
		return c, nil
	}
	p.mutex.Unlock()
	c, err := start(p.ctx, p.args, p.options, p.noteSilence)
	if err != nil {
		return nil, err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.children = append(p.children, c)
	return c, nil
}

func (p *Program) put(c *child) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, c)
}

func (p *Program) noteSilence(pid int) {
	if isStopped(pid) {
		p.stopped.Do(func() {
			p.options.Note("the command has been stopped, as happens when it prompts on the terminal, which it cannot use; give it what it asks for in a file or the environment")
		})
		return
	}
	p.silence.Do(func() {
		p.options.Note(fmt.Sprintf("the command has not answered for %v; unless it is just slow, make it flush its output after each line, as Python's print(d, flush=True) does, and see that it does not prompt on the terminal",
			p.options.Patience))
	})
}
