package dataset

import (
	"slices"
	"sort"
	"strings"

	"github.com/mamushi/mamushi/internal/grow"
)

// packedText stores strings end to end in chunks, so that the garbage collector has nothing to follow.
type packedText struct {
	chunks []string
	firsts []int // the number of each chunk's first string
	open   strings.Builder
	ends   []uint32 // of each string, in its chunk
}

func newPackedText() store[string] { return new(packedText) }

func (p *packedText) add(text string) {
	const largestChunk = 1 << 20
	if p.chunks == nil || p.open.Len()+len(text) > p.open.Cap() {
		size := max(len(text), min(2*p.open.Cap()+256, largestChunk))
		p.open = strings.Builder{}
		p.open.Grow(size)
		p.chunks = append(p.chunks, "")
		p.firsts = append(p.firsts, len(p.ends))
	}
	p.open.WriteString(text)
	p.chunks[len(p.chunks)-1] = p.open.String()
	p.ends = grow.Append(p.ends, uint32(p.open.Len()))
}

func (p *packedText) inChunk(chunk, i int) string {
	if i == p.firsts[chunk] {
		return p.chunks[chunk][:p.ends[i]]
	}
	return p.chunks[chunk][p.ends[i-1]:p.ends[i]]
}

func (p *packedText) at(i int) string { return p.inChunk(sort.SearchInts(p.firsts, i+1)-1, i) }

// inOrder returns a function that gives the strings one after another, with no search for their chunks.
func (p *packedText) inOrder() (next func() string) {
	chunk, i := 0, -1
	return func() string {
		i++
		if chunk+1 < len(p.firsts) && p.firsts[chunk+1] == i {
			chunk++
		}
		return p.inChunk(chunk, i)
	}
}

func (p *packedText) all(yield func(string) bool) {
	next := p.inOrder()
	for range p.ends {
		if !yield(next()) {
			return
		}
	}
}

func (p *packedText) drain(yield func(string) bool) {
	p.all(yield)
	*p = packedText{}
}

func (p *packedText) clone(text string) string { return text }

// packedSets stores the tokens of all sets in one packedText.
type packedSets struct {
	tokens packedText
	starts []int // of each set, then the end of the last
}

func newPackedSets() store[[]string] { return &packedSets{starts: []int{0}} }

func (p *packedSets) add(set []string) {
	for _, token := range set {
		p.tokens.add(token)
	}
	p.starts = grow.Append(p.starts, len(p.tokens.ends))
}

func (p *packedSets) at(i int) []string {
	var set []string
	for token := p.starts[i]; token < p.starts[i+1]; token++ {
		set = append(set, p.tokens.at(token))
	}
	return set
}

func (p *packedSets) all(yield func([]string) bool) {
	set, next := []string{}, p.tokens.inOrder()
	for i := range len(p.starts) - 1 {
		set = set[:0]
		for range p.starts[i+1] - p.starts[i] {
			set = append(set, next())
		}
		if !yield(set) {
			return
		}
	}
}

func (p *packedSets) drain(yield func([]string) bool) {
	p.all(yield)
	*p = packedSets{}
}

func (p *packedSets) clone(set []string) []string { return slices.Clone(set) }
