package kernel

const (
	// EditByLengthQuery is the length of the longest query for [EditByLength].
	EditByLengthQuery = 128
	// EditByLengthText is the length of its longest text.
	EditByLengthText = 255
	// EditByLengthLanes is how many texts it measures at once.
	EditByLengthLanes = 16
)

// EditByLength measures Levenshtein distances from a query to texts of one length, a text
// a lane. The query is the rows of the table, so a column costs each lane one look-up.
// Texts wait in a queue for each length until they fill the lanes.
type EditByLength struct {
	rows      int
	masks     [2][256]uint64 // by block and code: the rows that hold it
	used      [2]uint64      // by block: the rows of the query
	waiting   [EditByLengthText + 1]uint8
	queues    [EditByLengthText + 1]editQueue
	distances [EditByLengthLanes]int
}

type editQueue struct {
	positions [EditByLengthLanes]uint32
	ends      [EditByLengthLanes]int
}

// Set takes a query of 1 to [EditByLengthQuery] codes, and empties the queues.
func (a *EditByLength) Set(query []byte) {
	a.rows = len(query)
	clear(a.masks[:])
	clear(a.used[:])
	clear(a.waiting[:])
	for row, code := range query {
		a.masks[row/64][code] |= 1 << (row % 64)
		a.used[row/64] |= 1 << (row % 64)
	}
}

// Queue takes texts until a queue is full, and returns the rest and the length of that
// queue's texts. The queue for 0 gets the texts that no lane can take.
func (a *EditByLength) Queue(t *EditTexts, positions []uint32) (rest []uint32, length int, full bool) {
	for i, position := range positions {
		end := t.ends[position]
		length = end - t.start(position)
		if uint(length) > EditByLengthText {
			length = 0
		}
		q, n := &a.queues[uint8(length)], a.waiting[uint8(length)]%EditByLengthLanes
		q.positions[n], q.ends[n] = position, end
		a.waiting[uint8(length)] = n + 1
		if n+1 == EditByLengthLanes {
			return positions[i+1:], length, true
		}
	}
	return nil, 0, false
}

// Take empties the queue for a length, and returns its texts. They last until the next Queue.
func (a *EditByLength) Take(length int) []uint32 {
	n := a.waiting[length]
	a.waiting[length] = 0
	return a.queues[length].positions[:n]
}

// Distances measures the n texts just taken for a length. Neither number is 0.
func (a *EditByLength) Distances(t *EditTexts, length, n int) []int {
	ends := &a.queues[length].ends
	for lane := n; lane < len(ends); lane++ {
		ends[lane] = ends[0]
	}
	a.measure(t.codes, ends, length)
	return a.distances[:n]
}

func (a *EditByLength) measureGo(codes []byte, ends *[EditByLengthLanes]int, length int) {
	for lane, end := range ends {
		deltas := [2]editDelta{{plus: ^uint64(0)}, {plus: ^uint64(0)}}
		for _, code := range codes[end-length : end] {
			editColumn(deltas[:(a.rows+63)/64], []uint64{a.masks[0][code], a.masks[1][code]})
		}
		a.distances[lane] = length
		for block, delta := range deltas {
			a.distances[lane] += editDelta{delta.plus & a.used[block], delta.minus & a.used[block]}.sum()
		}
	}
}
