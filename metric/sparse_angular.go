package metric

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/mamushi/mamushi/internal/kernel"
)

// SparseAngular returns the angle between two sparse vectors, in radians. It ranks as
// cosine similarity does, and is accurate near 0 and π. A zero vector has no direction,
// and is not valid.
func SparseAngular() Metric[Sparse] { return sparseAngular{} }

type sparseAngular struct{}

func (sparseAngular) String() string { return "angular" }

// Traits allows for sums of as many terms as there are indices.
func (sparseAngular) Traits() Traits { return Traits{RelativeError: 1e-6, AbsoluteError: 1e-14} }

// sparseScale turns the values of a vector into those of its unit vector. It takes two
// steps, so that the length itself need not be a float64.
type sparseScale struct{ power, rest float64 }

func (s sparseScale) unit(value float64) float64 { return float64(value * s.power * s.rest) }

func sparseScaleOf(values []float64) sparseScale {
	largest := 0.0
	for _, value := range values {
		if size := math.Abs(value); size > largest {
			largest = size
		}
	}
	_, exponent := math.Frexp(largest)
	power := math.Ldexp(1, min(max(-exponent, -1000), 1000))
	// An error in the length would be an error in a small angle, so the sum is compensated.
	var sum, lost float64
	for _, value := range values {
		value *= power
		term := float64(value*value) - lost
		next := sum + term
		sum, lost = next, next-sum-term
	}
	return sparseScale{power, 1 / math.Sqrt(sum)}
}

func (sparseAngular) Distance(a, b Sparse) float64 { return sparseAngle(a, sparseScaleOf(a.Value), b) }

// sparseAngle compares the two diagonals of the rhombus that the unit vectors span.
func sparseAngle(a Sparse, scaleA sparseScale, b Sparse) float64 {
	if len(a.Index) != len(a.Value) || len(b.Index) != len(b.Value) {
		return math.NaN()
	}
	scaleB := sparseScaleOf(b.Value)
	var across, along float64
	for i, j := 0, 0; i < len(a.Index) || j < len(b.Index); {
		inA := j == len(b.Index) || i < len(a.Index) && a.Index[i] <= b.Index[j]
		inB := i == len(a.Index) || j < len(b.Index) && b.Index[j] <= a.Index[i]
		var x, y float64
		if inA {
			x, i = scaleA.unit(a.Value[i]), i+1
		}
		if inB {
			y, j = scaleB.unit(b.Value[j]), j+1
		}
		across += float64((x - y) * (x - y))
		along += float64((x + y) * (x + y))
	}
	return 2 * kernel.ArcTangent(math.Sqrt(across)/math.Sqrt(along))
}

func (sparseAngular) NewPrepared() Prepared[Sparse] { return &sparseQuery{cosine: 1} }

// sparseMargin is above the rounding of a cosine, float32 values included, and of the angle.
const sparseMargin = 1e-5

// sparseQuery rules vectors out by an upper bound on their cosine, which takes no merge.
type sparseQuery struct {
	query         Sparse
	scale         sparseScale
	sizes         []float64 // by the low bits of an index: the largest unit value, without its sign
	used          []uint32  // the places in sizes that are not zero
	limit, cosine float64   // the last limit, and its cosine
}

func (q *sparseQuery) Prepare(query Sparse) {
	for _, place := range q.used {
		q.sizes[place] = 0
	}
	if room := min(1<<bits.Len(uint(len(query.Index))), 1<<14) * 64; room > len(q.sizes) {
		q.sizes = make([]float64, room)
	}
	q.query = query
	q.scale = sparseScaleOf(query.Value)
	q.used = q.used[:0]
	for i, index := range query.Index {
		place := index & uint32(len(q.sizes)-1)
		q.sizes[place] = max(q.sizes[place], math.Abs(q.scale.unit(query.Value[i])))
		q.used = append(q.used, place)
	}
}

func (q *sparseQuery) DistanceWithin(object Sparse, limit float64) float64 {
	if limit < math.Pi/2 {
		if limit != q.limit {
			q.limit, q.cosine = limit, math.Cos(max(limit, 0))
		}
		var product, squares float64
		sizes, values := q.sizes, object.Value[:len(object.Index)]
		for i, index := range object.Index {
			product += sizes[int(index)&(len(sizes)-1)] * math.Abs(values[i])
			squares += values[i] * values[i]
		}
		if squares > 1e-200 && squares < 1e200 && product < (q.cosine-sparseMargin)*math.Sqrt(squares) {
			return math.Inf(1)
		}
	}
	return sparseAngle(q.query, q.scale, object)
}

func (sparseAngular) Validate(object, _ Sparse) error {
	if len(object.Index) != len(object.Value) {
		return fmt.Errorf("the sparse vector has %d indices and %d values", len(object.Index), len(object.Value))
	}
	for i, value := range object.Value {
		if i > 0 && object.Index[i-1] >= object.Index[i] {
			return fmt.Errorf("index %d follows index %d, but indices must rise", object.Index[i], object.Index[i-1])
		}
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("the value at index %d is %v", object.Index[i], value)
		}
	}
	if !slices.ContainsFunc(object.Value, func(value float64) bool { return value != 0 }) {
		return errors.New("a zero vector has no direction")
	}
	return nil
}

func (sparseAngular) Clone(spare, object Sparse) Sparse {
	return Sparse{append(spare.Index[:0], object.Index...), append(spare.Value[:0], object.Value...)}
}

const sparseEntryBytes = 4 + 8

func (m sparseAngular) AppendObject(data []byte, object Sparse) ([]byte, error) {
	if err := m.Validate(object, object); err != nil {
		return data, err
	}
	for i, index := range object.Index {
		data = binary.LittleEndian.AppendUint32(data, index)
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(object.Value[i]))
	}
	return data, nil
}

func (m sparseAngular) DecodeObject(data []byte) (Sparse, error) {
	if len(data)%sparseEntryBytes != 0 {
		return Sparse{}, fmt.Errorf("%d bytes are no whole number of entries of a sparse vector", len(data))
	}
	n := len(data) / sparseEntryBytes
	object := Sparse{make([]uint32, n), make([]float64, n)}
	for i := range n {
		entry := data[sparseEntryBytes*i:]
		object.Index[i], object.Value[i] = binary.LittleEndian.Uint32(entry), math.Float64frombits(binary.LittleEndian.Uint64(entry[4:]))
	}
	if err := m.Validate(object, object); err != nil {
		return Sparse{}, err
	}
	return object, nil
}
