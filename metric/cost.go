package metric

// Cost is roughly how many nanoseconds a distance takes. Searches weigh their own
// bookkeeping against it, so that they need no clock. A wrong Cost loses time, and
// never a hit. A field left zero takes the value of the one before it.
//
// The built-in stores' costs were measured with AVX2. They are the same on every
// kernel, so that distance counts are too.
type Cost struct {
	// Full is for a distance that is computed to the end. Zero counts as costly.
	Full float64
	// Cut is for a typical one under the limit of a search.
	Cut float64
	// Scanned is for an object of [Scanner.Scan].
	Scanned float64
	// Batched is for a pair of [Scanner.ScanBatch].
	Batched float64
}

// Pricer is a Metric or a Store that can tell what a distance costs. A metric that
// is none counts as costly: 20 µs, and a quarter of that if it can stop early.
type Pricer interface {
	Cost() Cost
}

const (
	unpricedFull = 20_000
	unpricedCut  = unpricedFull / 4
)

// CostOf returns the cost of a distance to the objects of store, with every field set.
func CostOf[T any](store Store[T]) Cost {
	if pricer, ok := store.(Pricer); ok {
		return pricer.Cost().complete()
	}
	return Cost{Full: unpricedFull, Cut: unpricedCut}.complete()
}

// complete gives each field that is not set the value of the one before it.
func (c Cost) complete() Cost {
	before := float64(unpricedFull)
	for _, next := range [...]*float64{&c.Full, &c.Cut, &c.Scanned, &c.Batched} {
		if !(*next > 0 && *next < 1e18) {
			*next = before
		}
		before = *next
	}
	return c
}
