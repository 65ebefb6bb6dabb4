package edit

import (
	"bytes"
	"math"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

// Phrases are strings such as titles and addresses. They are too long for the sieve to rule
// out many, and too short for the banded kernel to skip many cells. So they are filtered by
// the bag distance, a lower bound from letter counts, and then measured in groups of one length.
const (
	// A store whose mean length is between these keeps the letter counts of each string.
	minPhraseLength, maxPhraseLength = 14, 160
	// maxWordLength is the longest query that the narrowest lanes for words take.
	maxWordLength = 16
	// smallLimit is the limit up to which the sieve rules out enough, and reads less memory than bags do.
	smallLimit = 3
)

// holdsPhrases reports whether the store should keep the letter counts of each string.
func (s *Store) holdsPhrases() bool {
	mean := s.texts.MeanLength()
	return s.Len() >= minFilteredStrings && mean >= minPhraseLength && mean <= maxPhraseLength
}

// phraseScan is the scratch space of a scan of phrases.
type phraseScan struct {
	lanes   kernel.EditByLength
	bounds  []uint8
	picked  [256]uint32
	limit   int
	flushes int
}

// suitsPhrases reports whether scanPhrases is the quickest scan of so many strings.
func (s *Scanner) suitsPhrases(rows uint32, limit float64) bool {
	m := len(s.codes)
	switch {
	case !s.store.holdsPhrases() || rows < minFilteredStrings || m == 0 || m > kernel.EditByLengthQuery:
		return false
	case m > kernel.EditShortQuery: // too long for the sieve
		return true
	}
	return limit > smallLimit && (m > maxWordLength || s.store.texts.MeanLength() > 2*maxWordLength)
}

func (s *Scanner) scanPhrases(from, to uint32, sink scan.Sink) {
	if s.phrases == nil {
		s.phrases = new(phraseScan)
	}
	p, bag := s.phrases, kernel.NewEditBag(s.codes)
	p.lanes.Set(s.codes)
	s.candidates = s.candidates[:0]
	for p.limit = scan.WholeLimit(sink.Limit()); from < to && p.limit >= 0; from += uint32(len(p.bounds)) {
		p.bounds = grow.Resize(p.bounds, int(min(to-from, kernel.EditSieveSpan)))
		bag.Bounds(s.store.bags[from:][:len(p.bounds)], p.bounds)
		if lowest := s.queueLowestBounds(from, sink); lowest <= p.limit {
			s.queueInOrder(from, lowest, sink)
		}
		s.flushQueues(sink)
	}
}

// queueLowestBounds takes a small share of the strings by rising bound, so that the limit of
// a search for nearest neighbours shrinks early. It returns the lowest bound that it did not take.
func (s *Scanner) queueLowestBounds(from uint32, sink scan.Sink) (bound int) {
	p := s.phrases
	for taken, flushed := 0, 0; bound <= min(p.limit, math.MaxUint8) && taken <= len(p.bounds)/64; bound++ {
		for at := 0; bound <= p.limit; at, taken = at+1, taken+1 {
			skipped := bytes.IndexByte(p.bounds[at:], uint8(bound))
			if skipped < 0 {
				break
			}
			at += skipped
			s.queue([]uint32{from + uint32(at)}, sink)
		}
		if taken > 4*flushed {
			s.flushQueues(sink)
			flushed = taken
		}
	}
	return bound
}

// queueInOrder takes the strings whose bounds are from lowest to the limit.
func (s *Scanner) queueInOrder(from uint32, lowest int, sink scan.Sink) {
	p := s.phrases
	picked := &p.picked
	for at := 0; at < len(p.bounds) && lowest <= p.limit; at += len(picked) {
		n, width := 0, uint(p.limit-lowest)
		for i, bound := range p.bounds[at:min(at+len(picked), len(p.bounds))] {
			picked[uint8(n)] = from + uint32(at+i)
			if uint(int(bound)-lowest) <= width {
				n++
			}
		}
		s.queue(picked[:n], sink)
	}
}

// queue puts strings with the others of their length, and measures those that fill the lanes.
func (s *Scanner) queue(positions []uint32, sink scan.Sink) {
	for len(positions) > 0 {
		rest, length, full := s.phrases.lanes.Queue(&s.store.texts, positions)
		positions = rest
		if full {
			s.flushQueue(length, sink)
		}
	}
}

// measureLater hands a string to the general kernels.
func (s *Scanner) measureLater(position uint32, sink scan.Sink) {
	s.candidates = append(s.candidates, position)
	if len(s.candidates) >= kernel.EditBandLanes {
		s.phrases.limit = s.offerCandidates(sink)
	}
}

func (s *Scanner) flushQueues(sink scan.Sink) {
	for length := range kernel.EditByLengthText + 1 {
		s.flushQueue(length, sink)
	}
	s.phrases.limit = s.offerCandidates(sink)
}

// flushQueue measures the queued strings of one length. Queue 0 holds those that fit no lane.
func (s *Scanner) flushQueue(length int, sink scan.Sink) {
	const pollEvery = 32
	p := s.phrases
	positions := p.lanes.Take(length)
	if len(positions) == 0 || length > 0 && max(length-len(s.codes), len(s.codes)-length) > p.limit {
		return
	}
	if length == 0 || len(positions) < minLanes || kernel.Active() == kernel.Go {
		for _, position := range positions {
			s.measureLater(position, sink)
		}
		return
	}
	p.flushes++
	if p.flushes%pollEvery == 0 {
		p.limit = scan.WholeLimit(sink.Limit())
	}
	most := p.limit
	if s.store.damerau {
		most *= 2
	}
	for i, distance := range p.lanes.Distances(&s.store.texts, length, len(positions)) {
		switch {
		case distance > most:
		case s.store.damerau || !s.exact:
			s.measureLater(positions[i], sink) // the lanes gave only a bound
		case distance <= p.limit:
			p.limit = scan.WholeLimit(sink.Offer(positions[i], float64(distance)))
		}
	}
}
