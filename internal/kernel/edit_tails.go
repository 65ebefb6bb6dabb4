package kernel

import (
	"math/bits"
	"unsafe"
)

// EditShortQuery is the length of the longest query for [EditTails] and [EditSieve].
const EditShortQuery = 64

// EditLane is the part of a vector that one short text gets, with a bit for each code.
type EditLane interface{ uint16 | uint32 | uint64 }

// EditTailsBatch is a number of positions that fills whole vectors of any lane.
const EditTailsBatch = 32

// EditTails sets out[i] to one more than the distance from query to the text at
// positions[i], or to zero unless that text has fewer codes than L has bits. The query
// has 1 to [EditShortQuery] codes, and the positions must exist.
//
// The text is the rows of the table, so its match masks come straight from comparing
// the bytes that end where it ends with each code of the query, whatever the alphabet.
func EditTails[L EditLane](t *EditTexts, query []byte, positions []uint32, out []L) {
	if active == Go {
		editTailsGo(t, query, positions, out)
		return
	}
	lanes := 32 / int(unsafe.Sizeof(out[0]))
	if active == AVX512 {
		lanes *= 2
	}
	out = out[:len(positions)]
	whole := len(positions) &^ (lanes - 1)
	if whole > 0 {
		editTailsSIMD(t, query, positions, whole/lanes, out)
	}
	if whole < len(positions) {
		var padded [EditTailsBatch]uint32
		var results [EditTailsBatch]L
		copy(padded[:], positions[whole:])
		editTailsSIMD(t, query, padded[:], 1, results[:])
		copy(out[whole:], results[:])
	}
}

func editTailsGo[L EditLane](t *EditTexts, query []byte, positions []uint32, out []L) {
	var masks [256]uint64
	for i, position := range positions {
		text := t.At(position)
		out[i] = 0
		if len(text) >= bits.Len64(uint64(^L(0))) {
			continue
		}
		padding := 64 - len(text)
		for row, code := range text {
			masks[code] |= 1 << (padding + row)
		}
		delta := [1]editDelta{{^uint64(0) << padding, 1<<padding - 1}}
		for _, code := range query {
			editColumn(delta[:], masks[code:])
		}
		out[i] = L(1 + len(query) + padding + delta[0].sum())
		for _, code := range text {
			masks[code] = 0
		}
	}
}
