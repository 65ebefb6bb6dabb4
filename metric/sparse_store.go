package metric

import (
	"cmp"
	"math"
	"slices"
	"unsafe"

	"github.com/mamushi/mamushi/internal/grow"
)

// sparseStore is a list of sparse vectors, and for each index the vectors that have it.
type sparseStore struct {
	*list[Sparse]
	columns map[uint32]*sparseColumn
	entries int
}

// sparseColumn is a posting list, by rising position.
type sparseColumn []sparsePosting

type sparsePosting struct {
	position uint32
	value    float32 // in the unit vector
}

func (m sparseAngular) NewStore() Store[Sparse] {
	return &sparseStore{list: newList[Sparse](m), columns: map[uint32]*sparseColumn{}}
}

func (s *sparseStore) Append(object Sparse) {
	s.list.Append(object)
	s.post(s.Len() - 1)
}

func (s *sparseStore) post(position int) {
	object := s.objects[position]
	scale := sparseScaleOf(object.Value)
	for i, index := range object.Index {
		column := s.columns[index]
		if column == nil {
			column = new(sparseColumn)
			s.columns[index] = column
		}
		*column = grow.Append(*column, sparsePosting{uint32(position), float32(scale.unit(object.Value[i]))})
	}
	s.entries += len(object.Index)
}

func (s *sparseStore) Truncate(n int) {
	for _, object := range s.objects[n:] {
		for _, index := range object.Index {
			column := s.columns[index]
			*column = (*column)[:len(*column)-1]
			if len(*column) == 0 {
				delete(s.columns, index)
			}
		}
		s.entries -= len(object.Index)
	}
	s.list.Truncate(n)
}

func (s *sparseStore) Select(positions []uint32) Store[Sparse] {
	chosen := &sparseStore{list: s.list.Select(positions).(*list[Sparse]), columns: map[uint32]*sparseColumn{}}
	for position := range positions {
		chosen.post(position)
	}
	return chosen
}

func (s *sparseStore) Bytes() int {
	total := s.list.Bytes() + sparseEntryBytes*s.entries
	for _, column := range s.columns {
		total += int(unsafe.Sizeof(*column)) + 16 + cap(*column)*int(unsafe.Sizeof(sparsePosting{}))
	}
	return total
}

func (s *sparseStore) NewScanner() Scanner[Sparse] {
	scanner := &sparseScanner{store: s, query: sparseQuery{cosine: 1}}
	scanner.listScanner = listScanner[Sparse]{&scanner.query, s.list}
	return scanner
}

// sparseScanner scans by adding up cosines from the posting lists of the query's indices.
type sparseScanner struct {
	listScanner[Sparse]
	store   *sparseStore
	query   sparseQuery
	terms   []sparseTerm // longest list first
	cosines []float64
	shares  []bool // beside the cosines: whether a vector is in a list that was read
}

type sparseTerm struct {
	column sparseColumn
	value  float64 // in the unit query
}

// sparseSpan is how many cosines are added up at once.
const sparseSpan = 1 << 12

func (s *sparseScanner) ScanBatch(queries []Sparse, from, to uint32, sinks []Sink) {
	scanEach(s, queries, from, to, sinks)
}

func (s *sparseScanner) Scan(from, to uint32, sink Sink) {
	if from >= to || to-from < minPostingsObjects {
		s.listScanner.Scan(from, to, sink)
		return
	}
	s.terms = s.terms[:0]
	for i, index := range s.query.query.Index {
		if column := s.store.columns[index]; column != nil {
			s.terms = append(s.terms, sparseTerm{*column, s.query.scale.unit(s.query.query.Value[i])})
		}
	}
	slices.SortFunc(s.terms, func(a, b sparseTerm) int { return cmp.Compare(len(b.column), len(a.column)) })
	for limit := sink.Limit(); from < to && limit >= 0; limit = sink.Limit() {
		s.cosines = append(s.cosines[:0], make([]float64, min(sparseSpan, to-from))...)
		s.shares = append(s.shares[:0], make([]bool, len(s.cosines))...)
		unread := s.accumulateCosines(from, leastCosine(limit), sink)
		s.measureNear(from, unread, sink)
		from += uint32(len(s.cosines))
	}
}

// leastCosine returns a lower bound on the computed cosine of any vector within limit.
func leastCosine(limit float64) float64 { return math.Cos(min(limit, math.Pi)) - sparseMargin }

// accumulateCosines sets the cosines from a position on. It leaves out the longest lists while they
// could add little beside least, and returns the most that they could: by Cauchy and
// Schwarz, the length of that part of the query.
func (s *sparseScanner) accumulateCosines(from uint32, least float64, sink Sink) (unread float64) {
	const share, pollEvery = 0.25, 64
	room, squares := share*max(least, 0), 0.0
	for i := range s.terms {
		term := &s.terms[i]
		if more := squares + term.value*term.value; more > 0 && more < room*room && len(term.column) > s.store.Len()/16 {
			squares = more
			continue
		}
		term.add(s.cosines, s.shares, from)
		if i%pollEvery == pollEvery-1 && sink.Limit() < 0 {
			break
		}
	}
	return math.Sqrt(squares)
}

// add gives the term's part to the cosines from a position on, and drops what it has read.
func (t *sparseTerm) add(cosines []float64, shares []bool, from uint32) {
	column, value, shares := t.column, t.value, shares[:len(cosines)]
	if len(column) > 0 && column[0].position < from {
		first, _ := slices.BinarySearchFunc(column, from, func(p sparsePosting, from uint32) int { return cmp.Compare(p.position, from) })
		column = column[first:]
	}
	for i, posting := range column {
		at := uint(posting.position - from)
		if at >= uint(len(cosines)) {
			t.column = column[i:]
			return
		}
		cosines[at] += value * float64(posting.value)
		shares[at] = true
	}
	t.column = nil
}

// rightAngle is the distance, to the bit, between any two vectors with no index in common.
var rightAngle = sparseAngular{}.Distance(Sparse{[]uint32{0}, []float64{1}}, Sparse{[]uint32{1}, []float64{1}})

func (s *sparseScanner) measureNear(from uint32, unread float64, sink Sink) {
	limit := limitFrom(sink, sink.Limit(), from)
	least := leastCosine(limit) - unread
	for i, cosine := range s.cosines {
		if cosine < least || limit < rightAngle && !s.shares[i] && unread == 0 {
			continue
		}
		if limit < 0 {
			return
		}
		position := from + uint32(i)
		if distance := s.query.DistanceWithin(s.store.objects[position], limit); distance <= limit {
			sink.Offer(position, distance)
		}
		if now := limitFrom(sink, sink.Limit(), position+1); now != limit {
			limit, least = now, leastCosine(now)-unread
		}
	}
}

func (s *sparseStore) Cost() Cost {
	entries := float64(s.entries) / float64(max(1, s.Len()))
	cost := Cost{Full: 60 + 16*entries, Cut: 10 + 2*entries}
	if s.Len() >= minPostingsObjects {
		cost.Scanned = 1 + entries/16
	}
	return cost
}
