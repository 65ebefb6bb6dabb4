package shell

import (
	"io"
	"strconv"

	"github.com/mamushi/mamushi/group"
)

var groupColumns = []string{"id", "group", "size", "label", "group_label"}

// GroupWriter writes each object with its group. It buffers rows until Flush.
type GroupWriter struct{ rowWriter }

// NewGroupWriter is [NewHitWriter] for groups.
func NewGroupWriter(w io.Writer, format string, terminal bool) (*GroupWriter, error) {
	rows, err := newRowWriter(w, groupColumns, format, terminal)
	if err != nil {
		return nil, err
	}
	return &GroupWriter{rows}, nil
}

// Write adds a row.
func (w *GroupWriter) Write(m group.Member, label, groupLabel string) error {
	if w.table != nil {
		return w.table.add(w.out, strconv.Itoa(m.ID), strconv.Itoa(m.Group), strconv.Itoa(m.Size), label, groupLabel)
	}
	line := w.lines
	for i, number := range [...]int{m.ID, m.Group, m.Size} {
		line = appendCount(appendShort(line, w.before[i]), number)
	}
	line = append(appendShort(line, w.before[3]), w.text(label)...)
	line = append(appendShort(line, w.before[4]), w.text(groupLabel)...)
	return w.endLine(appendShort(line, w.end))
}

// Flush writes out all that has been added.
func (w *GroupWriter) Flush() error { return w.flush() }
