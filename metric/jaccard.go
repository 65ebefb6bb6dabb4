package metric

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
)

// Element is a type that the members of a set can have.
type Element interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~string
}

// Jaccard returns the distance between sets: the share of their union that is not in
// both. Two empty sets are at distance 0. A set is a strictly rising slice, such as
// [slices.Sort] and then [slices.Compact] leave. For sets of bits, see [Tanimoto].
func Jaccard[E Element]() Metric[[]E] { return jaccard[E]{} }

type jaccard[E Element] struct{}

// jaccardTraits allows for the one division in jaccardRatio.
var jaccardTraits = Traits{RelativeError: 0x1p-52}

// jaccardRatio returns the distance between two sets whose sizes add up to total, and
// which have the given number of members that are in one only.
func jaccardRatio(differing, total int) float64 {
	return float64(differing) / float64(max(1, (total+differing)/2))
}

// jaccardBySize returns the least distance between sets of these sizes.
func jaccardBySize(a, b int) float64 { return jaccardRatio(max(a-b, b-a), a+b) }

func (jaccard[E]) String() string { return "jaccard" }

func (jaccard[E]) Traits() Traits { return jaccardTraits }

func (j jaccard[E]) Distance(a, b []E) float64 { return j.DistanceWithin(a, b, math.Inf(1)) }

func (jaccard[E]) DistanceWithin(a, b []E, limit float64) float64 {
	if least := jaccardBySize(len(a), len(b)); least > limit {
		return least
	}
	total, differing := len(a)+len(b), 0
	// The ratio solved for the members that differ, with one to spare for rounding.
	most := total
	if limit < 1 {
		most = int(limit*float64(total)/(2-limit)) + 1
	}
	for len(a) > 0 && len(b) > 0 && differing <= most {
		switch cmp.Compare(a[0], b[0]) {
		case -1:
			a, differing = a[1:], differing+1
		case 1:
			b, differing = b[1:], differing+1
		default:
			a, b = a[1:], b[1:]
		}
	}
	return jaccardRatio(differing+len(a)+len(b), total)
}

func (jaccard[E]) Validate(object, _ []E) error {
	for i := 1; i < len(object); i++ {
		if object[i-1] >= object[i] {
			return fmt.Errorf("member %d of the set is not above the one before it: sort the set and drop repeats", i+1)
		}
	}
	return nil
}

// AppendObject writes an integer as a varint, and a string as its length and bytes.
func (jaccard[E]) AppendObject(data []byte, object []E) ([]byte, error) {
	for i := range object {
		switch member := reflect.ValueOf(&object[i]).Elem(); {
		case member.CanInt():
			data = binary.AppendVarint(data, member.Int())
		case member.CanUint():
			data = binary.AppendUvarint(data, member.Uint())
		default:
			data = append(binary.AppendUvarint(data, uint64(member.Len())), member.String()...)
		}
	}
	return data, nil
}

func (j jaccard[E]) DecodeObject(data []byte) ([]E, error) { return j.LendObject([]E{}, data) }

func (j jaccard[E]) LendObject(spare []E, data []byte) ([]E, error) {
	var value E
	object, member := spare[:0], reflect.ValueOf(&value).Elem()
	for len(data) > 0 {
		number, size := binary.Uvarint(data)
		signed, _ := binary.Varint(data)
		if size <= 0 || size > 1 && data[size-1] == 0 {
			return nil, errors.New("a member of the set is cut short or malformed")
		}
		data = data[size:]
		switch {
		case member.CanInt() && !member.OverflowInt(signed):
			member.SetInt(signed)
		case member.CanUint() && !member.OverflowUint(number):
			member.SetUint(number)
		case member.Kind() == reflect.String && number <= uint64(len(data)):
			member.SetString(string(data[:number]))
			data = data[number:]
		default:
			return nil, errors.New("a member of the set is cut short or too large")
		}
		object = append(object, value)
	}
	if err := j.Validate(object, object); err != nil {
		return nil, err
	}
	return object, nil
}
