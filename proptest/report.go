package proptest

import (
	"fmt"
	"strings"

	"github.com/mamushi/mamushi/metric"
)

// report shrinks a failure and puts it in words. One that depends on the timing of
// goroutines may not come again, and is then told as it first happened.
func (h *history[T]) report(log []func() string, err error) error {
	small := h.shrunk()
	if smallLog, smallErr := small.replay(); smallErr != nil {
		h, log, err = &small, smallLog, smallErr
	}
	var text strings.Builder
	fmt.Fprintf(&text, "method: %v\ncache:  %v\nmetric: %s %+v\ndata:   %s\n",
		h.method, h.cache, metric.Name(h.metric), metric.TraitsOf(h.metric), h.name)
	for _, line := range log {
		fmt.Fprintf(&text, "  %s\n", line())
	}
	return fmt.Errorf("%s%w", text.String(), err)
}

func show[T any](object T) string {
	if word, ok := any(object).(string); ok {
		return fmt.Sprintf("%q", word)
	}
	return fmt.Sprintf("%+v", object)
}

func showItems[T any](items []item[T], firstID int) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = fmt.Sprintf("%d: %s", firstID+i, show(item.object))
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

func (h *history[T]) describeBuild() string {
	text := fmt.Sprintf("Build %s with Seed %d, Workers %d", showItems(h.objects, 0), h.seed, h.workers)
	if len(h.references) > 0 {
		text += ", references " + show(h.references)
	}
	if h.watched && h.cost != (metric.Cost{}) {
		text += fmt.Sprintf(", under a metric that stops early and costs %+v", h.cost)
	}
	if h.warm && h.cache != nil {
		text += ", through the cache"
	}
	return text
}

func (s step[T]) describeQuery(q question[T], ids int) string {
	var text string
	switch s.action {
	case searchID:
		text = fmt.Sprint("SearchID ", q.self)
	case count:
		text = "Count " + show(q.centre)
	case neighbours:
		text = fmt.Sprintf("The first %d Neighbours of %s", s.taken, show(q.centre))
	case batch:
		text = fmt.Sprintf("SearchBatch %s, Workers %d, Order %d", show(s.queries), s.workers, s.order)
	case join:
		text = fmt.Sprint("Join, Workers ", s.workers)
	default:
		text = "Search " + show(q.centre)
	}
	if s.memory != 0 {
		text += fmt.Sprint(", as a Stream with Memory ", s.memory)
	}
	if s.once {
		text += ", Once"
	}
	if q.K != 0 {
		text += fmt.Sprint(", K ", q.K)
	}
	if q.Radius != nil {
		text += fmt.Sprint(", Radius ", *q.Radius)
	}
	if q.Budget != 0 {
		text += fmt.Sprint(", Budget ", q.Budget)
	}
	if q.Workers != 0 {
		text += fmt.Sprint(", Query.Workers ", q.Workers)
	}
	if q.Among != nil {
		text += fmt.Sprint(", Among ", q.Among)
	}
	if q.Filter != nil {
		var passed []int
		for id := range ids {
			if q.Filter(id) {
				passed = append(passed, id)
			}
		}
		text += fmt.Sprint(", Filter passing ids ", passed)
	}
	return text + s.circumstances()
}

func (s step[T]) circumstances() (text string) {
	if s.cached && s.action <= insert {
		text = ", through the cache"
	}
	if s.fault.kind != noFault {
		text += ", " + s.fault.String()
	}
	return text
}
