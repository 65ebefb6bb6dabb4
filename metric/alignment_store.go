package metric

import (
	"math"

	"github.com/mamushi/mamushi/internal/kernel"
)

// elastic is a metric that aligns its objects.
type elastic[E Number] interface {
	Metric[[]E]
	newAligner() aligner[E]
	// costAt returns the cost for objects of so many numbers.
	costAt(length float64) Cost
}

// alignedStore is a list whose scanner fills the lanes. Objects need no other layout, since a
// table reads each value of its object once, for a whole row.
type alignedStore[E Number] struct {
	*list[[]E]
	elastic elastic[E]
	numbers int // in all objects
}

func newAlignedStore[E Number](m elastic[E]) *alignedStore[E] {
	return &alignedStore[E]{list: newList[[]E](m), elastic: m}
}

func totalLength[E Number](objects [][]E) (total int) {
	for _, object := range objects {
		total += len(object)
	}
	return total
}

func (s *alignedStore[E]) Append(object []E) {
	s.list.Append(object)
	s.numbers += len(object)
}

func (s *alignedStore[E]) Truncate(n int) {
	s.numbers -= totalLength(s.objects[n:])
	s.list.Truncate(n)
}

func (s *alignedStore[E]) Select(positions []uint32) Store[[]E] {
	chosen := s.selectList(positions)
	return &alignedStore[E]{list: chosen, elastic: s.elastic, numbers: totalLength(chosen.objects)}
}

func (s *alignedStore[E]) Cost() Cost {
	if s.Len() == 0 {
		return s.list.Cost()
	}
	return s.elastic.costAt(float64(s.numbers) / float64(s.Len()))
}

func (s *alignedStore[E]) NewScanner() Scanner[[]E] {
	return &alignedScanner[E]{alignedQuery: alignedQuery[E]{aligner: s.elastic.newAligner()}, list: s.list}
}

type alignedScanner[E Number] struct {
	alignedQuery[E]
	list *list[[]E]
}

func (s *alignedScanner[E]) PrepareAt(position uint32) { s.Prepare(s.list.objects[position]) }

func (s *alignedScanner[E]) Width() int { return kernel.AlignLanes }

func (s *alignedScanner[E]) Distances(positions []uint32, limit float64, out []float64) {
	s.measure(positions, func(int) float64 { return limit }, out)
}

func (s *alignedScanner[E]) DistancesWithin(positions []uint32, limits, out []float64) {
	s.measure(positions, func(i int) float64 { return limits[i] }, out)
}

func (s *alignedScanner[E]) measure(positions []uint32, limitOf func(i int) float64, out []float64) {
	for i, position := range positions {
		out[i], _ = s.add(s.list.objects[position], limitOf(i), uint32(i))
		if s.waiting == kernel.AlignLanes || i == len(positions)-1 {
			places, distances := s.flush()
			for lane, place := range places {
				out[place] = distances[lane]
			}
		}
	}
}

func (s *alignedScanner[E]) Scan(from, to uint32, sink Sink) {
	const askEvery = 1 << 10
	for limit := sink.Limit(); from < to && limit >= 0; limit = sink.Limit() {
		for end := from + min(to-from, askEvery); from < end && s.waiting < kernel.AlignLanes; from++ {
			// A NaN reaches the sink, which reports it.
			if distance, _ := s.add(s.list.objects[from], limit, from); math.IsNaN(distance) {
				sink.Offer(from, distance)
			}
		}
		positions, distances := s.flush()
		for lane, position := range positions {
			if distances[lane] <= limit {
				limit = sink.Offer(position, distances[lane])
			}
		}
	}
}

func (s *alignedScanner[E]) ScanBatch(queries [][]E, from, to uint32, sinks []Sink) {
	scanEach(s, queries, from, to, sinks)
}
