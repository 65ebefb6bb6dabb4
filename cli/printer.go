package cli

import (
	"bytes"
	"io"
	"sync/atomic"
	"time"

	"github.com/mamushi/mamushi/cli/shell"
	"github.com/mamushi/mamushi/mam"
)

const (
	// pageHits are formatted and written at once.
	pageHits = 8192
	// longestWait is how long an answer waits for its page to fill, while others come.
	longestWait = 200 * time.Millisecond
)

// printer writes answers a page at a time. A join can spend half its time on printing, so
// several pages are formatted at once, and written in order.
type printer struct {
	console  *console
	out      io.Writer
	labels   *labelTable
	ofQuery  func(query int) string // nil if the queries are stored objects
	parallel bool

	page    []answer
	hits    int // in the page
	started bool
	overdue atomic.Bool
	failed  atomic.Bool // a write has
	timer   *time.Timer
	idle    chan *formatter
	written chan error    // gets the outcome of all pages so far, once
	busy    time.Duration // that the caller has spent here
}

// answer is what is printed of a result.
type answer struct {
	query int
	hits  []mam.Hit
}

// formatter turns a page into text.
type formatter struct {
	*shell.HitWriter
	text    bytes.Buffer
	labels  []string
	touched byte // keeps the compiler from dropping the reads that fetch the labels
}

func newPrinter(c *console, out io.Writer, format string, db *database, threads int) (*printer, error) {
	terminal := isTerminal(c.stdout)
	format = formatOrDefault(format, terminal)
	if format == "table" {
		threads = 1 // its columns keep their widths from page to page
	}
	p := &printer{
		console: c, out: out, labels: newLabelTable(db), parallel: threads > 1,
		idle: make(chan *formatter, threads), written: make(chan error, 1),
	}
	p.written <- nil
	for i := range min(threads, maxFormatters) {
		f := new(formatter)
		var err error
		f.HitWriter, err = shell.NewHitWriter(&f.text, format, terminal)
		if err != nil {
			return nil, err
		}
		if i > 0 { // only the first page has the header
			_ = f.Flush()
			f.text.Reset()
		}
		p.idle <- f
	}
	p.timer = time.AfterFunc(longestWait, func() { p.overdue.Store(true) })
	return p, nil
}

// maxFormatters are more than one goroutine that gives out results can keep busy.
const maxFormatters = 16

func formatOrDefault(format string, terminal bool) string {
	switch {
	case format != "":
		return format
	case terminal:
		return "table"
	}
	return "tsv"
}

// print adds an answer. It may return the error of writing an earlier one.
func (p *printer) print(result mam.Result) error {
	if len(result.Hits) > 0 {
		p.page = append(p.page, answer{result.Query, result.Hits})
		p.hits += len(result.Hits)
	}
	if p.hits >= pageHits || p.hits > 0 && p.overdue.Load() {
		return p.sendPage()
	}
	return nil
}

func (p *printer) sendPage() error {
	start := time.Now()
	defer func() { p.busy += time.Since(start) }()
	p.overdue.Store(false)
	p.timer.Reset(longestWait)
	page, label := p.page, p.labels.lookUp(p.hits+len(p.page))
	p.page = make([]answer, 0, cap(page))
	p.hits = 0
	p.started = true

	f := <-p.idle
	before, written := p.written, make(chan error, 1)
	p.written = written
	write := func() {
		f.format(page, label, p.ofQuery)
		err := <-before
		if err == nil {
			err = p.write(f.text.Bytes())
		}
		f.text.Reset()
		written <- err
		p.idle <- f
	}
	if p.parallel {
		go write()
	} else {
		write()
	}
	if p.failed.Load() {
		return p.wait()
	}
	return nil
}

func (p *printer) write(text []byte) error {
	if err := p.console.external.check(); err != nil {
		p.failed.Store(true)
		return err
	}
	if isTerminal(p.out) {
		p.console.endProgress()
	}
	_, err := p.out.Write(text)
	p.failed.Store(err != nil)
	return err
}

// wait returns the first error of writing, once all pages so far are out.
func (p *printer) wait() error {
	err := <-p.written
	p.written <- err
	return err
}

// flush writes all that has been added, and the header even if that is nothing.
func (p *printer) flush() error {
	if p.hits > 0 || !p.started {
		_ = p.sendPage() // wait returns the same
	}
	return p.wait()
}

// close ends the output.
func (p *printer) close() error {
	defer p.timer.Stop()
	return p.flush()
}

// abandon ends the output after a failure or an interrupt. A job that fails at once has none.
func (p *printer) abandon() {
	p.timer.Stop()
	if p.started || p.hits > 0 && p.overdue.Load() {
		_ = p.flush() // the failure is the error to report
	}
}

func (f *formatter) format(page []answer, label, ofQuery func(int) string) {
	// The labels lie all over memory. Loops of their own overlap the cache misses.
	f.labels = f.labels[:0]
	for i := range page {
		for _, hit := range page[i].hits {
			f.labels = append(f.labels, label(hit.ID))
		}
	}
	for _, text := range f.labels {
		if text != "" {
			f.touched += text[0]
		}
	}
	if ofQuery == nil {
		ofQuery = label
	}
	labels := f.labels
	for i := range page {
		row := shell.Hit{Query: page[i].query, QueryLabel: ofQuery(page[i].query)}
		for rank, hit := range page[i].hits {
			row.Rank, row.ID, row.Distance, row.Label = rank+1, hit.ID, hit.Distance, labels[rank]
			_ = f.Write(row) // a buffer does not fail
		}
		labels = labels[len(page[i].hits):]
	}
	_ = f.Flush()
}
