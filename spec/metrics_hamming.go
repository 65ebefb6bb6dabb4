package spec

import (
	"github.com/mamushi/mamushi/dataset"
	"github.com/mamushi/mamushi/metric"
)

func hammingOf(p *Params) binding {
	form := Choice[objectForm](p, "objects", "auto", "whether to count the bits that differ, or the letters", "bits", "text")
	if form == "text" || form == "auto" && p.data.holdsLetters() {
		return bind(dataset.Strings(), metric.StringHamming())
	}
	return bind(dataset.Bits(), metric.Hamming())
}

// holdsLetters reports whether the data is text. Before reading, it looks at the file, and afterwards at the schema.
func (about *description) holdsLetters() bool {
	if about.Schema == nil {
		return about.source != nil && about.source.HoldsLetters()
	}
	return about.Schema.Bits == 0 && about.Content != "" && about.Content != dataset.Fingerprints
}
