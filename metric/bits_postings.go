package metric

import (
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/postings"
)

// suitsPostings reports whether the rows have so few ones that posting lists beat reading them.
func (s *bitStore) suitsPostings() bool {
	const fewestWords, onesPerWord = 4, 8
	return s.n >= minPostingsObjects && s.words >= fewestWords &&
		s.totalOnes <= int64(s.n)*int64(min(onesPerWord*s.words, kernel.TallyTop))
}

// extendPostings adds some rows to the lists, and reports whether they have them all.
func (s *bitStore) extendPostings() bool {
	const stepWords = 1 << 13
	for range min(s.n-s.lists.Len(), 1+stepWords/s.words) {
		s.lists.Append(s.membersAt(s.lists.Len()))
	}
	return s.lists.Len() == s.n
}

// truncatePostings takes all but the first n rows out of the lists.
func (s *bitStore) truncatePostings(n int) {
	for s.lists.Len() > n {
		s.lists.DropLast(s.membersAt(s.lists.Len() - 1))
	}
	if n == 0 {
		s.lists = postings.Lists{}
	}
}

func (s *bitStore) membersAt(position int) []uint32 {
	s.members = appendOnes(s.members[:0], s.span(uint32(position), uint32(position+1)))
	return s.members
}

// appendOnes appends the places of the bits that are 1.
func appendOnes(places []uint32, words []uint64) []uint32 {
	for i, word := range words {
		for ; word != 0; word &= word - 1 {
			places = append(places, uint32(64*i+bits.TrailingZeros64(word)))
		}
	}
	return places
}

// usesPostings reports whether the lists are the quicker way through a range, and builds them if they are due.
func (s *bitScanner) usesPostings(from, to uint32, sinks ...Sink) bool {
	store := s.store
	if !store.suitsPostings() || from >= to || to-from < minPostingsObjects {
		return false
	}
	wanted := func() bool { return slices.ContainsFunc(sinks, func(sink Sink) bool { return sink.Limit() >= 0 }) }
	return store.guard.Ready(int64(to-from)*int64(len(sinks)), store.n, wanted, store.extendPostings)
}

func (s *bitScanner) scanPostings(from, to uint32, sink Sink) {
	s.members = appendOnes(s.members[:0], s.query)
	s.overlap.run(s, &s.store.lists, s.members, from, to, sink)
}

func (s *bitScanner) need(limit float64) postings.Need {
	if s.store.relative {
		return jaccardNeed(len(s.members), limit)
	}
	return hammingNeed(len(s.members), limit)
}

func (s *bitScanner) distanceFromOverlap(shared, size int) float64 {
	total := len(s.members) + size
	if s.store.relative {
		return jaccardRatio(total-2*shared, total)
	}
	return float64(total - 2*shared)
}

func (s *bitScanner) distanceAt(position uint32, _ float64) float64 {
	kernel.BitsDiffer(s.query[:s.store.words], s.store.span(position, position+1), s.inOrder[:1], s.differing[:])
	return s.distance(position, s.differing[0])
}
