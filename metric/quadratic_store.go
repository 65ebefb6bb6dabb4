package metric

import (
	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/metric/internal/vector"
)

func (m *quadratic[E]) NewStore() Store[[]E] {
	return &quadraticStore[E]{metric: m, objects: vector.NewStore[E](vector.L1), images: vectorStore[float64]{vector.NewStore[float64](vector.L2)}}
}

// quadraticStore measures the images, and keeps the objects to give them back.
type quadraticStore[E Number] struct {
	metric  *quadratic[E]
	objects *vector.Store[E] // never measured, so its norm does not matter
	images  vectorStore[float64]
	spare   []float64
}

func (s *quadraticStore[E]) Len() int { return s.objects.Len() }

func (s *quadraticStore[E]) Append(object []E) {
	s.spare = s.metric.image(s.spare, object)
	s.objects.Append(object)
	s.images.Append(s.spare)
}

func (s *quadraticStore[E]) Truncate(n int) {
	s.objects.Truncate(n)
	s.images.Truncate(n)
}

func (s *quadraticStore[E]) At(spare []E, position uint32) []E { return s.objects.At(spare, position) }

func (s *quadraticStore[E]) Select(positions []uint32) Store[[]E] {
	return &quadraticStore[E]{metric: s.metric, objects: s.objects.Select(positions), images: s.images.selectRows(positions)}
}

func (s *quadraticStore[E]) Bytes() int { return s.objects.Bytes() + s.images.Bytes() }

func (s *quadraticStore[E]) Cost() Cost { return s.images.Cost() }

func (s *quadraticStore[E]) NewScanner() Scanner[[]E] {
	return &quadraticScanner[E]{Scanner: s.images.NewScanner(), metric: s.metric}
}

type quadraticScanner[E Number] struct {
	Scanner[[]float64]
	metric *quadratic[E]
	image  []float64
	images [][]float64
}

func (s *quadraticScanner[E]) Prepare(query []E) {
	s.image = s.metric.image(s.image, query)
	s.Scanner.Prepare(s.image)
}

func (s *quadraticScanner[E]) ScanBatch(queries [][]E, from, to uint32, sinks []Sink) {
	s.images = grow.Resize(s.images, len(queries))
	for i, query := range queries {
		s.images[i] = s.metric.image(s.images[i], query)
	}
	s.Scanner.ScanBatch(s.images, from, to, sinks)
}
