package metric

import (
	"math/bits"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/postings"
)

// sparse reports whether the rows have so few ones that posting lists beat reading them.
func (s *bitStore) sparse() bool {
	const fewestWords, onesPerWord = 4, 8
	return s.words >= fewestWords && s.totalOnes <= int64(s.n)*int64(min(onesPerWord*s.words, kernel.TallyTop))
}

func (s *bitStore) hasPostings() bool { return s.lists.Len() > 0 }

// extendPostings brings the lists up to date. Whether to have any is decided as the store doubles.
func (s *bitStore) extendPostings() {
	wanted := s.hasPostings()
	if s.n >= max(minPostingsObjects, 2*s.decidedAt) {
		wanted = s.sparse()
		s.decidedAt = s.n
	}
	if !wanted {
		s.lists = postings.Lists{}
		return
	}
	for s.lists.Len() < s.n {
		s.lists.Append(s.membersAt(s.lists.Len()))
	}
}

// truncatePostings takes all but the first n rows out of the lists.
func (s *bitStore) truncatePostings(n int) {
	for s.lists.Len() > n {
		s.lists.DropLast(s.membersAt(s.lists.Len() - 1))
	}
	if n == 0 {
		s.lists, s.decidedAt = postings.Lists{}, 0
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

// usesPostings reports whether the lists are the quicker way through a range.
func (s *bitScanner) usesPostings(from, to uint32) bool {
	return s.store.hasPostings() && from < to && to-from >= minPostingsObjects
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
