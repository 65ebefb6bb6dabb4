package metric

import (
	"github.com/mamushi/mamushi/metric/internal/postings"
	"github.com/mamushi/mamushi/metric/internal/scan"
)

// minPostingsObjects is the number of objects, in a store or in a scan, from which posting lists pay.
const minPostingsObjects = 256

// overlapScanner measures a distance that falls as two sets share more members.
type overlapScanner interface {
	need(limit float64) postings.Need
	// distanceFromOverlap returns the distance to a set of this size that shares so many members.
	distanceFromOverlap(shared, size int) float64
	distanceAt(position uint32, limit float64) float64
}

// overlapScan takes an overlapScanner through posting lists.
type overlapScan struct {
	search  postings.Search
	scanner overlapScanner
	sink    Sink
	next    uint32 // no lower position is still to come
}

func (o *overlapScan) run(scanner overlapScanner, lists *postings.Lists, members []uint32, from, to uint32, sink Sink) {
	o.scanner, o.sink, o.next = scanner, sink, from
	o.search.Run(lists, members, from, to, o)
	o.sink = nil
}

func (o *overlapScan) Limit() float64 { return limitFrom(o.sink, o.sink.Limit(), o.next) }

func (o *overlapScan) Need(limit float64) postings.Need { return o.scanner.need(limit) }

func (o *overlapScan) Measure(position uint32, limit float64) float64 {
	return o.offer(position, o.scanner.distanceAt(position, limit), limit)
}

func (o *overlapScan) Score(position uint32, shared, size int, limit float64) float64 {
	return o.offer(position, o.scanner.distanceFromOverlap(shared, size), limit)
}

func (o *overlapScan) offer(position uint32, distance, limit float64) float64 {
	o.next = position + 1
	if distance <= limit {
		return limitFrom(o.sink, o.sink.Offer(position, distance), o.next)
	}
	return limit
}

// jaccardNeed solves shared / (size + other − shared) ≥ 1 − limit for shared.
func jaccardNeed(size int, limit float64) postings.Need {
	similarity := max(0, 1-limit-0x1p-50)
	if similarity == 0 && limit < 1 && size > 0 {
		return postings.Need{Least: 1, Base: 1}
	}
	share := similarity / (1 + similarity)
	return postings.Need{Least: similarity * float64(size), Base: share * float64(size), PerMember: share}
}

// hammingNeed solves size + other − 2·shared ≤ limit for shared.
func hammingNeed(size int, limit float64) postings.Need {
	least := float64(size - scan.WholeLimit(limit))
	return postings.Need{Least: least, Base: least / 2, PerMember: 0.5}
}
