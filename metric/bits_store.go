package metric

import (
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/bulk"
	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/internal/lazy"
	"github.com/mamushi/mamushi/internal/lend"
	"github.com/mamushi/mamushi/metric/internal/postings"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

const (
	// bitBatch is the most rows that one call to the kernel counts.
	bitBatch = 64
	// bitScanWords is how much of the store is read before the limit is read again.
	bitScanWords = 1 << 15
)

// bitStore keeps bit strings as the rows of one matrix, and sparse ones in posting lists too.
type bitStore struct {
	bitMetric
	n, words int
	rows     []uint64
	ones     []int32 // in each row, if the distance is relative
	plan     grow.Plan

	totalOnes int64
	lists     postings.Lists // of the first rows
	guard     lazy.Guard     // of lists and members
	members   []uint32
}

func (m bitMetric) NewStore() Store[[]uint64] { return &bitStore{bitMetric: m} }

func (m bitMetric) Adopt(rows bulk.Matrix) (Store[[]uint64], bool) {
	if len(rows.Words) == 0 || rows.Width > mostBitWords {
		return nil, false
	}
	s := &bitStore{bitMetric: m, n: rows.Len(), words: rows.Width, rows: rows.Words}
	if m.relative {
		s.ones = make([]int32, 0, s.n)
	}
	for start := 0; start < len(s.rows); start += s.words {
		ones := countOnes(s.rows[start : start+s.words])
		s.totalOnes += int64(ones)
		if m.relative {
			s.ones = append(s.ones, int32(ones))
		}
	}
	return s, true
}

func (m bitMetric) EncodedAppender(store Store[[]uint64]) func(data []byte) bool {
	s := store.(*bitStore)
	var row []uint64
	return func(data []byte) bool {
		if s.n == 0 || len(data) != 8*s.words {
			return false
		}
		row = decodeWords(row, data)
		s.Append(row)
		return true
	}
}

func (s *bitStore) Expect(plan grow.Plan) { s.plan = plan }

func (s *bitStore) Len() int { return s.n }

func (s *bitStore) Append(object []uint64) {
	s.rows = append(grow.Room(s.rows, len(object), s.n, s.plan), object...)
	s.words = len(object)
	s.n++
	ones := countOnes(object)
	s.totalOnes += int64(ones)
	if s.relative {
		s.ones = append(grow.Room(s.ones, 1, s.n-1, s.plan), int32(ones))
	}
	s.guard.Outdate()
}

func (s *bitStore) Truncate(n int) {
	s.truncatePostings(n)
	s.totalOnes -= int64(countOnes(s.rows[n*s.words:]))
	s.n = n
	s.rows = s.rows[:n*s.words]
	s.ones = s.ones[:min(n, len(s.ones))]
}

func (s *bitStore) span(from, to uint32) []uint64 {
	return slices.Clip(s.rows)[int(from)*s.words : int(to)*s.words]
}

func (s *bitStore) At(spare []uint64, position uint32) []uint64 {
	return append(spare[:0], s.span(position, position+1)...)
}

func (s *bitStore) View(position uint32) ([]byte, bool) {
	return lend.Bytes(s.span(position, position+1)), true
}

func (s *bitStore) Select(positions []uint32) Store[[]uint64] {
	chosen := &bitStore{bitMetric: s.bitMetric, rows: make([]uint64, 0, len(positions)*s.words)}
	for _, position := range positions {
		chosen.Append(s.span(position, position+1))
	}
	return chosen
}

func (s *bitStore) Bytes() int {
	total := 8*cap(s.rows) + 4*cap(s.ones)
	s.guard.Do(func() { total += s.lists.Bytes() })
	return total
}

func (s *bitStore) NewScanner() Scanner[[]uint64] {
	scanner := &bitScanner{store: s}
	for i := range scanner.inOrder {
		scanner.inOrder[i] = uint32(i)
	}
	return scanner
}

type bitScanner struct {
	store     *bitStore
	query     []uint64
	ones      int
	inOrder   [bitBatch]uint32
	differing [bitBatch]int
	members   []uint32 // of the query
	overlap   overlapScan
}

func (s *bitScanner) Prepare(query []uint64) {
	s.query = query
	if s.store.relative {
		s.ones = countOnes(query)
	}
}

func (s *bitScanner) PrepareAt(position uint32) { s.Prepare(s.store.span(position, position+1)) }

func (s *bitScanner) Width() int { return 16 }

func (s *bitScanner) distance(position uint32, differing int) float64 {
	if s.store.relative {
		return jaccardRatio(differing, s.ones+int(s.store.ones[position]))
	}
	return float64(differing)
}

func (s *bitScanner) Distances(positions []uint32, _ float64, out []float64) {
	for done := 0; done < len(positions); done += bitBatch {
		batch := positions[done:min(done+bitBatch, len(positions))]
		// Slicing checks the positions, which the kernel does not.
		kernel.BitsDiffer(s.query[:s.store.words], s.store.span(0, slices.Max(batch)+1), batch, s.differing[:])
		for i, position := range batch {
			out[done+i] = s.distance(position, s.differing[i])
		}
	}
}

// maxDiffering returns an upper bound on the bits in which a row within limit differs from the query.
func (s *bitScanner) maxDiffering(limit float64) int {
	switch {
	case !s.store.relative || limit < 0:
		return scan.WholeLimit(limit)
	case limit < 0.999:
		// The union has at most the bits of the query and those that differ.
		return scan.WholeLimit(limit*float64(s.ones)/(1-limit) + 1)
	default:
		return math.MaxInt
	}
}

func (s *bitScanner) Scan(from, to uint32, sink Sink) {
	if s.usesPostings(from, to, sink) {
		s.scanPostings(from, to, sink)
		return
	}
	step := uint32(bitScanWords/max(1, s.store.words) + 1)
	for from < to {
		end := from + min(step, to-from)
		if !s.scanStep(from, end, sink) {
			return
		}
		from = end
	}
}

// scanStep says whether the sink wants more.
func (s *bitScanner) scanStep(from, to uint32, sink Sink) bool {
	limit := sink.Limit()
	query, most := s.query[:s.store.words], s.maxDiffering(limit)
	for from < to && limit >= 0 {
		from += uint32(kernel.BitsSkip(query, s.store.span(from, to), most))
		n := min(bitBatch, to-from)
		kernel.BitsDiffer(query, s.store.span(from, from+n), s.inOrder[:n], s.differing[:])
		for i, differing := range s.differing[:n] {
			if differing > most {
				continue
			}
			if distance := s.distance(from+uint32(i), differing); distance <= limit {
				limit = sink.Offer(from+uint32(i), distance)
				most = s.maxDiffering(limit)
			}
		}
		from += n
	}
	return limit >= 0
}

// ScanBatch takes every query over a step of rows while those are in the cache.
func (s *bitScanner) ScanBatch(queries [][]uint64, from, to uint32, sinks []Sink) {
	if s.usesPostings(from, to, sinks...) {
		scanEach(s, queries, from, to, sinks)
		return
	}
	step := uint32(bitScanWords/max(1, s.store.words) + 1)
	for wanted := true; from < to && wanted; {
		end := from + min(step, to-from)
		wanted = false
		for i, query := range queries {
			s.Prepare(query)
			wanted = s.scanStep(from, end, sinks[i]) || wanted
		}
		from = end
	}
}

func (s *bitStore) Cost() Cost {
	words := float64(s.words)
	if s.suitsPostings() { // whether or not they have been built, so that counts repeat
		return Cost{Full: 3 + words/2, Scanned: postingsCost(float64(s.totalOnes) / float64(s.n))}
	}
	return Cost{Full: 3 + words/2, Scanned: 0.3 * words}
}
