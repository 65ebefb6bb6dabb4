// Package footprint tells what memory a value of any type refers to.
package footprint

import "reflect"

// Beyond estimates the bytes that a value refers to, without its own.
func Beyond[T any](value T) int {
	const mostDepth = 8 // which also ends cycles
	return beyond(reflect.ValueOf(&value).Elem(), mostDepth)
}

func beyond(v reflect.Value, depth int) (bytes int) {
	if depth == 0 {
		return 0
	}
	switch v.Kind() {
	case reflect.String:
		return v.Len()
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() {
			return int(v.Elem().Type().Size()) + beyond(v.Elem(), depth-1)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			bytes += beyond(v.Field(i), depth-1)
		}
	case reflect.Slice:
		// The first element stands for all, so that the time does not follow the size.
		bytes = v.Cap() * int(v.Type().Elem().Size())
		if v.Len() > 0 {
			bytes += v.Len() * beyond(v.Index(0), depth-1)
		}
	case reflect.Map:
		return 2 * v.Len() * int(v.Type().Key().Size()+v.Type().Elem().Size())
	default:
	}
	return bytes
}
