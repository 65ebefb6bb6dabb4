package metric

import "github.com/mamushi/mamushi/metric/internal/edit"

// editStore is the Store of the edit distances.
type editStore struct{ *edit.Store }

func (s editStore) Select(positions []uint32) Store[string] {
	return editStore{s.Store.Select(positions)}
}

func (s editStore) NewScanner() Scanner[string] { return editScanner{s.Store.NewScanner()} }

func (s editStore) Cost() Cost {
	full, cut, scanned := s.Store.Cost()
	return Cost{Full: full, Cut: cut, Scanned: scanned}
}

type editScanner struct{ *edit.Scanner }

func (s editScanner) Scan(from, to uint32, sink Sink) { s.Scanner.Scan(from, to, sink) }

func (s editScanner) ScanBatch(queries []string, from, to uint32, sinks []Sink) {
	scanEach(s, queries, from, to, sinks)
}
