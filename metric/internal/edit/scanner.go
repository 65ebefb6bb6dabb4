package edit

import (
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

const (
	// minLanes is the number of strings from which a SIMD kernel beats measuring each alone.
	minLanes = 3
	// batchSize is how many short strings are measured before the limit is read again.
	batchSize = 8 * kernel.EditTailsBatch
)

// Scanner measures distances from a query to the strings of a Store. It has three kernels,
// and prepares each on first use. Short strings go one to a SIMD lane, in the narrowest lanes
// that hold them. Long ones go through the banded SIMD kernel. The rest are measured one by one.
type Scanner struct {
	store *Store
	query string // unless it is stored
	at    int64  // the position of a stored query, or -1

	pattern kernel.EditPattern
	band    kernel.EditBand
	bounds  kernel.EditBounds
	phrases *phraseScan
	table   damerauTable
	codes   []byte // the store's own, or in buffer
	buffer  []byte
	exact   bool // whether distances between codes are exact, or only lower bounds
	ready   struct{ pattern, band, codes bool }

	candidates []uint32
	distances  [batchSize]float64
	lanes16    [batchSize]uint16
	lanes32    [batchSize]uint32
	lanes64    [batchSize]uint64
	pending    pendingList
}

// pendingList lists the strings of a batch that are still to be measured.
type pendingList struct {
	positions [batchSize]uint32
	indices   [batchSize]uint8 // in the batch
	n         int
}

// Prepare sets the query.
func (s *Scanner) Prepare(query string) {
	s.query, s.at = query, -1
	s.ready.pattern, s.ready.band, s.ready.codes = false, false, false
}

// PrepareAt makes a stored string the query.
func (s *Scanner) PrepareAt(position uint32) {
	s.Prepare("")
	s.at = int64(position)
}

// text returns the query. That of a stored one is seldom needed, and lies apart from its codes.
func (s *Scanner) text() string {
	if s.at >= 0 {
		return s.store.view(uint32(s.at))
	}
	return s.query
}

func (s *Scanner) encode() {
	if s.ready.codes {
		return
	}
	if s.at >= 0 {
		s.codes = s.store.texts.At(uint32(s.at))
	} else {
		s.buffer = slices.Grow(s.store.alphabet.appendCodes(s.buffer[:0], s.query), 8)
		s.codes = s.buffer
	}
	s.exact, s.ready.codes = s.store.alphabet.isExact(s.codes), true
}

// Width returns how many positions Distances should get at once.
func (s *Scanner) Width() int {
	s.encode()
	switch {
	case kernel.Active() == kernel.Go:
		return 1
	case len(s.codes) > kernel.EditShortQuery:
		return kernel.EditBandLanes
	default:
		return kernel.EditTailsBatch
	}
}

func (s *Scanner) measureOne(position uint32, limit int) float64 {
	if limit >= 0 && limit <= mostDiagonalEdits {
		s.encode()
		if distance := byDiagonals(s.codes, s.store.texts.At(position), limit); s.exact || distance > limit {
			return float64(distance)
		}
	}
	if !s.ready.pattern {
		s.pattern.Set(s.text())
		s.ready.pattern = true
	}
	return float64(s.pattern.Distance(s.store.view(position), limit))
}

// Distances sets out[i] to the distance to positions[i], or to a number above limit if it is.
func (s *Scanner) Distances(positions []uint32, limit float64, out []float64) {
	whole := scan.WholeLimit(limit)
	if len(positions) == 0 || len(positions) < fewestForLanes(whole) && !s.store.damerau {
		for i, position := range positions {
			out[i] = s.measureOne(position, whole)
		}
		return
	}
	// The kernels do not check their positions.
	highest := uint32(0)
	for _, position := range positions {
		highest = max(highest, position)
	}
	s.store.texts.At(highest)

	s.encode()
	for ; len(positions) > batchSize; positions, out = positions[batchSize:], out[batchSize:] {
		s.measure(positions[:batchSize], whole, out)
	}
	s.measure(positions, whole, out)
}

// fewestForLanes returns the number of strings from which a SIMD kernel beats measuring each alone.
func fewestForLanes(limit int) int {
	if limit <= mostDiagonalEdits/2 {
		return 2 * minLanes
	}
	return minLanes
}

// DistancesWithin is Distances with a limit for each position. Only the banded kernel gains from that.
func (s *Scanner) DistancesWithin(positions []uint32, limits, out []float64) {
	s.encode()
	if len(s.codes) <= kernel.EditShortQuery || !s.exact || s.store.damerau || kernel.Active() == kernel.Go {
		for done := 0; done < len(positions); done += s.Width() {
			end := min(done+s.Width(), len(positions))
			s.Distances(positions[done:end], slices.Max(limits[done:end]), out[done:])
		}
		return
	}
	for done := 0; done < len(positions); done += batchSize {
		s.pending.n = 0
		for i, position := range positions[done:min(done+batchSize, len(positions))] {
			s.postpone(position, i, scan.WholeLimit(limits[done+i]), out[done:])
		}
		s.measurePending(func(index uint8) int { return scan.WholeLimit(limits[done+int(index)]) }, out[done:])
	}
}

// measure is Distances for at most batchSize positions.
func (s *Scanner) measure(positions []uint32, limit int, out []float64) {
	if !s.store.damerau {
		s.levenshtein(positions, limit, out)
		return
	}
	s.levenshtein(positions, max(limit, 2*limit), out)
	for i, position := range positions {
		out[i] = s.damerau(position, out[i], limit)
	}
}

// damerau turns the Levenshtein distance to a string, cut short at twice the limit, into Damerau's.
func (s *Scanner) damerau(position uint32, plain float64, limit int) float64 {
	// The gap in length is a lower bound and plain an upper one, so no table is needed if they meet.
	if gap := s.lengthGap(position); gap > limit || float64(gap) == plain {
		return float64(gap)
	}
	return s.table.refine(s.text(), s.store.view(position), plain, limit)
}

// levenshtein is measure under Levenshtein distance.
func (s *Scanner) levenshtein(positions []uint32, limit int, out []float64) {
	m := len(s.codes)
	if kernel.Active() == kernel.Go || len(positions) < minLanes || m == 0 || !s.exact && limit >= m {
		for i, position := range positions {
			out[i] = s.measureOne(position, limit)
		}
		return
	}
	// Start with the narrowest lanes that hold the strings most likely to matter.
	s.pending.n = 0
	likely := m + min(limit, 1)
	switch {
	case likely < 16:
		measureInLanes(s, positions, limit, s.lanes16[:], out)
	case likely < 32:
		measureInLanes(s, positions, limit, s.lanes32[:], out)
	case likely < 64:
		measureInLanes(s, positions, limit, s.lanes64[:], out)
	default:
		for i, position := range positions {
			s.postpone(position, i, limit, out)
		}
	}
	if likely < 16 {
		measurePendingInLanes(s, s.lanes32[:], out)
	}
	if likely < 32 {
		measurePendingInLanes(s, s.lanes64[:], out)
	}
	if s.pending.n > 0 {
		s.measurePending(func(uint8) int { return limit }, out)
	}
	if !s.exact {
		for i, position := range positions {
			if out[i] <= float64(limit) {
				out[i] = s.measureOne(position, limit)
			}
		}
	}
}

// lengthGap returns the difference in length from the query, which is a lower bound on the distance.
func (s *Scanner) lengthGap(position uint32) int {
	gap := len(s.store.texts.At(position)) - len(s.codes)
	return max(gap, -gap)
}

// postpone keeps a string for a later kernel, unless its length rules it out.
func (s *Scanner) postpone(position uint32, index, limit int, out []float64) {
	if gap := s.lengthGap(position); gap > limit {
		out[index] = float64(gap)
		return
	}
	s.pending.add(position, uint8(index))
}

func (l *pendingList) add(position uint32, index uint8) {
	l.positions[l.n], l.indices[l.n] = position, index
	l.n++
}

// measureInLanes measures the strings that fit lanes of type L, and postpones the others.
func measureInLanes[L kernel.EditLane](s *Scanner, positions []uint32, limit int, lanes []L, out []float64) {
	lanes, out = lanes[:len(positions)], out[:len(positions)]
	kernel.EditTails(&s.store.texts, s.codes, positions, lanes)
	for i, result := range lanes {
		out[i] = laneDistances[uint8(result)]
		if result == 0 {
			s.postpone(positions[i], i, limit, out)
		}
	}
}

// laneDistances decodes the results of kernel.EditTails faster than a conversion does.
var laneDistances = func() (distances [256]float64) {
	for result := range distances {
		distances[result] = float64(result - 1)
	}
	return distances
}()

// measurePendingInLanes measures the pending strings that fit lanes of type L.
func measurePendingInLanes[L kernel.EditLane](s *Scanner, lanes []L, out []float64) {
	pending, n := &s.pending, s.pending.n
	if n < minLanes {
		return
	}
	kernel.EditTails(&s.store.texts, s.codes, pending.positions[:n], lanes)
	pending.n = 0
	for i, result := range lanes[:n] {
		out[pending.indices[i]] = laneDistances[uint8(result)]
		if result == 0 {
			pending.add(pending.positions[i], pending.indices[i])
		}
	}
}

// measurePending measures all pending strings, whatever their lengths.
func (s *Scanner) measurePending(limitOf func(index uint8) int, out []float64) {
	pending := &s.pending
	for done := 0; done < pending.n; done += kernel.EditBandLanes {
		end := min(done+kernel.EditBandLanes, pending.n)
		positions, indices := pending.positions[done:end], pending.indices[done:end]
		var limits, distances [kernel.EditBandLanes]int
		for i, index := range indices {
			limits[i] = limitOf(index)
		}
		if !s.suitsBand(positions) {
			for i, position := range positions {
				out[indices[i]] = s.measureOne(position, limits[i])
			}
			continue
		}
		s.band.Distances(&s.store.texts, positions, limits[:], distances[:])
		for i, index := range indices {
			out[index] = float64(distances[i])
		}
	}
}

// suitsBand says whether the band can take these strings, and would be quicker. It pads every
// string to the longest of them and the query, so its time follows that length. The time of
// measuring them one by one follows the sum of their own lengths.
func (s *Scanner) suitsBand(positions []uint32) bool {
	if len(positions) < minLanes {
		return false
	}
	longest, total := 0, 0
	for _, position := range positions {
		length := len(s.store.texts.At(position))
		longest = max(longest, length)
		total += length
	}
	// Padding up to the query also widens the band. See metric's BenchmarkUnequalLengths.
	padded := max(longest, len(s.codes))
	if total < 2*padded+(padded-longest) {
		return false
	}
	if !s.ready.band {
		s.band.Set(s.codes)
		s.ready.band = true
	}
	return s.band.Fits(longest)
}
