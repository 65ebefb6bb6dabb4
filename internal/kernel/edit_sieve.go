package kernel

import (
	"math/bits"

	"github.com/mamushi/mamushi/internal/grow"
)

const (
	// EditSieveSpan is the most positions that [EditBounds] takes at once.
	EditSieveSpan = 1 << 17
	// EditTopBound is the highest bound that is told apart from those above it.
	EditTopBound = 15

	editLine    = 512 // the texts in one cache line of a plane
	editLetters = 32  // codes that differ by a multiple of this are one letter
	editRepeats = 4
	editOverrun = 8   // by how much a text is seen to be longer than a query
	editCounted = 512 // the longest text whose letters are worth counting

	// There are three kinds of plane. One says that a text lacks the nth copy of a letter, one
	// that it has more than n codes, and the last is all zero.
	editLongerPlanes = editLetters * editRepeats
	editZeroPlane    = editLongerPlanes + EditShortQuery + editOverrun
	editPlanes       = editZeroPlane + 1
)

var editEveryLetter = func() (text [editLongerPlanes]byte) {
	for i := range text {
		text[i] = byte(i)
	}
	return text
}()

// EditSieve bounds the Levenshtein distance from a short query to many texts from below.
//
// An alignment of m symbols with n takes at least max(m, n) edits, less one for each
// match, and it has no more matches than the two have letters in common. So the distance
// is at least the number of the query's letters that the text lacks, plus the number of
// symbols by which the text is longer (Bartolini, Ciaccia and Patella, "String matching
// with metric trees using an approximate distance", 2002). Merging letters, or missing
// some of either count, only lowers the bound.
//
// Each such fact is a plane with one bit a text. A query adds up only the planes that
// concern it, 512 texts at a time.
type EditSieve struct {
	planes []uint64
	stride int // the words in a plane
	Plan   grow.Plan
}

// Bytes returns the memory held.
func (s *EditSieve) Bytes() int { return 8 * cap(s.planes) }

// Toggle enters a text at a free position, or takes the same text out again.
func (s *EditSieve) Toggle(position int, text []byte) {
	if position/64 >= s.stride {
		s.grow(position)
	}
	column, bit := s.planes[position/64:], uint64(1)<<(position%64)
	var copies [editLetters]uint8
	counted := text
	if len(text) > editCounted {
		counted = editEveryLetter[:] // to lack nothing only lowers the bound
	}
	for _, code := range counted {
		if letter := int(code % editLetters); copies[letter] < editRepeats {
			column[(int(copies[letter])*editLetters+letter)*s.stride] ^= bit
			copies[letter]++
		}
	}
	for plane := editLongerPlanes; plane < min(editLongerPlanes+len(text), editZeroPlane); plane++ {
		column[plane*s.stride] ^= bit
	}
}

func (s *EditSieve) grow(held int) {
	lines := grow.Size(held, 1, held, s.Plan)/editLine + 1
	stride := (lines | 1) * editLine / 64 // odd, so that planes do not share cache sets
	planes := make([]uint64, editPlanes*stride)
	for i := range editLongerPlanes * stride {
		planes[i] = ^uint64(0)
	}
	for plane := range editPlanes {
		copy(planes[plane*stride:], s.planes[plane*s.stride:][:s.stride])
	}
	s.planes, s.stride = planes, stride
}

// editDigits holds the bounds of one line of texts, as four binary digits.
type editDigits [4][editLine / 64]uint64

// EditBounds holds the bounds for one query, and lists texts by their bound.
type EditBounds struct {
	from, to, origin uint32
	offsets          []int
	counts           []editDigits
	words, bases     []uint64 // the texts yet to be listed: a bit each, from origin+base on
}

// Compute finds the bounds of the positions [from, to), a range that is not empty. It
// spends no time on telling apart bounds that are above limit.
func (b *EditBounds) Compute(s *EditSieve, query []byte, from, to uint32, limit int) {
	offsets := b.offsets[:0]
	var copies [editLetters]uint8
	for _, code := range query {
		letter := int(code % editLetters)
		offsets = append(offsets, (int(min(copies[letter], editRepeats-1))*editLetters+letter)*s.stride)
		copies[letter]++
	}
	for extra := range min(limit+1, editOverrun) {
		offsets = append(offsets, (editLongerPlanes+len(query)+extra)*s.stride)
	}
	for len(offsets)%4 != 0 {
		offsets = append(offsets, editZeroPlane*s.stride)
	}
	b.offsets = offsets
	b.from, b.to = from, to
	b.origin = from &^ (editLine - 1)
	b.counts = editAligned(b.counts, int((to-1-b.origin)/editLine+1))
	editCount(s.planes[b.origin/64:], offsets, b.counts)
}

