package proptest

import (
	"context"
	"fmt"
	"slices"

	"github.com/mamushi/mamushi/mam"
)

// ask takes a step that searches.
func (m *machine[T]) ask(s step[T]) error {
	q := question[T]{Query: mam.Query{K: s.k, Radius: s.radius, Budget: s.budget, Workers: s.threads}, self: noID}
	if s.every != 0 {
		items := m.model.items
		q.Filter = func(id int) bool { return items[id].tag%s.every == 0 }
	}
	if s.among != 0 {
		q.Among = []int{-1, len(m.model.items)} // these name nothing
		for id, item := range slices.Backward(m.model.items) {
			if item.tag%s.among == 0 {
				q.Among = append(q.Among, id, id)
			}
		}
	}
	switch {
	case s.action == join:
	case s.action == searchID:
		ids := m.model.tagged(s.tags)
		if len(ids) == 0 {
			return nil
		}
		q.self, q.centre = ids[0], m.model.items[ids[0]].object
	case len(s.queries) == 0:
		return nil
	default:
		q.centre = s.queries[0]
	}
	known := len(m.model.items)
	m.note(func() string { return s.describeQuery(q, known) })
	if s.action == batch || s.action == join {
		return m.askMany(s, q)
	}
	if err := m.askOne(s, q); err != nil || s.taken%3 != 0 {
		return err
	}
	if !m.audited {
		return m.overlap(q)
	}
	if !s.cached {
		return nil
	}
	m.note(func() string { return "  and again, comparing the cache's bounds with the distances" })
	return m.audit.checkSearch(q)
}

func (m *machine[T]) askOne(s step[T], q question[T]) error {
	searcher := m.searcher(s)
	m.buffer = m.cloner.Clone(m.buffer, q.centre)
	var got mam.Result
	var counted int
	done, err := m.attempt(s, func(ctx context.Context) (err error) {
		switch s.action {
		case searchID:
			got.Hits, err = searcher.SearchID(ctx, q.self, q.Query)
		case count:
			counted, err = searcher.Count(ctx, m.buffer, q.Query)
		case neighbours:
			for hit, err := range searcher.Neighbours(ctx, m.buffer, q.Query) {
				if err != nil {
					return err
				}
				got.Hits = append(got.Hits, hit)
				if len(got.Hits) == s.taken {
					q.K = s.taken
					break
				}
			}
		default:
			got.Hits, err = searcher.Search(ctx, m.buffer, q.Query)
		}
		return err
	})
	if !done {
		return err
	}
	got.Exact, got.Stats = searcher.Exact(), searcher.Stats()
	if err := m.checkCounting(got.Stats); err != nil {
		return err
	}
	if s.action != count {
		return m.model.judge(q, got)
	}
	if want := firstK(m.model.matches(q), q.K); counted > len(want) || got.Exact && counted < len(want) {
		return fmt.Errorf("wrong count:\n   got %d\n  want %d, for %v", counted, len(want), want)
	}
	return judgeCost(q.Query, got)
}

func (m *machine[T]) askMany(s step[T], q question[T]) error {
	options := mam.BatchOptions{Workers: s.workers, Order: s.order, KeepLearnt: m.twin == nil, Memory: s.memory, Once: s.once}
	if s.cached {
		options.Cache = m.ownCache
	}
	var got mam.BatchResult
	done, err := m.attempt(s, func(ctx context.Context) (err error) {
		switch {
		case s.action == join && s.memory == 0:
			got, err = m.index.Join(ctx, q.Query, options)
		case s.action == join:
			got, err = drain(m.index.StreamJoin(ctx, q.Query, options))
		case s.memory == 0:
			got, err = m.index.SearchBatch(ctx, s.queries, q.Query, options)
		default:
			got, err = drain(m.index.StreamBatch(ctx, s.queries, q.Query, options))
		}
		return err
	})
	if !done {
		return err
	}
	var answered, asked []int
	for _, result := range got.Results {
		answered = append(answered, result.Query)
	}
	for position := range s.queries {
		asked = append(asked, position)
	}
	if s.action == join {
		asked = m.model.ids(nil)
	}
	if !slices.Equal(answered, asked) {
		return fmt.Errorf("wrong queries answered:\n   got %v\n  want %v", answered, asked)
	}
	for _, result := range got.Results {
		if s.action == join {
			q.self, q.centre = result.Query, m.model.items[result.Query].object
			q.once = s.once
		} else {
			q.centre = s.queries[result.Query]
		}
		if err := m.model.judge(q, result); err != nil {
			return fmt.Errorf("query %d: %w", result.Query, err)
		}
	}
	return m.checkCounting(got.Stats)
}

func drain(stream *mam.Stream) (all mam.BatchResult, err error) {
	for result, err := range stream.Results() {
		if err != nil {
			return all, err
		}
		all.Results = append(all.Results, result)
	}
	all.Stats = stream.Stats()
	return all, nil
}

func (m *machine[T]) checkCounting(stats mam.Stats) error {
	if calls := m.watcher.calls.Load(); m.watched && calls != stats.Distances {
		return fmt.Errorf("the statistics count %d distances, and the metric was called %d times", stats.Distances, calls)
	}
	return nil
}
