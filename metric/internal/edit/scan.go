package edit

import (
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

// Scan offers to sink every string in [from, to) that is within its limit.
func (s *Scanner) Scan(from, to uint32, sink scan.Sink) {
	if from >= to {
		return
	}
	s.store.texts.At(to - 1) // the kernels do not check their positions
	s.encode()
	phrases := s.suitsPhrases(to-from, sink.Limit())
	words := len(s.codes) <= kernel.EditShortQuery && to-from > kernel.EditTailsBatch
	if !phrases && !words || !s.store.hasFilters(sink) {
		s.scanInOrder(from, to, sink)
		return
	}
	if phrases {
		s.scanPhrases(from, to, sink)
		return
	}
	for from < to {
		end := from + min(to-from, kernel.EditSieveSpan)
		s.scanByBound(from, end, sink)
		from = end
	}
}

// scanByBound visits strings by rising lower bound, so that the limit of a search for
// nearest neighbours has shrunk before most of them come up.
func (s *Scanner) scanByBound(from, to uint32, sink scan.Sink) {
	limit := scan.WholeLimit(sink.Limit())
	if limit < 0 {
		return
	}
	s.bounds.Compute(&s.store.sieve, s.codes, from, to, limit)
	s.candidates = s.candidates[:0]
	for bound := 0; bound <= min(limit, kernel.EditTopBound); bound++ {
		for s.bounds.Pick(bound); s.bounds.More() && bound <= limit; {
			s.candidates = s.bounds.AppendSome(s.candidates)
			if len(s.candidates) >= batchSize {
				limit = s.offerCandidates(sink)
			}
		}
		if len(s.candidates) >= kernel.EditTailsBatch/2 {
			limit = s.offerCandidates(sink)
		}
	}
	s.offerCandidates(sink)
}

// scanInOrder visits every string whose length is near enough to the query's.
func (s *Scanner) scanInOrder(from, to uint32, sink scan.Sink) {
	const pollEvery = 1 << 12
	limit, width := scan.WholeLimit(sink.Limit()), s.Width()
	s.candidates = s.candidates[:0]
	for position := from; position < to && limit >= 0; position++ {
		if s.lengthGap(position) <= limit {
			s.candidates = append(s.candidates, position)
		}
		if len(s.candidates) == width || position%pollEvery == pollEvery-1 {
			limit = s.offerCandidates(sink)
		}
	}
	s.offerCandidates(sink)
}

// offerCandidates measures and forgets the candidates, and returns the new limit.
func (s *Scanner) offerCandidates(sink scan.Sink) int {
	limit := sink.Limit()
	for rest := s.candidates; len(rest) > 0 && limit >= 0; limit = sink.Limit() {
		batch := s.nextBatch(rest)
		rest = rest[len(batch):]
		if s.store.damerau {
			s.offerDamerau(batch, limit, sink)
			continue
		}
		s.levenshtein(batch, scan.WholeLimit(limit), s.distances[:])
		for i, distance := range s.distances[:len(batch)] {
			if distance <= limit {
				limit = sink.Offer(batch[i], distance)
			}
		}
	}
	s.candidates = s.candidates[:0]
	return scan.WholeLimit(limit)
}

// nextBatch returns the first candidates, as many as should be measured before the limit
// is read again. It takes fewer if they are long, but enough to fill the lanes of the band.
func (s *Scanner) nextBatch(candidates []uint32) []uint32 {
	const maxSymbols = 1 << 18 // about a millisecond without SIMD
	batch := candidates[:min(len(candidates), batchSize)]
	if s.store.longest <= maxSymbols/batchSize {
		return batch
	}
	symbols := 0
	for i, position := range batch {
		if symbols > maxSymbols && i%kernel.EditBandLanes == 0 {
			return batch[:i]
		}
		symbols += len(s.store.texts.At(position))
	}
	return batch
}

// offerDamerau filters by Levenshtein distance, which is at most twice Damerau's. It reads
// the limit again after each Damerau distance, since those take most of the time.
func (s *Scanner) offerDamerau(batch []uint32, limit float64, sink scan.Sink) {
	s.levenshtein(batch, 2*scan.WholeLimit(limit), s.distances[:])
	for i, plain := range s.distances[:len(batch)] {
		if plain > 2*limit {
			continue
		}
		if distance := s.damerau(batch[i], plain, scan.WholeLimit(limit)); distance <= limit {
			sink.Offer(batch[i], distance)
		}
		limit = sink.Limit()
	}
}
