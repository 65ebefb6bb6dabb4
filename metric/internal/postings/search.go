package postings

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
)

const (
	// span is how many sets are counted at once, in the first-level cache.
	span = 1 << 14
	// setsPerCandidate is how many sets can be counted in the time that measuring one takes.
	setsPerCandidate = 512
	// pollEvery is how many lists, groups or candidates come between two looks at the limit.
	pollEvery = 64
)

// Need is how many members a set must share with the query to be within a limit. Either
// bound may be too low, and neither may be too high by more than rounding.
type Need struct {
	// Least holds for a set of any size.
	Least float64
	// Base + PerMember·size holds for a set of that size. PerMember is from 0 to 1.
	Base, PerMember float64
}

// Verifier measures the candidates of a search, and keeps those within its limit.
type Verifier interface {
	// Limit returns the largest distance still wanted. A negative one ends the search.
	Limit() float64
	// Need returns what a limit, which is not negative, asks of a set.
	Need(limit float64) Need
	// Measure takes a set that may be within limit, and returns the new limit.
	Measure(position uint32, limit float64) float64
	// Score is Measure for a set whose size is known, and how many members it shares.
	Score(position uint32, shared, size int, limit float64) float64
}

// Search is the working memory of one goroutine.
type Search struct {
	terms      []list // of the query's members, rarest first
	counts     []uint8
	candidates []uint32
}

// Run has verifier measure, once each, the sets in [from, to) that may be within its limit.
//
// It counts the members that each set shares with the query, and compares that with the
// set's size. Once the limit is so tight that few sets have any of the query's rarest
// members, it takes only those: the prefix filter of Chaudhuri, Ganti and Kaushik (2006).
func (s *Search) Run(l *Lists, members []uint32, from, to uint32, verifier Verifier) {
	s.terms = s.terms[:0]
	for _, member := range members {
		if int(member) < len(l.lists) && l.lists[member].count > 0 {
			s.terms = append(s.terms, l.lists[member])
		}
	}
	slices.SortFunc(s.terms, func(a, b list) int { return cmp.Compare(a.count, b.count) })
	for from < to {
		limit := verifier.Limit()
		if limit < 0 {
			return
		}
		if prefix, ok := s.shortPrefix(verifier.Need(limit), l.n); ok {
			s.measurePrefix(prefix, from, to, verifier)
			return
		}
		origin := from &^ (group - 1)
		end := origin + min(span, to-origin)
		if s.count(origin, end, verifier) {
			s.measurePassed(l.sizes[origin:], origin, from, end, verifier)
		}
		from = end
	}
}

// shortPrefix returns lists whose union holds every hit, if reading them is quicker than counting.
func (s *Search) shortPrefix(need Need, sets int) ([]list, bool) {
	least := math.Ceil(need.Least * (1 - 0x1p-40))
	if least < 1 {
		return nil, false
	}
	prefix, room := s.terms[:max(0, len(s.terms)+1-int(least))], sets/setsPerCandidate
	for i := range prefix {
		room -= int(prefix[i].count)
		if room < 0 {
			return nil, false
		}
	}
	return prefix, true
}

func (s *Search) measurePrefix(prefix []list, from, to uint32, verifier Verifier) {
	s.candidates = s.candidates[:0]
	for i := range prefix {
		s.candidates = prefix[i].appendPositions(s.candidates, from, to)
	}
	slices.Sort(s.candidates)
	var limit float64
	for i, position := range slices.Compact(s.candidates) {
		if i%pollEvery == 0 {
			limit = verifier.Limit()
		}
		if limit < 0 {
			return
		}
		limit = verifier.Measure(position, limit)
	}
}

// count tallies the sets in [origin, end), drops what it has read of the terms' positions,
// and reports whether it finished.
func (s *Search) count(origin, end uint32, verifier Verifier) bool {
	words := int(end-origin+group-1) / group
	s.counts = append(s.counts[:0], make([]uint8, words*group)...)
	for i := range s.terms {
		if i%pollEvery == pollEvery-1 && verifier.Limit() < 0 {
			return false
		}
		term := &s.terms[i]
		if term.bitmap {
			rest := term.items[min(int(origin/group), len(term.items)):]
			kernel.TallyAdd(s.counts, rest[:min(words, len(rest))])
			continue
		}
		if len(term.items) > 0 && term.items[0] < origin {
			first, _ := slices.BinarySearch(term.items, origin)
			term.items = term.items[first:]
		}
		term.items = tally(s.counts[:end-origin], term.items, origin)
	}
	return true
}

// tally counts the positions that counts has room for, and returns the rest.
func tally(counts []uint8, positions []uint32, origin uint32) []uint32 {
	for i, position := range positions {
		at := uint(position - origin)
		if at >= uint(len(counts)) {
			return positions[i:]
		}
		if counts[at] < kernel.TallyTop {
			counts[at]++
		}
	}
	return nil
}

func (s *Search) measurePassed(sizes []uint8, origin, from, end uint32, verifier Verifier) {
	var test kernel.TallyTest
	limit, tested := verifier.Limit(), math.NaN()
	for at, groups := 0, 1; at < len(s.counts) && limit >= 0; at, groups = at+group, groups+1 {
		if limit != tested {
			need := verifier.Need(limit)
			test, tested = kernel.NewTallyTest(need.Base, need.PerMember), limit
		}
		skipped, passed := test.Find(s.counts[at:], sizes[at:])
		for at += skipped; passed != 0 && limit >= 0; passed &= passed - 1 {
			i := at + bits.TrailingZeros32(passed)
			switch position := origin + uint32(i); {
			case position < from || position >= end:
			case sizes[i] < kernel.TallyTop:
				limit = verifier.Score(position, int(s.counts[i]), int(sizes[i]), limit)
			default:
				limit = verifier.Measure(position, limit)
			}
		}
		if groups%pollEvery == 0 {
			limit = verifier.Limit()
		}
	}
}
