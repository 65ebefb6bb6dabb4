package shell

import (
	"io"
	"strconv"
)

// HitFormats are the names that NewHitWriter takes.
var HitFormats = []string{"table", "tsv", "csv", "jsonl"}

var hitColumns = []string{"query", "rank", "id", "distance", "query_label", "label"}

// Hit is one hit.
type Hit struct {
	Query, Rank, ID   int
	Distance          float64
	QueryLabel, Label string
}

// HitWriter buffers rows until Flush. The header comes out even if there are none.
type HitWriter struct {
	rowWriter

	// What the rows of one query share: all before the rank, all between the distance and
	// the label, and all after the distance where there is no label.
	query                    int
	queryLabel               string
	head, labels, unlabelled []byte
}

// NewHitWriter returns a HitWriter of one of the HitFormats. For a terminal, it escapes control
// characters whatever the format.
func NewHitWriter(w io.Writer, format string, terminal bool) (*HitWriter, error) {
	rows, err := newRowWriter(w, hitColumns, format, terminal)
	if err != nil {
		return nil, err
	}
	return &HitWriter{rowWriter: rows}, nil
}

// Write adds a row.
func (w *HitWriter) Write(row Hit) error {
	if w.table != nil {
		distance := string(appendDistance(nil, row.Distance))
		return w.table.add(w.out, strconv.Itoa(row.Query), strconv.Itoa(row.Rank), strconv.Itoa(row.ID), distance, row.QueryLabel, row.Label)
	}
	if w.head == nil || row.Query != w.query || row.QueryLabel != w.queryLabel {
		w.startQuery(row.Query, row.QueryLabel)
	}
	line := appendCount(append(w.lines, w.head...), row.Rank)
	line = appendCount(appendShort(line, w.before[2]), row.ID)
	line = appendDistance(appendShort(line, w.before[3]), row.Distance)
	if row.Label == "" {
		return w.endLine(append(line, w.unlabelled...))
	}
	line = append(line, w.labels...)
	line = append(line, w.text(row.Label)...)
	return w.endLine(appendShort(line, w.end))
}

func (w *HitWriter) startQuery(query int, label string) {
	w.query, w.queryLabel = query, label
	w.head = appendCount(append(w.head[:0], w.before[0]...), query)
	w.head = appendShort(w.head, w.before[1])
	w.labels = append(appendShort(w.labels[:0], w.before[4]), w.text(label)...)
	w.labels = appendShort(w.labels, w.before[5])
	w.unlabelled = append(append(w.unlabelled[:0], w.labels...), w.text("")...)
	w.unlabelled = appendShort(w.unlabelled, w.end)
}

// Flush writes out all that has been added. More rows may follow.
func (w *HitWriter) Flush() error { return w.flush() }