// Pick starts a list of the texts with the given bound.
func (b *EditBounds) Pick(bound int) {
	room := len(b.counts) * editLine / 64
	b.words, b.bases = editResize(b.words, room), editResize(b.bases, room)
	n := editPick(b.counts, bound, b.words, b.bases)
	// The first and last lines may reach outside the range.
	for i := 0; i < n && b.bases[i] < uint64(b.from-b.origin); i++ {
		b.words[i] &= ^uint64(0) << (uint64(b.from-b.origin) - b.bases[i])
	}
	for i := n - 1; i >= 0 && b.bases[i]+64 > uint64(b.to-b.origin); i-- {
		b.words[i] &= ^uint64(0) >> (b.bases[i] + 64 - uint64(b.to-b.origin))
	}
	for n > 0 && b.words[n-1] == 0 {
		n--
	}
	for n > 0 && b.words[0] == 0 {
		n = copy(b.words, b.words[1:n])
		copy(b.bases, b.bases[1:n+1])
	}
	b.words, b.bases = b.words[:n], b.bases[:n]
}

// More says whether any of the picked texts are yet to be listed.
func (b *EditBounds) More() bool { return len(b.words) > 0 }

// AppendSome lists one more text from each word that has any. Unlike emptying one word
// after another, that takes no branch that depends on the data.
func (b *EditBounds) AppendSome(positions []uint32) []uint32 {
	words, bases, kept := b.words, b.bases[:len(b.words)], 0
	positions = append(positions, make([]uint32, len(words))...)
	out, origin := positions[len(positions)-len(words):][:len(words)], b.origin
	for i, word := range words {
		base := bases[i]
		out[i] = origin + uint32(base) + uint32(bits.TrailingZeros64(word))
		word &= word - 1
		words[kept], bases[kept] = word, base
		kept += int((word | -word) >> 63)
	}
	b.words = words[:kept]
	return positions
}

// editCountGo adds up the planes at the offsets, of which there are a multiple of four.
func editCountGo(planes []uint64, offsets []int, out []editDigits) {
	add := func(a, b, c uint64) (sum, carry uint64) { return a ^ b ^ c, a&b | (a^b)&c }
	for i := range out {
		var ones, twos, fours, eights, overflow [editLine / 64]uint64
		line := func(offset int) *[editLine / 64]uint64 { return (*[editLine / 64]uint64)(planes[offset+i*len(ones):]) }
		for quad := offsets; len(quad) >= 4; quad = quad[4:] {
			a, b, c, d := line(quad[0]), line(quad[1]), line(quad[2]), line(quad[3])
			for j := range ones {
				sum, low := add(ones[j], a[j], b[j])
				sum, high := add(sum, c[j], d[j])
				two, carry := add(twos[j], low, high)
				ones[j], twos[j] = sum, two
				fours[j], carry = fours[j]^carry, fours[j]&carry
				eights[j], overflow[j] = eights[j]^carry, overflow[j]|eights[j]&carry
			}
		}
		digits := &out[i]
		for j, over := range &overflow {
			digits[0][j], digits[1][j], digits[2][j], digits[3][j] = ones[j]|over, twos[j]|over, fours[j]|over, eights[j]|over
		}
	}
}

// editPickGo lists the words that hold a count equal to want, and returns how many there are.
func editPickGo(counts []editDigits, want int, words, bases []uint64) (n int) {
	flip := func(digit int) uint64 { return uint64(want>>digit&1) - 1 }
	ones, twos, fours, eights := flip(0), flip(1), flip(2), flip(3)
	for i := range counts {
		line := &counts[i]
		for j := range line[0] {
			word := (line[0][j] ^ ones) & (line[1][j] ^ twos) & (line[2][j] ^ fours) & (line[3][j] ^ eights)
			words[n], bases[n] = word, uint64(editLine*i+64*j)
			n += int((word | -word) >> 63)
		}
	}
	return n
}
