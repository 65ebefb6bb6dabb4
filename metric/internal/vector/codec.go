package vector

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/mamushi/mamushi/internal/grow"
	"github.com/mamushi/mamushi/internal/kernel"
)

// Codec writes the narrowest lossless numberType of a vector, and then its
// coordinates in that type, little-endian.
type Codec[E Number] struct{}

// AppendObject appends the encoding of object to data.
func (Codec[E]) AppendObject(data []byte, object []E) ([]byte, error) {
	start := len(data)
	data = slices.Grow(data, 1+len(object))
	switch narrow := data[start+1 : start+1+len(object)]; {
	case kernel.NarrowToBytes(narrow, object):
		data = append(data, byte(byteType))[:start+1+len(object)]
	case kernel.FitsSingles(object):
		data = append(data, byte(singleType))
		for _, x := range object {
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(x)))
		}
	default:
		data = append(data, byte(doubleType))
		for _, x := range object {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(float64(x)))
		}
	}
	return data, nil
}

// DecodeObject reads what AppendObject appended.
func (c Codec[E]) DecodeObject(data []byte) ([]E, error) { return c.LendObject([]E{}, data) }

// LendObject is DecodeObject into the memory of spare.
func (Codec[E]) LendObject(spare []E, data []byte) ([]E, error) {
	if len(data) == 0 {
		return nil, errors.New("the encoded vector is empty")
	}
	stored, data := numberType(data[0]), data[1:]
	switch {
	case stored != byteType && stored != singleType && stored != doubleType:
		return nil, errors.New("the encoded vector has an unknown type of coordinate")
	case len(data)%int(stored) != 0:
		return nil, errors.New("the encoded vector ends inside a coordinate")
	case stored > typeOfNumber[E]():
		return nil, errors.New("the encoded vector has wider coordinates than the metric's type holds")
	}
	object := grow.Resize(spare, len(data)/int(stored))
	switch stored {
	case byteType:
		Convert(object, data)
	case singleType:
		for i := range object {
			object[i] = E(math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:])))
		}
	default:
		for i := range object {
			object[i] = E(math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:])))
		}
	}
	return object, nil
}
