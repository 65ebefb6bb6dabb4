package proptest

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
)

// model is the plain loop that answers are compared with. It calls only Distance.
type model[T any] struct {
	metric metric.Metric[T]
	items  []item[T] // by id
	gone   []bool
}

func (m *model[T]) insert(items []item[T]) {
	m.items = append(m.items, items...)
	m.gone = append(m.gone, make([]bool, len(items))...)
}

// ids returns the ids of the live objects that keep accepts.
func (m *model[T]) ids(keep func(tag int) bool) []int {
	ids := []int{}
	for id, item := range m.items {
		if !m.gone[id] && (keep == nil || keep(item.tag)) {
			ids = append(ids, id)
		}
	}
	return ids
}

func (m *model[T]) tagged(tags []int) []int {
	return m.ids(func(tag int) bool { return slices.Contains(tags, tag) })
}

// question is a search round centre. The id self, unless it is noID, is left out.
type question[T any] struct {
	mam.Query
	centre T
	self   int
	once   bool // so are the ids below it
}

const noID = -1

func (q question[T]) putTo(ctx context.Context, s *mam.Searcher[T]) ([]mam.Hit, error) {
	if q.self == noID {
		return s.Search(ctx, q.centre, q.Query)
	}
	return s.SearchID(ctx, q.self, q.Query)
}

// matches returns all that q allows, whatever its K, in the order of an answer.
func (m *model[T]) matches(q question[T]) []mam.Hit {
	var hits []mam.Hit
	for id, item := range m.items {
		if m.gone[id] || id == q.self || q.once && id < q.self || q.Filter != nil && !q.Filter(id) || q.Among != nil && !slices.Contains(q.Among, id) {
			continue
		}
		if distance := m.metric.Distance(q.centre, item.object); q.Radius == nil || distance <= *q.Radius {
			hits = append(hits, mam.Hit{ID: id, Distance: distance})
		}
	}
	slices.SortFunc(hits, func(a, b mam.Hit) int { return cmp.Or(cmp.Compare(a.Distance, b.Distance), a.ID-b.ID) })
	return hits
}

func firstK(hits []mam.Hit, k int) []mam.Hit {
	if k > 0 && k < len(hits) {
		return hits[:k]
	}
	return hits
}

// judge compares an answer with the loop's. One that ran out of budget may miss
// hits, but those that it has must be true and in order.
func (m *model[T]) judge(q question[T], got mam.Result) error {
	if err := judgeCost(q.Query, got); err != nil {
		return err
	}
	all := m.matches(q)
	want := firstK(all, q.K)
	right := slices.Equal(got.Hits, want)
	if !got.Exact {
		found := slices.DeleteFunc(slices.Clone(all), func(hit mam.Hit) bool { return !slices.Contains(got.Hits, hit) })
		right = slices.Equal(got.Hits, firstK(found, q.K))
	}
	if !right {
		return fmt.Errorf("wrong answer round %s, as {id distance}:\n   got %v\n  want %v", show(q.centre), got.Hits, want)
	}
	return nil
}

func judgeCost(q mam.Query, got mam.Result) error {
	if q.Budget > 0 && got.Stats.Distances > int64(q.Budget) {
		return fmt.Errorf("computed %d distances on a budget of %d", got.Stats.Distances, q.Budget)
	}
	if q.Budget == 0 && !got.Exact {
		return fmt.Errorf("an answer with no budget is not marked as exact")
	}
	return nil
}
